"""Under CI=true a skipped test is a failure."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

SKIPS = {
    "in a test": "import pytest\ndef test_it(): pytest.skip('no such tool')\n",
    "of a module": "import pytest\npytest.skip('no such tool', allow_module_level=True)\n",
}


def run_pytest(source, ci, folder):
    (folder / "test_it.py").write_text(source)
    env = os.environ | {
        "CI": ci,
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        "PYTHONPATH": str(Path(__file__).resolve().parents[2]),
    }
    command = [sys.executable, "-m", "pytest", "-p", "tests.conftest", "-ra"]
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)


@pytest.mark.parametrize("source", SKIPS.values(), ids=SKIPS)
def test_a_skip_fails_in_ci(source, tmp_path):
    done = run_pytest(source, "true", tmp_path)
    assert done.returncode != 0
    assert "No test may be skipped in CI. Skipped: no such tool" in done.stdout


def test_a_skip_passes_elsewhere(tmp_path):
    done = run_pytest(SKIPS["in a test"], "", tmp_path)
    assert done.returncode == 0
    assert "1 skipped" in done.stdout
