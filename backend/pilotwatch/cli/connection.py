"""How a one-off command reaches the database."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from pilotwatch.services.access import Caller
    from pilotwatch.services.context import Context

DataFolder = Annotated[
    Path | None,
    typer.Option("--data", envvar="PILOTWATCH_DATA", metavar="DIR", help="The folder of the embedded database."),
]


@contextmanager
def connected(data: Path | None) -> Iterator[tuple["Context", "Caller"]]:
    """The configured database or, brought up to date, the embedded one; and the operator, who may do anything."""
    from pilotwatch.cli import runtime
    from pilotwatch.services.access import OPERATOR
    from pilotwatch.services.context import Context

    with runtime.database(data or runtime.default_data_folder()) as url, closing(Context.open(url)) as context:
        if context.settings.database_url is None:
            context.migrate()
        yield context, OPERATOR
