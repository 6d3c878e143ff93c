"""The baseline from the series marked `scenario: baseline`. Other flows are as measured."""

from dataclasses import replace

import numpy as np

from pilotwatch.baselines.marks import IS_MADE, marked
from pilotwatch.grid.frame import Frame, hiding
from pilotwatch.notes import MissingInput, info
from pilotwatch.site.model import Site
from pilotwatch.site.series import Series

_THE_REST = info("rest_as_measured", "Any other meter in it is as measured.")


def simulated_frame(site: Site, future: Frame, same_dates: Frame | None) -> Frame:
    """A simulation that is dated in the baseline period, and not in the future, is moved to the same dates."""
    simulated = {key: series for key, series in site.series.items() if series.scenario}
    if not simulated:
        raise MissingInput.setting("a series with `scenario: baseline`")
    series, positive = dict(future.series), dict(future.positive)
    for key in simulated:
        source = same_dates if same_dates and np.isnan(series[key].values).all() else future
        where = "" if source is future else ", on the same dates of the baseline period"
        note = info("simulated", "{series} is simulated{where}.", series=key, where=where)
        series[key] = marked(source.series[key], IS_MADE).noting(note, _THE_REST)
        if key in positive:
            positive[key] = replace(series[key], values=source.positive[key].values)
    replaced = [
        key
        for key, measured in site.series.items()
        if not measured.scenario and any(_stands_for(site, one, measured) for one in simulated.values())
    ]
    view = hiding(site, replaced)
    made = replace(future, site=view, series=series, positive=positive, before=None, is_measured=False)
    return replace(made, scenario="baseline", priced_by=future)


def _stands_for(site: Site, simulated: Series, measured: Series) -> bool:
    if simulated.role == "grid_net" and measured.role in ("grid_import", "grid_export"):
        return True
    return (
        (simulated.role, simulated.asset) == (measured.role, measured.asset)
        and (simulated.use is None or measured.use in (None, simulated.use))
        and site.carrier_of(simulated) == site.carrier_of(measured)
    )
