"""The two versions of Pilotwatch that are measured. Both run on this interpreter and its libraries."""

import compileall
import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

_RELEASE_COMMIT = "f9f636712c74ee71fdfd0c1a436a4dd2db782b7f"
_SOURCES = ("backend", "frontend", "worker", "migrations")


@dataclass(frozen=True)
class Version:
    name: str
    root: Path

    @property
    def env(self) -> dict[str, str]:
        """Puts its packages before the installed ones."""
        return {"PYTHONPATH": os.pathsep.join(str(self.root / source) for source in _SOURCES)}


CURRENT = Version("now", Path(__file__).parents[1])


@contextmanager
def release() -> Iterator[Version]:
    with tempfile.TemporaryDirectory() as folder:
        archive = ["git", "-C", CURRENT.root, "archive", _RELEASE_COMMIT, *_SOURCES]
        packed = subprocess.run(archive, stdout=subprocess.PIPE, check=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=packed, check=True)
        compileall.compile_dir(folder, quiet=1)
        yield Version("0.1.0", Path(folder))
