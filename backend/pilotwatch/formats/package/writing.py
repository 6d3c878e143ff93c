"""Writing a package's zip, one file after another and none of them whole in memory."""

import hashlib
import json
import stat
import time
import zipfile
from collections.abc import Iterable
from itertools import chain
from pathlib import PurePath
from typing import Any

from pilotwatch.formats import export
from pilotwatch.formats.package.contents import DESCRIPTOR, Table

_MEDIA_TYPES = {"csv": "text/csv", "yaml": "application/yaml", "md": "text/markdown", "txt": "text/plain"}
# Stated, since a reader that guesses takes an apostrophe for a quote, and drops a name's first space.
_DIALECT = {"delimiter": ",", "quoteChar": '"', "doubleQuote": True, "skipInitialSpace": False, "header": True}


class Writer:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.resources: list[dict[str, Any]] = []

    def add_text(self, path: str, about: str, text: str) -> None:
        self._add(path, about, [text.encode()], {})

    def add_rows(self, table: Table, rows: export.Rows) -> None:
        self._add_table(table, export.to_csv(list(table.columns), rows))

    def add_lines(self, table: Table, lines: Iterable[bytes]) -> None:
        """Rows that are CSV already."""
        self._add_table(table, chain(export.to_csv(list(table.columns), []), lines))

    def _add_table(self, table: Table, chunks: Iterable[bytes]) -> None:
        fields = [{"name": name, "type": kind, "description": about} for name, (kind, about) in table.columns.items()]
        more = {"profile": "tabular-data-resource", "dialect": _DIALECT, "schema": {"fields": fields}}
        self._add(table.path, table.about, chunks, more)

    def finish(self, descriptor: dict[str, Any]) -> None:
        whole = json.dumps(descriptor | {"resources": self.resources}, indent=1, ensure_ascii=False)
        self._write(DESCRIPTOR, [whole.encode()])

    def _add(self, path: str, about: str, chunks: Iterable[bytes], more: dict[str, Any]) -> None:
        name, form = PurePath(path).stem.lower(), PurePath(path).suffix[1:]
        facts = {"name": name, "path": path, "description": about, "format": form, "mediatype": _MEDIA_TYPES[form]}
        self.resources.append(facts | {"encoding": "utf-8"} | self._write(path, chunks) | more)

    def _write(self, path: str, chunks: Iterable[bytes]) -> dict[str, Any]:
        digest = hashlib.sha256()
        with self._archive.open(path, "w", force_zip64=True) as member:
            for chunk in chunks:
                member.write(chunk)
                digest.update(chunk)
        written = self._archive.getinfo(path)
        written.date_time, written.external_attr = time.localtime()[:6], (stat.S_IFREG | 0o644) << 16
        return {"bytes": written.file_size, "hash": f"sha256:{digest.hexdigest()}"}
