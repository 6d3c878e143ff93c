"""Real measured data, which lies beside the checkout and is never copied into it."""

import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("PILOTWATCH_TEST_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))


def data_file(name):
    path = DATA / name
    if not path.exists():
        pytest.skip(f"the real data is not at {path}; set PILOTWATCH_TEST_DATA")
    return path
