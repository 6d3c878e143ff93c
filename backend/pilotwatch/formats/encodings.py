"""Which encoding a text is in."""

import codecs

from pilotwatch.errors import InvalidInput
from pilotwatch.formats.batch import quoted

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
]


def unicode_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark names, or that the zero bytes of UTF-16 give away."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    start = start[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 16:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def check_encoding(name: str) -> str:
    """The usual name of a character set. Python's other codecs, such as zlib or unicode_escape, are refused."""
    families = ("utf-8", "utf-16-", "utf-32-", "ascii", "cp", "iso8859", "mac-", "koi8", "gb", "big5", "shift", "euc")
    try:
        encoding = codecs.lookup(name).name
    except (LookupError, ValueError):
        encoding = ""
    if not encoding.startswith(families):
        raise InvalidInput(f"unknown encoding {quoted(name)}; examples are utf-8, utf-16-le, cp1250, shift_jis")
    return encoding
