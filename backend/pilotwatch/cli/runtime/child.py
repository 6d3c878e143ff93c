"""One child process: starting it, passing on its output, restarting it and stopping it."""

import ctypes
import os
import pwd
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import IO

from pilotwatch.errors import PilotwatchError

STOP_SECONDS = 15
START_SECONDS = 180
FIRST_PAUSE_SECONDS = 0.5
LONGEST_PAUSE_SECONDS = 30
STEADY_SECONDS = 60  # a child that ran this long starts again from the first pause
PR_SET_PDEATHSIG = 1

_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


def say(name: str, line: str) -> None:
    # A closed terminal or pipe must not take the server down.
    with suppress(OSError, ValueError):
        sys.stderr.write(f"{name:<8} | {line}\n")
        sys.stderr.flush()


@dataclass
class Child:
    name: str
    argv: Sequence[str]
    env: Mapping[str, str]
    on_start: Callable[[int, signal.Signals], None]  # told the pid, and the signal that ends it as an orphan
    stop_signal: signal.Signals = signal.SIGTERM
    orphan_signal: signal.Signals = signal.SIGKILL
    account: pwd.struct_passwd | None = None
    descriptors: Sequence[int] = ()
    echo: bool = True

    _process: subprocess.Popen[str] = field(init=False)
    _reader: threading.Thread = field(init=False)
    _last_lines: deque[str] = field(init=False, default_factory=lambda: deque(maxlen=20))
    _started_at: float = field(init=False, default=0)
    _restart_at: float | None = field(init=False, default=None)
    _pause: float = field(init=False, default=0)

    def start(self) -> None:
        self._started_at = time.monotonic()
        self._last_lines.clear()
        try:
            self._process = subprocess.Popen(
                self.argv,
                env=self.env,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
                errors="replace",
                pass_fds=self.descriptors,
                cwd="/" if self.account else None,
                user=self.account.pw_uid if self.account else None,
                group=self.account.pw_gid if self.account else None,
                extra_groups=[] if self.account else None,
                start_new_session=True,  # Ctrl-C reaches only the parent, which stops its children in order
                preexec_fn=self._end_with_parent,
            )
        except OSError as error:
            raise PilotwatchError(f"{self.name} could not be started: {error}") from error
        self._restart_at = None
        self._reader = threading.Thread(target=self._read, args=[self._process.stdout], daemon=True)
        self._reader.start()
        self.on_start(self._process.pid, self.orphan_signal)

    def run(self) -> None:
        """Run a child that is meant to finish."""
        self.start()
        try:
            if self._process.wait() != 0:
                raise self.failure(self._ending())
        finally:
            stop([self])

    def check(self) -> None:
        if self._process.poll() is not None:
            raise self.failure(f"could not start: it {self._ending()}")

    def failure(self, what: str) -> PilotwatchError:
        self._reader.join(timeout=1)
        output = "".join(f"\n  {line}" for line in list(self._last_lines))
        return PilotwatchError(f"{self.name} {what}." + (f" Its last output:{output}" if output else ""))

    def keep_running(self) -> None:
        """Start it again if it has ended, after a pause that doubles while it keeps failing. Never blocks."""
        now = time.monotonic()
        if self._restart_at is None:
            if self._process.poll() is not None:
                self._kill_group()
                self._plan_restart(f"{self.name} {self._ending()}")
        elif now >= self._restart_at:
            try:
                self.start()
            except PilotwatchError as error:
                self._plan_restart(str(error))

    def ask_to_stop(self) -> None:
        self._process.send_signal(self.stop_signal)

    def finish(self, deadline: float) -> None:
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(max(0, deadline - time.monotonic()))
        if self._restart_at is None:  # otherwise the group is long gone, and its number may be another's
            self._kill_group()
        self._process.wait()
        self._reader.join(timeout=1)

    def _plan_restart(self, cause: str) -> None:
        now = time.monotonic()
        if now - self._started_at > STEADY_SECONDS:
            self._pause = 0
        self._pause = min(2 * self._pause or FIRST_PAUSE_SECONDS, LONGEST_PAUSE_SECONDS)
        say("serve", f"{cause}; starting it again in {self._pause:g} s")
        self._restart_at = now + self._pause

    def _ending(self) -> str:
        status = self._process.returncode
        return f"was ended by signal {-status}" if status < 0 else f"exited with status {status}"

    def _kill_group(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)

    def _end_with_parent(self) -> None:
        if _prctl:
            _prctl(PR_SET_PDEATHSIG, ctypes.c_ulong(self.orphan_signal))

    def _read(self, output: IO[str]) -> None:
        with output:
            for line in output:
                self._last_lines.append(line.rstrip())
                if self.echo:
                    say(self.name, line.rstrip())


def stop(children: Sequence[Child]) -> None:
    """Ask all to stop at once, and kill those that don't."""
    for child in children:
        child.ask_to_stop()
    deadline = time.monotonic() + STOP_SECONDS
    for child in children:
        child.finish(deadline)


def wait_until(ready: Callable[[], bool], child: Child, others: Iterable[Child] = ()) -> None:
    """Wait for `child` to answer; give the cause if it, or one of the others, ends first."""
    deadline = time.monotonic() + START_SECONDS
    watched = [child, *others]
    while True:
        answered = ready()
        for each in watched:
            each.check()
        if answered:
            return
        if time.monotonic() > deadline:
            raise child.failure(f"did not answer within {START_SECONDS} s")
        time.sleep(0.05)
