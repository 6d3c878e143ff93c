"""Reading a package back: its site file, and its readings exactly as they were stored. Nothing is unpacked to disk."""

import hashlib
import zipfile
import zlib
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv
from pydantic import BaseModel, ValidationError

from pilotwatch import limits, times
from pilotwatch.errors import InvalidInput, TooLarge
from pilotwatch.formats.batch import SeriesReadings
from pilotwatch.formats.package.contents import DESCRIPTOR, FORMAT, READINGS, SITE_FILE, Maker
from pilotwatch.site.fields import check_name
from pilotwatch.site.loading import read_yaml

_AT_ONCE = 8 * limits.MIB
_TYPES = {"string": pa.string(), "number": pa.float64(), "boolean": pa.bool_(), "datetime": pa.timestamp("us", "UTC")}
_ONE_THREAD = csv.ReadOptions(use_threads=False, column_names=list(READINGS.columns), block_size=2 * _AT_ONCE)
_AS_DECLARED = csv.ConvertOptions(
    column_types={name: _TYPES[kind] for name, (kind, _) in READINGS.columns.items()}, null_values=[]
)


class _Resource(BaseModel):
    path: object = None
    hash: str = ""


class _Descriptor(BaseModel):
    pilotwatch: Maker
    resources: list[_Resource]


@contextmanager
def _as_zip(what: str) -> Iterator[None]:
    try:
        yield
    except InvalidInput:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, OverflowError, RuntimeError) as error:
        raise InvalidInput(f"{what}: {str(error)[:200] or 'it ends too soon'}") from None


class Package:
    """It may have been zipped anew, inside a folder."""

    def __init__(self, file: BinaryIO) -> None:
        with _as_zip("this is not a whole zip file"):
            self._archive = zipfile.ZipFile(file)
        if sum(entry.file_size for entry in self._archive.infolist()) > limits.UNPACKED_PACKAGE_BYTES:
            raise TooLarge(f"the package is larger than {limits.UNPACKED_PACKAGE_BYTES // limits.MIB:,} MiB, unpacked")
        found = [name for name in self._archive.namelist() if name.rpartition("/")[2] == DESCRIPTOR]
        if len(found) != 1:
            raise InvalidInput(f"a data package has one {DESCRIPTOR}, and this zip has {len(found) or 'none'}")
        self._folder = found[0].removesuffix(DESCRIPTOR)
        try:
            descriptor = _Descriptor.model_validate_json(b"".join(self._chunks(DESCRIPTOR, limits.DOCUMENT_BYTES)))
        except ValidationError:
            raise InvalidInput(f"{DESCRIPTOR} is not one that Pilotwatch wrote; only its packages import") from None
        self.maker = descriptor.pilotwatch
        if self.maker.format > FORMAT:
            raise InvalidInput("this package was made by a newer Pilotwatch; upgrade this one")
        if "readings" in self.maker.left_out:
            raise InvalidInput(
                "this package was made without its raw readings, and its steps alone would not give the same figures; "
                "ask its maker for one with readings, or take the figures from its kpis.csv"
            )
        self._hashes = {str(one.path): one.hash for one in descriptor.resources}
        self._check_the_rest()

    def _check_the_rest(self) -> None:
        """An import doesn't need these files, and people may edit or remove them. Damage is news all the same."""
        for path in self._hashes:
            if path not in (SITE_FILE, READINGS.path) and self._folder + path in self._archive.namelist():
                deque(self._chunks(path, limits.UNPACKED_PACKAGE_BYTES), maxlen=0)

    def site_document(self) -> Any:
        return read_yaml(b"".join(self._checked(SITE_FILE, limits.DOCUMENT_BYTES)))

    def readings(self) -> Iterator[list[SeriesReadings]]:
        """A part of the file at a time. Its checksum is known only at the end, so commit nothing before."""
        latest: dict[str, int] = {}
        line = 2
        for number, chunk in enumerate(self._checked(READINGS.path, limits.UNPACKED_PACKAGE_BYTES)):
            if number == 0:
                header, _, chunk = chunk.partition(b"\n")
                if header.strip().decode(errors="replace") != ",".join(READINGS.columns):
                    raise InvalidInput(f"{READINGS.path} must have the columns {', '.join(READINGS.columns)}")
            if chunk:
                table = _parsed(chunk, line)
                yield [_plausible(part, latest) for part in _parts(table, line)]
                line += len(table)

    def _checked(self, path: str, limit: int) -> Iterator[bytes]:
        digest = hashlib.sha256()
        for chunk in self._chunks(path, limit):
            digest.update(chunk)
            yield chunk
        if self._hashes.get(path) != f"sha256:{digest.hexdigest()}":
            raise InvalidInput(f"{path} was changed after the package was made: its checksum is not the one listed")

    def _chunks(self, path: str, limit: int) -> Iterator[bytes]:
        """Of whole lines. zipfile gives no more bytes than the size that the zip states."""
        if self._folder + path not in self._archive.namelist():
            raise InvalidInput(f"the package has no {path}")
        entry = self._archive.getinfo(self._folder + path)
        if entry.file_size > limit:
            raise TooLarge(f"{path} is larger than {limit // limits.MIB:,} MiB, unpacked")
        if entry.flag_bits & 1 or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InvalidInput(f"{path} has a password or an unusual compression; zip it anew without them")
        with _as_zip(f"{path} is damaged"), self._archive.open(entry) as member:
            while chunk := member.read(_AT_ONCE):
                yield chunk + member.readline(limits.MIB)


