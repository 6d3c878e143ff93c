"""The embedded database, as one-off commands use it."""

import os
import shutil
import stat
import subprocess
import sys
from pathlib import Path

import psutil
import psycopg
import pytest

from pilotwatch.cli.runtime import database, postgres
from pilotwatch.cli.runtime.folder import KnownProcess, State
from pilotwatch.errors import PilotwatchError
from tests.servers import create_database


def query(url, statement):
    with psycopg.connect(url) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchone()[0] if cursor.description else None


def server_process(folder):
    return psutil.Process(int((folder / "postgres/postmaster.pid").read_text().split()[0]))


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    folder = tmp_path_factory.mktemp("template")
    with database(folder) as url:
        query(url, "CREATE TABLE kept AS SELECT 'Zürich' AS name")
    yield folder
    shutil.rmtree(folder)


@pytest.fixture
def folder(template, tmp_path):
    """A copy, as a restored backup is: its files belong to whoever made it."""
    yield shutil.copytree(template, tmp_path / "data")
    shutil.rmtree(tmp_path / "data")


def test_data_is_kept_and_the_server_lasts_only_as_long_as_the_command(folder):
    with database(folder) as url:
        server = server_process(folder)
        assert query(url, "SELECT upper(name) FROM kept") == "ZÜRICH"
    assert not server.is_running()
    assert sorted(path.name for path in folder.iterdir()) == ["lock", "postgres"]


def test_the_server_is_private_durable_and_not_root(folder):
    with database(folder) as url:
        assert server_process(folder).uids().effective != 0
        assert query(url, "SHOW listen_addresses") == ""
        assert query(url, "SHOW fsync") == "on"
        sockets = Path(psycopg.conninfo.conninfo_to_dict(url)["host"])
        assert stat.S_IMODE(sockets.parent.stat().st_mode) == 0o700
        assert sockets.parent.stat().st_uid == os.geteuid()


def test_a_long_path_under_private_folders_works_and_changes_none_of_them(tmp_path):
    folder = tmp_path / ("long, with spaces & ümlauts " * 5) / "data"
    folder.parent.mkdir(mode=0o700)
    folder.mkdir(mode=0o750)
    watched = [folder, *folder.parents, *Path(sys.executable).resolve().parents]
    before = [(path.stat().st_mode, path.stat().st_uid) for path in watched]
    with database(folder) as url:
        assert query(url, "SHOW server_version_num").startswith("18")
    assert [(path.stat().st_mode, path.stat().st_uid) for path in watched] == before
    assert not Path(psycopg.conninfo.conninfo_to_dict(url)["host"]).parent.exists()


def test_an_installation_under_a_private_folder_works(tmp_path, monkeypatch):
    programs = postgres.postgres_programs()
    packages = programs.parents[2]
    (tmp_path / "private").mkdir(mode=0o700)
    (tmp_path / "private/packages").symlink_to(packages)
    hidden = tmp_path / "private/packages" / programs.relative_to(packages)
    monkeypatch.setattr(postgres, "postgres_programs", lambda: hidden)
    with database(tmp_path / "data") as url:
        query(url, "DO $$ BEGIN END $$")  # loads a library from the installation
        assert query(url, "SELECT count(*) FROM pg_timezone_names WHERE name = 'Europe/Zurich'") == 1
    assert stat.S_IMODE((tmp_path / "private").stat().st_mode) == 0o700


def test_an_interrupted_first_start_is_begun_again(tmp_path):
    (tmp_path / "postgres.new").mkdir()
    (tmp_path / "postgres.new/PG_VERSION").write_text("18\n")
    with database(tmp_path) as url:
        assert query(url, "SELECT current_database()") == "pilotwatch"
    assert not (tmp_path / "postgres.new").exists()


def test_another_major_version_is_refused(folder):
    (folder / "postgres/PG_VERSION").write_text("16\n")
    with pytest.raises(PilotwatchError, match="made by PostgreSQL 16"), database(folder):
        pass


def test_a_foreign_folder_named_postgres_is_left_alone(tmp_path):
    (tmp_path / "postgres").mkdir()
    with pytest.raises(PilotwatchError, match="is not a PostgreSQL database"), database(tmp_path):
        pass
    assert (tmp_path / "postgres").stat().st_uid == os.geteuid()


def test_a_file_in_place_of_the_folder_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(PilotwatchError, match="file can't be used"), database(tmp_path / "file"):
        pass


def test_a_server_that_cannot_start_gives_its_reason(folder):
    (folder / "postgres/postgresql.auto.conf").write_text("shared_buffers = plenty\n")
    with pytest.raises(PilotwatchError, match=r"(?s)postgres could not start.*plenty"), database(folder):
        pass


def test_a_configured_database_is_used_and_no_folder_is_made(tmp_path, monkeypatch):
    monkeypatch.setenv("PILOTWATCH_DATABASE_URL", "postgresql://example.invalid/mine")
    with database(tmp_path / "data") as url:
        assert url == "postgresql://example.invalid/mine"
    assert not (tmp_path / "data").exists()


def test_an_orphan_is_ended_and_a_stranger_with_a_recorded_pid_is_not(folder):
    orphan, stranger = (subprocess.Popen(["sleep", "300"], start_new_session=True) for _ in range(2))
    try:
        children = [
            KnownProcess(pid=orphan.pid, started=psutil.Process(orphan.pid).create_time()),
            KnownProcess(pid=stranger.pid, started=1),
        ]
        state = State(holder=children[1], serving=True, embedded_database=True, children=children)
        (folder / "runtime.json").write_text(state.model_dump_json())
        (folder / "postgres/postmaster.pid").write_text(f"{stranger.pid}\n")
        with database(folder) as url:
            assert query(url, "SELECT count(*) FROM kept") == 1
        assert orphan.poll() is not None
        assert stranger.poll() is None
    finally:
        for process in (orphan, stranger):
            process.kill()
            process.wait()


@pytest.mark.database
def test_each_test_database_is_new_and_is_dropped(postgres_server):
    with create_database(postgres_server) as url:
        name = query(url, "SELECT current_database()")
        assert query(url, "SELECT count(*) FROM pg_tables WHERE schemaname = 'public'") == 0
    assert query(postgres_server, f"SELECT count(*) FROM pg_database WHERE datname = '{name}'") == 0
