"""Restarting and stopping one child."""

import os
import re
import sys

import psutil
import pytest

from pilotwatch.cli.runtime import child
from pilotwatch.cli.runtime.child import Child, stop
from pilotwatch.errors import PilotwatchError
from tests.servers import wait_for


def python(code, pids):
    return Child("part", [sys.executable, "-c", code], os.environ, lambda pid, _: pids.append(pid))


def test_the_pause_doubles_up_to_a_limit_while_a_child_keeps_failing(monkeypatch, capsys):
    monkeypatch.setattr(child, "FIRST_PAUSE_SECONDS", 0.01)
    monkeypatch.setattr(child, "LONGEST_PAUSE_SECONDS", 0.04)
    pids = []
    failing = python("raise SystemExit(3)", pids)
    failing.start()
    wait_for(lambda: failing.keep_running() or len(pids) == 5, "four restarts")
    stop([failing])
    pauses = re.findall(r"exited with status 3; starting it again in (\S+) s", capsys.readouterr().err)
    assert pauses == ["0.01", "0.02", "0.04", "0.04"]


def test_a_child_that_will_not_stop_is_killed(monkeypatch, capsys):
    monkeypatch.setattr(child, "STOP_SECONDS", 0.1)
    pids = []
    stubborn = python(
        "import signal; signal.signal(15, signal.SIG_IGN); print('deaf', flush=True); signal.pause()", pids
    )
    stubborn.start()
    wait_for(lambda: "deaf" in capsys.readouterr().err, "its output")
    stop([stubborn])
    assert not psutil.pid_exists(pids[0])


def test_a_failure_quotes_the_output():
    with pytest.raises(PilotwatchError, match=r"part exited with status 1. Its last output:\n  no space left"):
        python("raise SystemExit('no space left')", []).run()


def test_a_missing_program_is_named(tmp_path):
    with pytest.raises(PilotwatchError, match=r"part could not be started.*absent"):
        Child("part", [str(tmp_path / "absent")], {}, print).start()
