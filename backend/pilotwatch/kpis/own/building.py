"""From a formula's terms to one definition, whose inputs are all of theirs: so all count the same steps."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from graphlib import CycleError, TopologicalSorter
from itertools import islice
from typing import Any

import numpy as np

from pilotwatch.errors import InvalidInput
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.definition import OWN, Form, Kpi, Values
from pilotwatch.kpis.own import terms
from pilotwatch.kpis.own.arithmetic import Arithmetic, Kind, checked, is_yearly, readable
from pilotwatch.kpis.own.terms import Term
from pilotwatch.notes import doubt
from pilotwatch.site import units
from pilotwatch.site.formula import parse_formula
from pilotwatch.site.model import Site

_MOST_INPUTS = 100
_IMPOSSIBLE = partial(
    doubt, "impossible", "{kpi} is outside what is possible: check the meters' roles, units and signs."
)


def build(site: Site) -> dict[str, Kpi]:
    needs, known, key = {}, dict(CATALOGUE), ""
    try:
        for key, own in site.kpis.items():
            if key in CATALOGUE or key == "floor_area":
                raise InvalidInput("Pilotwatch has this id already; choose another")
            needs[key] = [name for how, name in parse_formula(own.formula).terms if not how and name in site.kpis]
        for key in TopologicalSorter(needs).static_order():
            known[key] = _built(site, key, known)
    except CycleError as error:
        raise InvalidInput(f"kpis: these formulas need each other: {' → '.join(error.args[1])}") from None
    except InvalidInput as error:
        raise InvalidInput(f"kpis.{key}: {error}") from None
    return {key: known[key] for key in site.kpis}


def _built(site: Site, key: str, known: dict[str, Kpi]) -> Kpi:
    own, unit = site.kpis[key], readable(site.kpis[key].unit)
    if units.currency_of(own.unit or "") not in (None, site.money):
        raise InvalidInput(f"the site's currency is {site.money}, and nothing is converted")
    found = [
        terms.reduced(site, how, name) if how else terms.named(site, name, known)
        for how, name in parse_formula(own.formula).terms
    ]
    operands = tuple((readable(term.kpi.unit), _kind(term.kpi)) for term in found)
    arithmetic, kind = checked(Arithmetic(own.formula, unit, operands))
    kpi = Kpi(
        id=key,
        name=own.name or key,
        unit=(own.unit or "").strip(),
        formula=own.formula,
        description=own.description or "",
        better=own.better,
        group=OWN,
        function=partial(_values, arithmetic, found),
        wants_over=True,
        inputs=_inputs(found),
        parts=[part for term in found for part in (term.kpi, *term.kpi.parts)],
        additive=kind == "amount",
        grows=kind == "grows",
        balances=list(dict.fromkeys(one for term in found if term.asset is None for one in term.kpi.balances)),
        per_year=is_yearly(unit) or any(term.kpi.per_year for term in found),
        appraises=any(term.kpi.appraises for term in found),
        stepwise=any(term.kpi.stepwise for term in found),
        undefined_when="it divides by zero, or a KPI in it is undefined",
    )
    if len(kpi.inputs) > _MOST_INPUTS:
        raise InvalidInput(f"with the KPIs in it, the formula has more than {_MOST_INPUTS} inputs")
    if kpi.per_year and (kpi.series or any(term.kpi.is_amount for term in found)):
        raise InvalidInput(
            "a yearly figure can use other yearly ones and mean() of roles, but no series and no amount of the period"
        )
    return kpi


def _kind(kpi: Kpi) -> Kind:
    return "constant" if kpi.is_design else "amount" if kpi.additive else "grows" if kpi.grows else "level"


def _inputs(found: Sequence[Term]) -> dict[str, Form]:
    inputs: dict[str, Form] = {}
    for term in found:
        for name, form in term.kpi.inputs.items():
            label = name if name not in inputs else f"{name} ({len(inputs) + 1})"
            inputs[label] = replace(form, source=term.kpi.source_of(name, term.asset))
    return inputs


def _values(arithmetic: Arithmetic, found: Sequence[Term], *arguments: Any) -> Values:
    given, values = iter(arguments), []
    for term in found:
        kpi, over = term.kpi, copy(arguments[-1])  # which shares its notes
        over.asset = term.asset
        value = kpi.function(*islice(given, len(kpi.inputs)), *[over] * kpi.wants_over)
        values.append(np.broadcast_to(np.asarray(value, dtype=np.float64), len(over.steps)))
        over.note(_IMPOSSIBLE(kpi=kpi.name), np.isfinite(values[-1]) & ~kpi.is_possible(values[-1]))
    return np.where(np.isfinite(values).all(axis=0), arithmetic(values), np.nan)
