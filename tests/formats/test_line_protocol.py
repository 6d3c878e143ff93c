import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from line_protocol_parser import parse_line

from pilotwatch import limits
from pilotwatch.errors import InvalidInput, TooLarge
from pilotwatch.formats.line_protocol import read_line_protocol
from tests.formats.support import errors, readings, site_with, times, units, utc, values

NOW = 1_700_000_000_000_000
SITE = site_with(pv={"aliases": ["power.roof"]})


def send(body, precision="s"):
    """A long body takes another way through the reader, and must give the same."""
    short, long = (
        read_line_protocol(text.encode(errors="surrogateescape"), SITE, precision, NOW)
        for text in (body, f"{body}\n#{'-' * limits.SMALL_BYTES}")
    )
    assert (readings(short), units(short), short.errors) == (readings(long), units(long), long.errors)
    return long


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("pv value=1.5", {"pv": 1.5}),
        ("power,place=roof value=2i", {"pv": 2}),
        ("m,z=last,a=first p=1u,value=-2e3", {"m.first.last.p": 1, "m.first.last": -2000}),
        ("m,series=pv,host=x value=t,low=FALSE", {"pv": 1, "pv.low": 0}),
        ('kW,domain=sensor,entity_id=pv value=3,friendly_name_str="a, b=\\"c\\""', {"pv": 3}),
        (r"a\ b\,c,k\=1=v\ 1 f\ 1=1", {"a b,c.v 1.f 1": 1}),
        ('m text="only"', {}),
    ],
)
def test_naming(line, expected):
    batch = send(f"{line} 1705312800")
    assert readings(batch) == {key: [("2024-01-15 10:00", value)] for key, value in expected.items()}
    assert batch.rejected == 0


def test_home_assistants_measurement_is_the_unit():
    batch = send("W,entity_id=pv value=1,peak=2\nsensor.x,entity_id=x value=1\nW,series=y value=1")
    assert units(batch) == {("pv", "W"), ("pv.peak", None), ("x", None), ("y", None)}


@pytest.mark.parametrize("value", ["1", "true"])
@pytest.mark.parametrize(
    ("precision", "stamp"),
    [("ns", 1705312800 * 10**9), ("u", 1705312800 * 10**6), ("ms", 1705312800000), ("m", 28421880), ("h", 473698)],
)
def test_precision(precision, stamp, value):
    assert times(send(f"pv value={value} {stamp}\npv value={value}", precision)) == ["2024-01-15 10:00", utc(NOW)]


def test_comments_blank_lines_and_line_ends_in_strings():
    batch = send('\ufeff# pv value=9\r\n\r\npv value=1,note="é\npv value=8 1\n" 5\npv value=2 6\r\nbad\n')
    assert (values(batch), batch.readings[0].rows.tolist(), batch.errors[0].row) == ([1, 2], [3, 6], 7)
    assert send("\n").readings == send("").readings == []


@pytest.mark.parametrize(
    "line",
    [
        *["pv", "pv value=", "pv value=1,", "pv value=NaN", "pv value=1e400", "pv value=1.5i", "pv value=1,b=x"],
        *["pv value=1 1.5", "pv value=1 1 2", "pv value=1 1705312800000000000", "pv,tag value=1", ",a=b value=1"],
        *['pv value="open', "pv,a=1,a=2 value=1", f"pv value=7,{'x' * 300}=1", "p\udcffv value=1"],
    ],
)
def test_a_bad_line_is_named_and_the_others_stay(line):
    batch = send(f"pv value=1 1\n{line}\npv value=3 3")
    assert (list(readings(batch)), values(batch), [row for row, _ in errors(batch)]) == (["pv"], [1, 3], [2])


def test_limits():
    with pytest.raises(TooLarge, match="2000 series"):
        send("".join(f"m{number} value=1\n" for number in range(2001)))
    with pytest.raises(InvalidInput, match="precision"):
        send("pv value=1", "weeks")


def escaped(name, signs=", ="):
    return "".join(f"\\{sign}" if sign in signs else sign for sign in name)


NAMES = st.text("ab_é", min_size=1, max_size=3) | st.text("ab ,=", max_size=3).map("c{}".format)
VALUES = st.one_of(
    st.floats(-1e20, 1e20).map(repr),
    st.integers(-(10**15), 10**15).map("{}i".format),
    st.sampled_from(["t", "False", '"a b,c=d"']),
)


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(NAMES, st.dictionaries(NAMES, NAMES, max_size=2), st.dictionaries(NAMES, VALUES, min_size=1, max_size=3))
def test_agrees_with_another_parser(measurement, tags, fields):
    head = ",".join([escaped(measurement, ", "), *(f"{escaped(key)}={escaped(tag)}" for key, tag in tags.items())])
    line = f"{head} {','.join(f'{escaped(key)}={value}' for key, value in fields.items())} 1705312800000000000"
    point = parse_line(line)
    stem = ".".join([point["measurement"], *(tag for _, tag in sorted(point["tags"].items()))])
    numbers = {key: value for key, value in point["fields"].items() if not isinstance(value, str)}
    expected = {f"{stem}.{key}": [(utc(point["time"] // 1000), value)] for key, value in numbers.items()}
    assert readings(send(line, "ns")) == expected
