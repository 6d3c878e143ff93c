"""Load-duration curves."""

from typing import Any

import numpy as np

from pilotwatch.errors import InvalidInput
from pilotwatch.grid.flow import Flow, MissingInput
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.engine import check_asset
from pilotwatch.kpis.inputs import find
from pilotwatch.rows import tidy
from pilotwatch.site.fields import suggestion
from pilotwatch.site.roles import POWER, ROLES
from pilotwatch.times import Mask, iso

CURVES = {name: role.label for name, role in ROLES.items() if role.quantity == POWER} | {"net_export": "Net export"}


def load_of(frame: Frame, role: str, asset: str | None) -> Flow:
    if role not in CURVES:
        raise InvalidInput(f"{role[:60]!r} is not an energy role; {suggestion(role[:60], CURVES)}")
    check_asset(frame.site, asset)
    if asset is None and role in ROLES and ROLES[role].scope == "asset":
        raise InvalidInput(f"the role {role} belongs to an asset: add `asset`")
    if asset is not None and role not in ROLES:
        raise InvalidInput(f"{role} belongs to the site: leave `asset` out")
    try:
        return find(frame, role, asset).measured()
    except MissingInput as reason:
        raise InvalidInput(f"this site has no {role}. {reason}") from None


def duration_curve(frame: Frame, flow: Flow, counted: Mask, window: tuple[int, int], points: int) -> dict[str, Any]:
    """`values[k]` is met or exceeded for `hours[k]`. The peak and the lowest step are always among the points."""
    falling = np.sort(flow.values[counted])[::-1]
    places = np.unique(np.linspace(0, len(falling) - 1, min(points, len(falling))).round().astype(int))
    start, end = window
    return {
        "from": iso(start, frame.site.timezone),
        "to": iso(end, frame.site.timezone),
        "unit": "kW",
        "coverage": tidy(100 * len(falling) * frame.site.step_length / (end - start)),
        "note": " ".join(flow.notes) or None,
        "median": tidy(float(np.median(falling))) if len(falling) else None,
        "hours": [tidy(hours) for hours in (places + 1) * frame.step_hours],
        "values": [tidy(value) for value in falling[places]],
    }
