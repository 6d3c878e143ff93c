"""After an undo, the readings are as if the import had never been."""

import json

import numpy as np
import pytest
from sqlalchemy import text

from pilotwatch import times
from pilotwatch.errors import Conflict, Gone, InvalidInput, NotFound
from pilotwatch.formats.batch import ReadOptions
from pilotwatch.formats.json_readings import read_json
from pilotwatch.services import sites
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.gateways.files import import_batches
from pilotwatch.services.leaders import deleting, imports
from pilotwatch.services.readers import quality, readings
from pilotwatch.store import layers
from tests.fixtures import as_json
from tests.frames import hourly

pytestmark = pytest.mark.database

START = 1_706_486_400_000_001  # 29 January 2024, and a microsecond


def at(slot):
    """Twelve of them reach over several chunks."""
    return times.utc(START + int(slot) * 5 * times.DAY)


def stored(site):
    rows = readings.readings_page(*site.where)["readings"]
    return {(row["series"], row["time"]): (row["value"], row["unit"]) for row in rows}


def in_batches(site, batches):
    """A callable among them is called when its turn comes."""
    file = sites.get_site(*site.where)

    def read():
        for one in batches:
            if callable(one):
                one()
            else:
                yield read_json(json.dumps(as_json(one)).encode(), file.file, ReadOptions())

    return import_batches(site.context, OPERATOR, file, read(), filename="long.csv")


class Journal:
    """The plain model: every write that stands, in order. The last one of a series and time counts."""

    def __init__(self):
        self.writes = []  # import id or None, series, time, (value, unit)

    def add(self, import_id, sent):
        self.writes += [(import_id, name, time, (value, unit)) for name, time, value, unit in sent]

    def drop(self, gone):
        self.writes = [write for write in self.writes if not gone(*write[:3])]

    def join(self, source, target):
        """The target's readings win."""
        self.writes.sort(key=lambda write: write[1] != source)
        self.writes = [(its, target if name == source else name, *rest) for its, name, *rest in self.writes]

    def readings(self):
        return {(name, time): reading for _, name, time, reading in self.writes}


@pytest.mark.parametrize("seed", range(3))
def test_any_order_of_imports_posts_deletions_and_undos_ends_as_the_journal_says(stored_site, seed, monkeypatch):
    monkeypatch.setattr(layers, "_AT_ONCE", 3)
    random, site, journal = np.random.default_rng(seed), stored_site({"a": {}}), Journal()
    names, standing = ["a", "raw"], []

    def some(most):
        chosen = {(str(random.choice(names)), at(random.integers(12))) for _ in range(random.integers(1, most))}
        return [(*place, int(random.integers(3)), random.choice([None, None, "kW"])) for place in sorted(chosen)]

    def undo(import_id):
        before = journal.readings()
        journal.drop(lambda its, *_: its == import_id)
        after = journal.readings()
        said = [imports.undo_import(*site.where, import_id, dry_run=dry_run) for dry_run in (True, False)]
        restored = sum(before[place] != reading for place, reading in after.items())
        assert [(one["removed"], one["restored"]) for one in said] == [(len(before) - len(after), restored)] * 2

    for step in range(30):
        move = random.choice(["import", "post", "undo", "delete"], p=[0.5, 0.2, 0.22, 0.08])
        if step == 14:
            site.change(series={"a": {"aliases": ["raw"]}})
            site.refresh()
            journal.join(names.pop(), "a")
        elif step == 22:
            deleting.rename_series(*site.where, "a", new="b")
            journal.join("a", "b")
            names[0] = "b"
        elif move == "import":
            batches = [some(14) for _ in range(random.integers(1, 3))]
            standing.append(in_batches(site, batches).import_id)
            journal.add(standing[-1], [one for batch in batches for one in batch])
        elif move == "post":
            sent = some(4)
            assert site.send(sent).import_id is None
            journal.add(None, sent)
        elif move == "undo" and standing:
            undo(standing.pop(random.integers(len(standing))))
        elif move == "delete":
            slot = random.integers(11)
            deleting.delete_readings(*site.where, series=names[:1], start=at(slot), end=at(slot + 2))
            window = at(slot), at(slot + 1)
            journal.drop(lambda _, name, time, window=window: name == names[0] and time in window)
        assert stored(site) == journal.readings(), f"step {step}"
    for import_id in random.permutation(standing).tolist():
        undo(import_id)
        assert stored(site) == journal.readings()


def test_results_follow_an_undo_and_the_return_of_a_value_is_logged(stored_site):
    site = stored_site({"a": hourly("grid_import")})
    site.send([("a", "2024-01-01T00:00Z", 1), ("a", "2024-01-01T01:00Z", 2)])
    wrong = site.post(b"time,a\n2024-01-01T00:00Z,1\n2024-01-01T01:00Z,20\n2024-03-01T02:00Z,300\n")
    assert site.kpi("grid_import")["value"] == 321
    done = imports.undo_import(*site.where, wrong.import_id)
    assert (done["removed"], done["restored"], done["left"]) == (1, 1, 1)
    row = site.kpi("grid_import")
    assert (row["value"], row["to"]) == (3, "2024-01-01T02:00:00+00:00")
    (series,) = quality.data_quality(*site.where)["series"]
    assert [(one["old_value"], one["new_value"]) for one in series["corrections"]] == [(20, 2), (2, 20)]
    with pytest.raises(Conflict, match="already"):
        imports.undo_import(*site.where, wrong.import_id)
    with pytest.raises(NotFound):
        imports.undo_import(*stored_site({}).where, wrong.import_id)


def test_a_regular_file_is_recorded_in_a_few_bytes(stored_site):
    site = stored_site({"a": {}})
    table = "time,a\n" + "".join(f"{times.utc(START + minute * times.MINUTE)},1\n" for minute in range(5000))
    assert site.post(table.encode(), dry_run=True).import_id is None
    query = text("SELECT sum(pg_column_size(layers)) FROM layers WHERE import_id = :id")
    with site.context.database.transaction() as connection:
        assert connection.scalar(query, {"id": site.post(table.encode()).import_id}) < 300
    assert len(imports.list_imports(*site.where)) == 1


def test_an_import_that_breaks_off_names_its_record_and_can_be_undone(stored_site):
    site = stored_site({"a": {}})

    def fail():
        raise InvalidInput("row 9 is broken")

    with pytest.raises(InvalidInput, match=r"row 9 is broken\. What came before is stored as import \d+"):
        in_batches(site, [[("a", at(0), 1)], fail])
    (listed,) = imports.list_imports(*site.where)
    assert (listed["state"], listed["stored"], list(listed["series"])) == ("incomplete", 1, ["a"])
    imports.undo_import(*site.where, listed["id"])
    assert stored(site) == {}


@pytest.mark.parametrize(
    ("act", "error"),
    [
        (lambda where: imports.undo_import(*where, imports.list_imports(*where)[0]["id"]), Gone),
        (lambda where: deleting.delete_series(*where, "a"), Conflict),
        (lambda where: deleting.delete_site(*where), NotFound),
    ],
    ids=["undone", "series deleted", "site deleted"],
)
def test_an_import_under_way_stops_and_leaves_nothing(stored_site, act, error):
    site, count = stored_site({"a": {}}), text("SELECT count(*) FROM readings WHERE value = 4242.5")
    with pytest.raises(error):
        in_batches(site, [[("a", at(0), 4242.5)], lambda: act(site.where), [("a", at(1), 4242.5)]])
    with site.context.database.transaction() as connection:
        assert connection.scalar(count) == 0
