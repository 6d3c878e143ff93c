"""The embedded runtime: PostgreSQL, Valkey and Pilotwatch's own processes, started and watched by one command."""

from pilotwatch.cli.runtime.folder import default_data_folder
from pilotwatch.cli.runtime.running import database, serve

__all__ = ["database", "default_data_folder", "serve"]
