import pytest

from pilotwatch.errors import InvalidInput
from pilotwatch.ratings.methods import METHODS
from pilotwatch_dashboard.pages.ratings import entries, form, schema


def root(method):
    return schema.read(METHODS[method].inputs.model_json_schema())


def held(method, inputs):
    """What the controls of the drawn form hold, as the browser sends it."""
    blocks = form.controls(root(method), entries.from_inputs(root(method), inputs))
    controls = [one for block in blocks for one in block._traverse() if form.ENTRY in (getattr(one, "id", None) or ())]
    return {one.id[form.ENTRY]: getattr(one, "checked", getattr(one, "value", None)) for one in controls}


@pytest.mark.parametrize("method", METHODS)
def test_an_example_comes_back_from_its_form_unchanged(method):
    model, example = METHODS[method].inputs, METHODS[method].example
    assert model(**entries.to_inputs(root(method), held(method, example))) == model(**example)


@pytest.mark.parametrize("method", METHODS)
def test_an_empty_form_is_refused(method):
    with pytest.raises(InvalidInput, match=r"required|needs at least"):
        METHODS[method].rate(entries.to_inputs(root(method), held(method, None)))


@pytest.mark.parametrize(("text", "value"), {"3,5": 3.5, " −0,194 ": -0.194, "1.234": 1.234, "2e3": 2000}.items())
def test_either_decimal_mark_will_do(text, value):
    assert entries.to_inputs(root("en-50465"), {"fuel": text})["fuel"] == value


@pytest.mark.parametrize("text", ["1,234", "1.234,5", "1 234", "nan", "1_0", "5 kW"])
def test_what_could_be_misread_is_refused(text):
    with pytest.raises(InvalidInput, match=r"^fuel: "):
        entries.to_inputs(root("en-50465"), {"fuel": text})


def test_one_decimal_comma_settles_a_whole_curve():
    assert entries.to_inputs(root("vdi-4656"), {"demand.heat": "1,234\n0,512"})["demand"]["heat"] == [1.234, 0.512]
    with pytest.raises(InvalidInput, match=r"^demand\.heat\.0: it has a point"):
        entries.to_inputs(root("vdi-4656"), {"demand.heat": "1.234\n0,512"})


def test_a_pasted_block_is_never_cut_short():
    table = schema.tables(root("virtual-cycle"))["part_loads"]
    rows = [["1", "2"]] * 4
    assert entries.pasted(rows, table, "η\r\n7\r\n8\r\n", 2, 1) == [["1", "2"], ["1", "2"], ["1", "7"], ["1", "8"]]
    for text in ("7\n8\n9", "7\t8"):
        with pytest.raises(InvalidInput, match="don't fit"):
            entries.pasted(rows, table, text, 2, 1)


def test_a_path_is_put_in_the_forms_words():
    assert schema.in_words(root("uni-ts-11300-4"), "demand.1.hot_water: no") == "Demand › Feb › Hot water: no"
    assert schema.in_words(root("hper"), "profiles.0.days.1: no") == "Load profiles › row 1 › Days at › 10 %: no"
