"""The `pilotwatch` command. Each command imports what it needs, so that `--help` is quick."""

import os
import sys

import typer

from pilotwatch.cli import data, people, processes
from pilotwatch.errors import PilotwatchError

app = typer.Typer(
    help="Monitoring and KPIs for energy demo sites.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.add_typer(processes.app)
app.add_typer(data.app)
app.add_typer(data.site_app, name="site")
app.add_typer(people.user_app, name="user")
app.add_typer(people.token_app, name="token")


def main() -> None:
    # Pilotwatch works in parallel by processes. NumPy's own threads would spin, and take the cores from those.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        app(prog_name="pilotwatch")
    except PilotwatchError as error:
        sys.exit(f"Error: {error}")
