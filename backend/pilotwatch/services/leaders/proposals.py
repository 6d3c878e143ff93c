"""Proposing series for a table's columns, or for the names that a gateway sends."""

from dataclasses import asdict
from typing import Any, BinaryIO

import numpy as np

from pilotwatch import times
from pilotwatch.formats.batch import ReadOptions
from pilotwatch.formats.proposals import propose, timing
from pilotwatch.formats.survey import MOST_COLUMNS, Observed, Survey, local_clock, survey
from pilotwatch.formats.unit_text import split_unit
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.services.sites import get_site
from pilotwatch.store import reading, sites

_LATEST_READINGS = 500


def for_file(context: Context, caller: Caller, site: str, file: BinaryIO, options: ReadOptions) -> dict[str, Any]:
    """Stores nothing."""
    stored = get_site(context, caller, site, "edit")
    found = survey(file, stored.file, options)
    warnings = []
    if found.left_out:
        warnings.append(f"{found.left_out} more columns are not shown; assign these, then drop the file again")
    if found.columns and timing.ignores_summer_time(found):
        warnings.append(
            f"the file has rows in the hour that {found.zone} skips in spring, so its clock keeps no summer time; "
            "set `timezone` to UTC, or to a fixed zone such as Etc/GMT-1"
        )
    columns = [asdict(proposal) for proposal in propose(found, stored.file)]
    return {"site_version": stored.version, "understood": found.understood, "columns": columns, "warnings": warnings}


def for_unassigned(context: Context, caller: Caller, site: str) -> dict[str, Any]:
    """From the latest readings of each stored name that the site file doesn't know."""
    columns = []
    with context.database.transaction() as connection:
        stored = site_for(connection, caller, site, "edit")
        ids = {name: n for name, n in sites.series_ids(connection, stored.id).items() if not stored.file.key_for(name)}
        extents = reading.extents(connection, ids.values())
        for name in [name for name in ids if ids[name] in extents][:MOST_COLUMNS]:
            last = extents[ids[name]][1]
            by_unit = reading.around(connection, ids[name], last, last + times.SECOND, _LATEST_READINGS)
            unit, latest = max(by_unit.items(), key=lambda item: len(item[1].times))
            order = np.argsort(latest.times)
            clock = local_clock(latest.times[order], stored.file.timezone)
            columns.append(Observed(name, unit or split_unit(name)[1], clock, latest.values[order], is_whole=False))
    proposals = propose(Survey(columns, is_excerpt=True), stored.file)
    return {"site_version": stored.version, "columns": [asdict(proposal) for proposal in proposals]}
