"""Small bridges between Arrow's text arrays and NumPy."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from pilotwatch.times import Mask

Texts: TypeAlias = Any  # a pyarrow string array without nulls
Integers = NDArray[np.int64]
Units = NDArray[np.str_]  # that each value states, or ""; as Python objects they would double the time to read


def texts(cells: list[str]) -> Texts:
    return pa.array(cells, pa.string())


def mask(flags: Any) -> Mask:
    return np.array(flags.to_numpy(zero_copy_only=False), dtype=bool)


def matches(cells: Texts, pattern: str) -> Mask:
    return mask(pc.match_substring_regex(cells, pattern))


def is_empty(cells: Texts) -> Mask:
    return np.asarray(pc.binary_length(cells).to_numpy() == 0)


def distinct(cells: Texts) -> tuple[list[str], Integers]:
    """The different texts, and for each cell the place of its text among them."""
    encoded = pc.dictionary_encode(cells)
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy().astype(np.int64)


def cast_all(cells: Texts, kind: Any) -> Any | None:
    """The cells as `kind`, or None unless all of them convert."""
    try:
        # A cast is slow to fail on many cells, so a few go ahead.
        pc.cast(cells[:20], kind)
        return pc.cast(cells, kind)
    except pa.ArrowInvalid:
        return None


def groups(labels: NDArray[Any]) -> Iterator[tuple[Any, Integers]]:
    """Each label, in the order of their first occurrence, with its places in rising order."""
    if len(labels) and (labels == labels[0]).all():
        return zip(labels[:1].tolist(), [np.arange(len(labels))], strict=True)
    codes, names = pd.factorize(labels)
    # NumPy sorts 16-bit numbers in linear time.
    order = np.argsort(codes.astype(np.int16) if len(names) < 2**15 else codes, kind="stable")
    return zip(names.tolist(), np.split(order, np.flatnonzero(np.diff(codes[order])) + 1), strict=False)
