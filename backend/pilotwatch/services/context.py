"""What every service is handed: the database and the settings."""

from dataclasses import dataclass, replace
from typing import Self

from pilotwatch.errors import PilotwatchError
from pilotwatch.settings import Settings
from pilotwatch.store import schema
from pilotwatch.store.database import Database


@dataclass(frozen=True, eq=False)
class Context:
    database: Database
    settings: Settings
    is_settled: bool = False

    @property
    def settled(self) -> Self:
        """For what must be quick: a site's figures as they last settled, without the live readings since."""
        return replace(self, is_settled=True)

    @classmethod
    def open(cls, database_url: str | None = None) -> Self:
        settings = Settings()
        if url := database_url or (settings.database_url and settings.database_url.get_secret_value()):
            return cls(Database(url, settings.database_connections), settings)
        raise PilotwatchError("set PILOTWATCH_DATABASE_URL, or use `pilotwatch serve` for the embedded database")

    def migrate(self) -> None:
        schema.migrate(self.database)

    def close(self) -> None:
        self.database.close()
