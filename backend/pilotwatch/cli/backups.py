"""Commands for backups."""

from pathlib import Path
from typing import Annotated

import typer

from pilotwatch.cli.connection import DataFolder, connected

app = typer.Typer()


@app.command()
def backup(file: Path, data: DataFolder = None) -> None:
    """Write sites, readings, users and tokens to one file. The server may keep running."""
    from pilotwatch.services.operators import operations

    with connected(data) as (context, _):
        print(f"Wrote {file} ({operations.back_up(context, file)})")


@app.command()
def restore(file: Annotated[Path, typer.Argument(exists=True, dir_okay=False)], data: DataFolder = None) -> None:
    """Load a backup into an installation that has no sites or users. The worker then rebuilds the results."""
    from pilotwatch.services.operators import operations

    with connected(data) as (context, _):
        print(f"Restored {file} ({operations.restore(context, file)})")