def _parsed(chunk: bytes, line: int) -> pa.Table:
    try:
        return csv.read_csv(pa.BufferReader(chunk), _ONE_THREAD, convert_options=_AS_DECLARED)
    except pa.ArrowInvalid as error:
        raise InvalidInput(f"{READINGS.path}, counting from line {line}: {str(error)[:200]}") from None


def _parts(table: pa.Table, line: int) -> Iterator[SeriesReadings]:
    """Each run of rows with one series and one stated unit."""
    names, units = table["series"], pc.if_else(table["unit_stated"], table["unit"], "")
    changes = pc.or_(pc.not_equal(names[1:], names[:-1]), pc.not_equal(units[1:], units[:-1]))
    edges = [0, *(np.flatnonzero(changes.to_numpy()) + 1).tolist(), len(table)] if len(table) else []
    instants, values = table["time"].cast(pa.int64()).to_numpy(), table["value"].to_numpy()
    for first, last in pairwise(edges):
        name, unit = (column[first].as_py().removeprefix("'") for column in (names, units))
        yield SeriesReadings(
            name, instants[first:last], values[first:last], np.arange(first, last) + line, unit or None
        )


def _plausible(part: SeriesReadings, latest: dict[str, int]) -> SeriesReadings:
    """What Pilotwatch could have stored. Nothing is converted, since a series' unit may have changed since."""
    if len(check_name(part.unit or "none")) > limits.UNIT_LENGTH:
        raise InvalidInput(f"{READINGS.path}, line {part.rows[0]}: the unit is too long")
    earliest, last = times.to_instant(limits.EARLIEST_TIME), times.now() + times.micros(limits.FORECAST_AHEAD)
    faults = {
        f"the value is not a number within ±{limits.LARGEST_VALUE:g}": ~(np.abs(part.values) <= limits.LARGEST_VALUE),
        f"the time is before {limits.EARLIEST_TIME.year}, or in the future": (part.times < earliest)
        | (part.times > last),
        "the time is not after the series' last": np.diff(part.times, prepend=latest.get(part.series, 0)) <= 0,
    }
    for message, faulty in faults.items():
        if faulty.any():
            raise InvalidInput(f"{READINGS.path}, line {part.rows[faulty][0]}: {message}")
    latest[check_name(part.series)] = int(part.times[-1])
    return part
