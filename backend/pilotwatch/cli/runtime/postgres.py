"""The embedded PostgreSQL. It has no TCP port; its socket lies in a folder that only we can enter."""

import os
import pwd
import shutil
import signal
import time
from contextlib import suppress
from pathlib import Path

import psutil
import psycopg
from psycopg.errors import DuplicateDatabase

from pilotwatch.cli.runtime.child import Child, stop, wait_until
from pilotwatch.cli.runtime.folder import HeldFolder
from pilotwatch.cli.runtime.programs import POSTGRES_VERSION, postgres_programs
from pilotwatch.cli.runtime.unprivileged import database_account, hand_over, within_reach
from pilotwatch.errors import PilotwatchError

NAME = "pilotwatch"  # of the role and of the database
ENVIRONMENT = {"PATH": os.defpath, "LC_ALL": "C", "TZ": "UTC"}
SETTINGS = {
    "listen_addresses": "",
    "port": "5432",  # only names the socket
    "unix_socket_permissions": "0700",
    "fsync": "on",
    "synchronous_commit": "on",
    "log_min_messages": "log",  # a failed statement is for its client to report
    "log_checkpoints": "off",
}
LINGER_SECONDS = 30


def embedded_postgres(held: HeldFolder) -> tuple[Child, str]:
    """The running server and the URL of Pilotwatch's database in it; both are made on first use."""
    cluster = held.path / "postgres"
    if cluster.exists():
        _check_version(cluster)
    account = database_account(cluster)
    programs = within_reach(postgres_programs(), account, held)
    if not cluster.exists():
        _create_cluster(cluster, programs, account, held)
    _remove_stale_pid_file(cluster)

    sockets = held.sockets / "postgres"
    shutil.rmtree(sockets, ignore_errors=True)
    sockets.mkdir(mode=0o700)
    held.cleanup.callback(shutil.rmtree, sockets, ignore_errors=True)
    cluster_path, cluster_descriptors = hand_over(cluster, account, held.cleanup)
    socket_path, socket_descriptors = hand_over(sockets, account, held.cleanup)
    settings = SETTINGS | {"unix_socket_directories": socket_path}
    server = Child(
        "postgres",
        [str(programs / "postgres"), "-D", cluster_path, *(f"--{key}={value}" for key, value in settings.items())],
        ENVIRONMENT,
        held.note_child,
        stop_signal=signal.SIGINT,  # "fast": ends the sessions and writes a checkpoint
        orphan_signal=signal.SIGINT,
        account=account,
        descriptors=cluster_descriptors + socket_descriptors,
        echo=False,
    )
    server.start()
    held.cleanup.callback(stop, [server])
    _wait_for(server, _url(sockets, "postgres"))
    with psycopg.connect(_url(sockets, "postgres"), autocommit=True) as connection, suppress(DuplicateDatabase):
        connection.execute(f"CREATE DATABASE {NAME}")
    url = _url(sockets, NAME)
    held.announce_database(url)
    return server, url


def accepts_connections(url: str) -> bool:
    try:
        psycopg.connect(url, connect_timeout=5).close()
    except psycopg.OperationalError:
        return False
    return True


def _url(sockets: Path, database: str) -> str:
    return f"postgresql://{NAME}@/{database}?host={sockets}&port={SETTINGS['port']}"


def _check_version(cluster: Path) -> None:
    try:
        version = (cluster / "PG_VERSION").read_text().strip()
    except PermissionError as error:
        raise PilotwatchError(
            f"The database in {cluster} belongs to another user. Run Pilotwatch as the user who made it."
        ) from error
    except OSError as error:
        raise PilotwatchError(
            f"{cluster} is not a PostgreSQL database. Move it away, or name another folder with --data."
        ) from error
    if version != POSTGRES_VERSION:
        raise PilotwatchError(
            f"The database in {cluster} was made by PostgreSQL {version}, and the embedded one is {POSTGRES_VERSION}. "
            f"Start it with a PostgreSQL {version} and set PILOTWATCH_DATABASE_URL, or convert it with pg_upgrade."
        )


def _create_cluster(cluster: Path, programs: Path, account: pwd.struct_passwd | None, held: HeldFolder) -> None:
    """It gets its name only when complete, so an interrupted first start leaves nothing that looks like a database."""
    draft = cluster.with_name("postgres.new")
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir(mode=0o700)
    path, descriptors = hand_over(draft, account, held.cleanup)
    argv = [str(programs / "initdb"), f"--pgdata={path}", f"--username={NAME}", "--encoding=UTF8"]
    argv += ["--auth-local=trust", "--auth-host=reject"]
    # The built-in locale sorts the same on every system, so the folder can move without harm to its indexes.
    argv += ["--locale=C", "--locale-provider=builtin", "--builtin-locale=C.UTF-8"]
    Child("initdb", argv, ENVIRONMENT, held.note_child, account=account, descriptors=descriptors, echo=False).run()
    draft.rename(cluster)
    parent = os.open(cluster.parent, os.O_RDONLY)
    held.cleanup.callback(os.close, parent)
    os.fsync(parent)


def _remove_stale_pid_file(cluster: Path) -> None:
    """After a crash the pid may be another process's, or a zombie's, and PostgreSQL would refuse to start."""
    pid_file = cluster / "postmaster.pid"
    try:
        process = psutil.Process(int(pid_file.read_text().partition("\n")[0]))
        if process.name() == "postgres" and process.status() != psutil.STATUS_ZOMBIE:
            return
    except (FileNotFoundError, ValueError, psutil.NoSuchProcess):
        pass
    pid_file.unlink(missing_ok=True)


def _wait_for(server: Child, url: str) -> None:
    """The sessions of a killed server take a moment to notice, and no new one starts until they have gone."""
    deadline = time.monotonic() + LINGER_SECONDS
    while True:
        try:
            return wait_until(lambda: accepts_connections(url), server)
        except PilotwatchError as error:
            if "pre-existing shared memory block" not in str(error) or time.monotonic() > deadline:
                raise
        time.sleep(0.5)
        server.start()
