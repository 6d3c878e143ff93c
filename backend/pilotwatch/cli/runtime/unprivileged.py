"""Running PostgreSQL for root, which it refuses to run as, without opening any folder to other users.

The data and the installation may lie under a folder that only root can pass. So root opens the data and socket
folders and the server inherits them as /proc/self/fd/N. That doesn't work for the programs, which resolve their own
real path: they are copied when the account can't reach them.
"""

import os
import pwd
import shutil
import subprocess
from contextlib import ExitStack, suppress
from pathlib import Path

from pilotwatch.cli.runtime.folder import HeldFolder
from pilotwatch.errors import PilotwatchError

ACCOUNTS = ("pilotwatch", "nobody")
REMEDY = "Run Pilotwatch as an ordinary user, or set PILOTWATCH_DATABASE_URL to a server of your own."


def database_account(cluster: Path) -> pwd.struct_passwd | None:
    """Whom PostgreSQL runs as: None for the current user; for root, the database's owner or one of ACCOUNTS."""
    if os.geteuid() != 0:
        return None
    if not Path("/proc/self/fd").is_dir():
        raise PilotwatchError(f"On this system the embedded PostgreSQL can't be started by root. {REMEDY}")
    with suppress(FileNotFoundError, KeyError):
        if owner := cluster.stat().st_uid:
            return pwd.getpwuid(owner)
    for name in ACCOUNTS:
        with suppress(KeyError):
            return pwd.getpwnam(name)
    raise PilotwatchError(f"PostgreSQL won't run as root, and there is no account {' or '.join(ACCOUNTS)}. {REMEDY}")


def hand_over(folder: Path, account: pwd.struct_passwd | None, cleanup: ExitStack) -> tuple[str, list[int]]:
    """Give one of our own folders to the account. Returns its path for the child, and the descriptors to pass."""
    if account is None:
        return str(folder), []
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    cleanup.callback(os.close, descriptor)
    if os.fstat(descriptor).st_uid != account.pw_uid:  # new, or copied here by root
        for path in [*folder.rglob("*"), folder.resolve()]:
            os.lchown(path, account.pw_uid, account.pw_gid)
    return f"/proc/self/fd/{descriptor}", [descriptor]


def within_reach(programs: Path, account: pwd.struct_passwd | None, held: HeldFolder) -> Path:
    """The programs' folder, or a copy that the account can run but not change."""
    if account is None or _can_run(programs, account):
        return programs
    installation, copy = programs.parent, held.temporary_folder()
    target = copy / installation.parent.name / installation.name
    (target / "bin").mkdir(parents=True)
    for name in ("postgres", "initdb"):
        shutil.copyfile(programs / name, target / "bin" / name)
    for name in ("share", "lib/postgresql"):
        shutil.copytree(installation / name, target / name)
    libraries = installation.parent.with_suffix(".libs")  # initdb finds libpq there, by a relative path
    if libraries.exists():
        shutil.copytree(libraries, copy / libraries.name)
    for path in [*copy.rglob("*"), copy]:
        path.chmod(0o755)
    if not _can_run(target / "bin", account):
        raise PilotwatchError(
            f"PostgreSQL runs as {account.pw_name}, who can run it neither from {programs} nor from a copy in "
            f"{copy.parent}. Install Pilotwatch where every user can read it, such as /opt. Or: {REMEDY}"
        )
    return target / "bin"


def _can_run(programs: Path, account: pwd.struct_passwd) -> bool:
    command = [str(programs / "initdb"), "--version"]
    try:
        done = subprocess.run(command, user=account.pw_uid, group=account.pw_gid, extra_groups=[], capture_output=True)
    except OSError:
        return False
    return done.returncode == 0
