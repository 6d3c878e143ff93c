"""The wheel and the lock files."""

import subprocess
import sys
import tomllib
import zipfile

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.packaging.compose import ROOT

PACKAGES = [
    "backend/pilotwatch",
    "frontend/pilotwatch_dashboard",
    "worker/pilotwatch_worker",
    "migrations/pilotwatch_migrations",
]


def locked(name):
    return [Requirement(line) for line in (ROOT / name).read_text().splitlines()]


def test_the_wheel_holds_every_file_of_the_four_packages(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    [wheel] = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        shipped = {name for name in archive.namelist() if ".dist-info/" not in name}
    source = {
        path.relative_to((ROOT / package).parent).as_posix()
        for package in PACKAGES
        for path in (ROOT / package).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert shipped == source
    for part in ("pilotwatch/__main__.py", "pilotwatch_migrations/versions/", "/templates/", "/assets/"):
        assert any(part in name for name in shipped), part


@pytest.mark.parametrize(("name", "extras"), [("requirements.lock", []), ("requirements-dev.lock", ["dev"])])
def test_the_lock_pins_every_dependency_without_an_address(name, extras):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = project["dependencies"] + [line for extra in extras for line in project["optional-dependencies"][extra]]
    pins = locked(name)
    assert [str(pin) for pin in pins if [each.operator for each in pin.specifier] != ["=="]] == []
    for requirement in map(Requirement, wanted):
        versions = [
            next(iter(pin.specifier)).version for pin in pins if pin.name == canonicalize_name(requirement.name)
        ]
        assert versions, f"{requirement} is not in {name}; run make lock"
        assert all(version in requirement.specifier for version in versions), f"{requirement}: run make lock"


def test_the_tests_run_on_the_versions_that_users_get():
    assert set(locked("requirements.lock")) <= set(locked("requirements-dev.lock"))
