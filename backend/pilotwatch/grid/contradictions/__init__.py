"""A set-up that its own data contradicts. The figures stay, and carry a doubt that names the likely cause."""

from collections.abc import Collection

from pilotwatch.grid.contradictions import clocks, kinds, signs, sizes
from pilotwatch.grid.contradictions.finding import Contradiction as Contradiction
from pilotwatch.grid.contradictions.finding import Evidence
from pilotwatch.grid.days import Grid
from pilotwatch.site.model import Site


def find(site: Site, grid: Grid, cooling: Collection[str]) -> list[Contradiction]:
    """`cooling` are the meters of units whose heat is negative for a reason."""
    found: dict[str, Contradiction] = {}
    for check in (kinds.check, signs.check, clocks.check, sizes.check):
        # A series with one fault is no evidence of another, in itself or in its neighbours.
        sound = {key: days for key, days in grid.items() if not found.keys() & {key, *site.inputs_of(key)}}
        for one in check(Evidence(site, sound)):
            if not site.series[one.series].confirmed and not (one.code == "negative_flow" and one.series in cooling):
                found.setdefault(one.series, one)
    return list(found.values())
