import copy

import pytest

from pilotwatch.errors import InvalidInput
from pilotwatch.ratings.methods import METHODS


def changed(method, changes):
    """The method's example, with values set by their dotted paths."""
    inputs = copy.deepcopy(METHODS[method].example)
    for path, value in changes.items():
        *parents, last = (int(step) if step.isdecimal() else step for step in path.split("."))
        place = inputs
        for step in parents:
            place = place[step]
        place[last] = copy.deepcopy(value)
    return inputs


class Rated:
    def __init__(self, method, changes=None):
        self.rating = METHODS[method].rate(changed(method, changes or {}))
        self.values = {figure.id: figure.value for figure in (*self.rating.steps, *self.rating.results)}
        self.missed = [criterion.id for criterion in self.rating.criteria if not criterion.passed]
        self.notes = " ".join(self.rating.notes)

    def rows(self, table):
        return next(one.rows for one in self.rating.tables if one.id == table)

    def column(self, table, column):
        return [row[column] for row in self.rows(table)]

    def gives(self, within=1e-4, **expected):
        found = {name: self.values[name] for name in expected}
        assert found == pytest.approx(expected, rel=within), found


def refusal(method, changes):
    with pytest.raises(InvalidInput) as refused:
        Rated(method, changes)
    return str(refused.value)
