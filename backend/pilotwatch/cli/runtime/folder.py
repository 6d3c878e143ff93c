"""The data folder: who holds it, and clearing up after a holder that was killed.

postgres/      the database; all else can be deleted while nothing runs
lock           locked by the process that holds the folder
runtime.json   that process, its children and its temporary folders
run/           sockets
"""

import fcntl
import os
import re
import shutil
import signal
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import platformdirs
import psutil
from pydantic import BaseModel, ValidationError

from pilotwatch.errors import PilotwatchError

TEMPORARY_PREFIX = "pilotwatch-run-"
# macOS allows 103 bytes in a socket's path, Linux 107. PostgreSQL's is the longest of ours.
LONGEST_SOCKET_FOLDER = 103 - len("/postgres/.s.PGSQL.5432")
ORPHAN_SECONDS = 30


def default_data_folder() -> Path:
    if os.geteuid() == 0:
        return Path("/var/lib/pilotwatch")
    return platformdirs.user_data_path("pilotwatch", appauthor=False)


class KnownProcess(BaseModel):
    """A pid alone may have passed to another process; with its start time it names one."""

    pid: int
    started: float
    stop_signal: int = signal.SIGTERM

    def find(self) -> psutil.Process | None:
        with suppress(psutil.Error):
            process = psutil.Process(self.pid)
            if process.create_time() == self.started and process.status() != psutil.STATUS_ZOMBIE:
                return process
        return None


class State(BaseModel):
    holder: KnownProcess
    serving: bool
    embedded_database: bool
    database_url: str | None = None  # only ever the embedded one, which has no password
    children: list[KnownProcess] = []
    temporary: list[Path] = []


def read_state(path: Path) -> State | None:
    try:
        return State.model_validate_json((path / "runtime.json").read_bytes())
    except (OSError, ValidationError):
        return None


class HeldFolder:
    """A data folder that this process has locked. `cleanup` undoes all that is started on it, and then unlocks it."""

    def __init__(self, path: Path, state: State, cleanup: ExitStack) -> None:
        self.path = path
        self._state = state
        self.cleanup = cleanup
        self._save()
        cleanup.callback((path / "runtime.json").unlink, missing_ok=True)
        self.sockets = self._socket_folder()

    def note_child(self, pid: int, stop_signal: signal.Signals) -> None:
        self._state.children = [child for child in self._state.children if child.find()]
        # A full disk must not keep a child from being restarted.
        with suppress(psutil.NoSuchProcess, OSError):
            started = psutil.Process(pid).create_time()
            self._state.children.append(KnownProcess(pid=pid, started=started, stop_signal=stop_signal))
            self._save()

    def announce_database(self, url: str) -> None:
        self._state.database_url = url
        self._save()

    def temporary_folder(self) -> Path:
        """A private folder with a short path under parents that everyone can pass, which TMPDIR need not be."""
        path = Path(tempfile.mkdtemp(prefix=TEMPORARY_PREFIX, dir="/tmp"))
        self.cleanup.callback(shutil.rmtree, path, ignore_errors=True)
        self._state.temporary.append(path)
        self._save()
        descriptor = os.open(path, os.O_RDONLY)
        self.cleanup.callback(os.close, descriptor)
        fcntl.flock(descriptor, fcntl.LOCK_SH)  # systemd-tmpfiles does not age out a locked folder
        return path

    def _socket_folder(self) -> Path:
        path = self.path / "run"
        # The path goes into URLs and into PostgreSQL's comma-separated setting.
        if len(str(path)) > LONGEST_SOCKET_FOLDER or not re.fullmatch(r"[A-Za-z0-9_./-]+", str(path)):
            return self.temporary_folder()
        with suppress(FileExistsError):
            path.mkdir(mode=0o700)
        found = path.lstat()
        if found.st_uid != os.geteuid() or found.st_mode & 0o077:  # not one that we made
            return self.temporary_folder()
        self.cleanup.callback(_remove_if_empty, path)
        return path

    def _save(self) -> None:
        draft = self.path / "runtime.json.new"
        draft.unlink(missing_ok=True)
        with draft.open("x", encoding="utf-8") as file:
            file.write(self._state.model_dump_json())
        draft.replace(self.path / "runtime.json")


def try_to_hold(path: Path, cleanup: ExitStack, *, serving: bool, embedded_database: bool) -> HeldFolder | None:
    """The folder, made if it is missing; None while another process holds it."""
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = os.open(path / "lock", os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o600)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(lock)
            return None
        cleanup.callback(os.close, lock)
        _clear_up_after_earlier_holder(path)
        holder = KnownProcess(pid=os.getpid(), started=psutil.Process().create_time())
        return HeldFolder(path, State(holder=holder, serving=serving, embedded_database=embedded_database), cleanup)
    except OSError as error:
        raise PilotwatchError(
            f"The data folder {path} can't be used: {error.strerror}. Name one that you can write to with --data."
        ) from error


def _clear_up_after_earlier_holder(path: Path) -> None:
    state = read_state(path)
    # A holder that lives without this lock holds another folder, of which this one is a copy.
    if state is None or state.holder.find() or (path / "runtime.json").stat().st_uid != os.geteuid():
        return
    for child in reversed(state.children):
        _end_orphan(child)
    for folder in state.temporary:
        if folder.name.startswith(TEMPORARY_PREFIX):
            shutil.rmtree(folder, ignore_errors=True)


def _end_orphan(child: KnownProcess) -> None:
    for number in (child.stop_signal, signal.SIGKILL):
        if not child.find():
            return
        with suppress(ProcessLookupError):
            os.killpg(child.pid, number)  # each child leads its own group
        deadline = time.monotonic() + ORPHAN_SECONDS
        while child.find() and time.monotonic() < deadline:
            time.sleep(0.05)


def _remove_if_empty(path: Path) -> None:
    with suppress(OSError):
        path.rmdir()
