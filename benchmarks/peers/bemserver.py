"""BEMServer's import of a CSV file."""

import json
import os
import subprocess
import tempfile
from pathlib import Path

from tests.servers import create_database


def import_csv(python: str, server_url: str, csv: Path) -> float:
    """Seconds to import the file, in a database of its own on the same server."""
    with create_database(server_url) as url, tempfile.NamedTemporaryFile("w", suffix=".py") as settings:
        settings.write(f"SQLALCHEMY_DATABASE_URI = {url.replace('postgresql://', 'postgresql+psycopg://')!r}\n")
        settings.flush()
        script, env = Path(__file__).with_name("bemserver_import.py"), {"BEMSERVER_CORE_SETTINGS_FILE": settings.name}
        done = subprocess.run([python, script, csv], env=os.environ | env, stdout=subprocess.PIPE, check=True)
    return float(json.loads(done.stdout))
