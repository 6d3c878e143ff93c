"""One small worksheet, worked by hand, in the shapes in which people save it."""

import io
from datetime import datetime, timedelta

import openpyxl
import pytest

from pilotwatch.errors import InvalidInput
from pilotwatch.flexibility.worksheet import SheetOptions, evaluate_worksheet
from pilotwatch.formats.batch import ReadOptions
from tests.flexibility.support import FIGURES
from tests.shared_data import data_file

# The reference is 4 kW throughout. Weighted, it costs 4 × 1.2 = 4.8, and the flexible load 3.7.
LOADS, COSTS = [4, 4, 1, 2, 6, 6, 4, 4], [0.1, 0.1, 0.3, 0.3, 0.1, 0.1, 0.1, 0.1]
ROWS = list(zip(range(8), LOADS, COSTS, strict=True))


def table(header, line):
    return "\n".join([*header, *(line(*row) for row in ROWS)]) + "\n"


def evaluate(content, **options):
    return evaluate_worksheet(
        io.BytesIO(content if isinstance(content, bytes) else content.encode()), SheetOptions(**options)
    )


def workbook(dated):
    book = openpyxl.Workbook()
    book.active.append(["Boundary conditions"])
    sheet = book.create_sheet("Evaluation")
    sheet.append(["Flexibility of a house"])
    sheet.append([])
    sheet.append(["t", "L_ref", "L_flex", "C", "D", "L_ref weighted", "S"][not dated :])
    sheet.append(["h", "kW", "kW", "EUR", "kW", "EUR", "EUR"][not dated :])
    for hour, load, cost in ROWS:
        time = datetime(2018, 1, 1) + timedelta(hours=hour)
        sheet.append([time, 4, load, cost, 4 - load, 4 * cost, (4 - load) * cost][not dated :])
    book.save(file := io.BytesIO())
    return file.getvalue()


PLAIN = table(["reference (kW),flexible (kW),cost"], lambda _, load, cost: f"4,{load},{cost}")
SHAPES = {
    "plain": PLAIN,
    "no header": table([], lambda _, load, cost: f"4,{load},{cost}"),
    "other order, in W": table(["price,flex_W,baseline_W"], lambda _, load, cost: f"{cost},{load}000,4000"),
    "German": table(
        ["Titel", "", "Referenz [kW];Flexibel [kW];Preis"], lambda _, load, cost: f"4,0;{load};{cost}".replace(".", ",")
    ),
    "hours": table(["hour,ref,flex,cost"], lambda hour, load, cost: f"{hour + 1},4,{load},{cost}"),
    "row numbers": table([",a,b,d"], lambda hour, load, cost: f"{hour},4,{load},{cost}"),
    "clock, past midnight": table(
        ["time,ref,flex,cost"], lambda hour, load, cost: f"{(hour + 20) % 24}:00,4,{load},{cost}"
    ),
    "dates": table(["time,ref,flex,cost"], lambda hour, load, cost: f"2024-03-15 0{hour}:00,4,{load},{cost}"),
    "newest first": table(
        ["time,ref,flex,cost"], lambda hour, *_: f"2024-03-15 0{7 - hour}:00,4,{LOADS[7 - hour]},{COSTS[7 - hour]}"
    ),
    "Unix times": table(["time,ref,flex,cost"], lambda hour, load, cost: f"{1710460800 + 3600 * hour},4,{load},{cost}"),
    "a total": table(["hour,ref,flex,cost"], lambda hour, load, cost: f"{hour},4,{load},{cost}") + "Total,32,31,1.2\n",
    "workbook": workbook(dated=False),
    "workbook with dates": workbook(dated=True),
}


@pytest.mark.parametrize("content", SHAPES.values(), ids=SHAPES)
def test_shapes(content):
    answer = evaluate(content).answer()
    assert answer["savings"] == pytest.approx(1.1)
    assert [row["value"] for row in answer["results"][:2]] == pytest.approx([100 * 1.1 / 4.8, 100 * 5 / 32])
    (event,) = answer["events"]
    assert [event[name] for name in FIGURES] == [0, 3, 0, 2, 5, 4]


def test_the_running_totals():
    steps = list(evaluate(PLAIN).balance.rows())
    assert [step["savings"] for step in steps] == pytest.approx([0, 0, 0.9, 1.5, 1.3, 1.1, 1.1, 1.1])
    assert (steps[-1]["reference_weighted"], steps[-1]["load_weighted"]) == pytest.approx((4.8, 3.7))


