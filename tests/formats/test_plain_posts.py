"""A post that is taken as plain gives what the full readers give."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pilotwatch.errors import InvalidInput
from pilotwatch.formats.accept import accept, accept_plain
from pilotwatch.formats.batch import ReadOptions
from pilotwatch.formats.json_readings import plain_json, read_json
from pilotwatch.formats.line_protocol import plain_lines, read_line_protocol
from pilotwatch.site.loading import parse_site

NOW = 1_750_000_000 * 10**6
METER = {"kind": "mean", "unit": "kW"}
SERIES = {"a": METER | {"aliases": ["m.x.w"]}, "b": METER, "a.w": METER, "sum": {"formula": "a + b", "unit": "kW"}}
SITE = parse_site({"id": "s", "timezone": "Europe/Zurich", "series": SERIES})


def mostly(usual, unusual):
    return st.sampled_from(usual * 6 + unusual)


def same(plain, read):
    """Whether it was taken as plain."""
    if not (plain := plain and accept_plain(plain, SITE, NOW)):
        return False
    batch = accept(read(), SITE, NOW)
    assert (batch.rejected, batch.warnings, batch.ignored_columns, batch.understood) == (0, [], [], plain.understood)
    found = [
        (one.series, *pair, one.unit) for one in batch.readings for pair in zip(one.times, one.values, strict=True)
    ]
    assert sorted(found) == sorted((*reading, None) for reading in zip(*plain[:3], strict=True))
    return True


def as_lines(body):
    return same(plain_lines(body, "s", NOW), lambda: read_line_protocol(body, SITE, "s", NOW))


def as_json(document):
    body = json.dumps(document).encode()
    try:
        plain = plain_json(body, SITE)
    except InvalidInput:
        return False
    return same(plain, lambda: read_json(body, SITE, ReadOptions()))


HEADS = mostly(
    ["a", "b", "any,series=b"], ["m,t=x", "sum", "new", "W,entity_id=a", "W,domain=sensor,entity_id=b", "#a"]
)
FIELDS = mostly(["value=1.5", "value=-3i", "value=2e3"], ["w=7u", "value=1,w=2", "value=1e99", "value=t", 'value="1"'])
STAMPS = mostly([f" {1_700_000_000 + second}" for second in range(4)], ["", " 5", " 1800000000", " -1", " 1\r"])


@given(st.lists(st.tuples(HEADS, st.just(" "), FIELDS, STAMPS).map("".join), min_size=1, max_size=4))
def test_line_protocol(lines):
    as_lines("\n".join(lines).encode())


READINGS = st.fixed_dictionaries(
    {
        "series": mostly(["a", "b", "m.x.w"], ["sum", "new", " a", 1]),
        "time": mostly(
            [1_700_000_000, "2024-07-01 12:00", "2024-01-01T00:00Z"], ["2024-10-27 02:30", 1_800_000_000, None, "x"]
        ),
        "value": mostly([1, 2.5, -0.0], [None, "3", True, 1e16, float("nan"), 10**400]),
    }
)


@given(st.lists(READINGS, min_size=1, max_size=3), mostly([{}], [{"unit": "W"}, {"quality": 1}]))
def test_json(readings, more):
    as_json({"readings": [readings[0] | more, *readings[1:]]})


@pytest.mark.parametrize("body", [b"a value=1 1700000000\nb value=2i\n", b"m,t=x w=1\na w=2,value=3 1700000000"])
def test_usual_posts_are_plain(body):
    assert as_lines(body)
    assert as_json([{"series": "m.x.w", "time": "2024-07-01 12:00", "value": 1}])