@pytest.mark.parametrize(
    ("content", "options", "unit", "delta", "a"),
    [
        (PLAIN, {"step": "15min"}, "kW", 3, 1.25),
        (PLAIN.replace("kW", "kWh"), {"step": "15min"}, "kW", 12, 5),
        (PLAIN.replace("kW", "W/m²"), {}, "kW/m2", 0.003, 0.005),
        (PLAIN.replace("(kW)", "（W）"), {}, "kW", 0.003, 0.005),
        (SHAPES["no header"], {"unit": "kW/m2"}, "kW/m2", 3, 5),
        (table(["t (min),ref,flex,cost"], lambda n, load, cost: f"{10 * n},4,{load},{cost}"), {}, "kW", 3, 5 / 6),
        (table(["t [h],ref,flex,cost"], lambda n, load, cost: f"{n / 3:.4f},4,{load},{cost}"), {}, "kW", 3, 5 / 3),
    ],
)
def test_units_and_steps(content, options, unit, delta, a):
    answer = evaluate(content, **options).answer()
    assert (answer["unit"], answer["events"][0]["delta"], answer["events"][0]["a"]) == (unit, delta, pytest.approx(a))


def test_what_was_assumed_is_said():
    warnings = " ".join(evaluate(SHAPES["no header"]).facts["warnings"])
    assert all(words in warnings for words in ("taken as kW", "one hour apart", "in the order"))
    assert evaluate(PLAIN, step="1h").facts["warnings"] == []


@pytest.mark.parametrize("row", ["4,4,0.1", "4,2,0.3"])
def test_a_faulty_cell_is_a_gap_that_keeps_its_place(row):
    sheet = evaluate(PLAIN.replace(row, "#DIV/0!" + row[1:], 1), step="1h")
    assert sheet.facts["results"][0]["coverage"] == 87.5
    assert "'#DIV/0!' is not a number" in sheet.facts["warnings"][0]


def test_local_times_across_the_autumn_change():
    hours = [0, 1, 2, 2, 3, 4, 5, 6]
    content = table(["time,ref,flex,cost"], lambda n, load, cost: f"2024-10-27 0{hours[n]}:00,4,{load},{cost}")
    assert evaluate(content, reading=ReadOptions(timezone="Europe/Berlin")).facts["savings"] == pytest.approx(1.1)


def test_thinning_keeps_a_spike():
    sheet = evaluate("ref,flex,cost\n" + "4,4,1\n" * 7001 + "4,50,1\n" + "4,4,1\n" * 9000)
    steps = list(sheet.balance.rows(1000))
    assert len(steps) <= 1000
    assert max(step["load"] for step in steps) == 50


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("ref,flex\n1,2\n3,4\n", {}, "three columns of numbers"),
        ("ref,one,two,cost\n4,5,2,1\n4,4,3,2\n", {}, "name it with `flexible`"),
        (PLAIN, {"cost": "costs"}, "did you mean 'cost'"),
        (PLAIN, {"unit": "W"}, "is in kW"),
        (PLAIN.replace("reference (kW)", "reference (kW/m2)"), {}, "per m²"),
        (PLAIN.replace("kW", "°C"), {}, "a load is in"),
        (SHAPES["dates"], {"step": "15min"}, "multiple of the 1h"),
        (SHAPES["dates"] + "2024-03-15 07:00:01,4,4,1\n2094-01-01 00:00,4,4,1\n", {}, "more than 600,000 steps"),
        (SHAPES["hours"].replace("\n3,", "\n2,"), {}, "rise from row to row"),
        (PLAIN + "1e300,1,1\n", {}, "beyond"),
    ],
)
def test_refusals(content, options, cause):
    with pytest.raises(InvalidInput, match=cause):
        evaluate(content, **options)


def test_a_real_heat_pump():
    """The figures were computed apart from the product, with plain pandas."""
    content = data_file("sites/heat-pump-step.csv").read_bytes()
    answer = evaluate(content, flexible="shift_W", step="15min", stamp="end").answer()
    assert [row["value"] for row in answer["results"][:2]] == pytest.approx([13.669, 21.611], abs=5e-4)
    (event,) = answer["events"]
    assert [event[name] for name in FIGURES] == pytest.approx([0, 1.787, 0.25, 4.25, 3.201, 1.658], abs=5e-4)
