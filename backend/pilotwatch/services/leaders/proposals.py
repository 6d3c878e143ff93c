"""Proposing series for a table's columns, or for the names that a gateway sends."""

from typing import BinaryIO

import numpy as np
from typing_extensions import TypedDict

from pilotwatch import times
from pilotwatch.formats.batch import ReadOptions, Understood
from pilotwatch.formats.proposals import propose, timing
from pilotwatch.formats.proposals.draft import Proposal
from pilotwatch.formats.proposals.survey import MOST_COLUMNS, Observed, Survey, local_clock, survey
from pilotwatch.formats.unit_text import split_unit
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.services.sites import get_site
from pilotwatch.store import reading, sites

_LATEST_READINGS = 500


class Proposals(TypedDict):
    site_version: int
    columns: list[Proposal]


class FileProposals(Proposals):
    """`option` is the one that would settle a warning."""

    understood: Understood
    warnings: list[str]
    option: str | None


def for_file(context: Context, caller: Caller, site: str, file: BinaryIO, options: ReadOptions) -> FileProposals:
    """Stores nothing."""
    stored = get_site(context, caller, site, "edit")
    found = survey(file, stored.file, options)
    warnings, option = [], None
    if found.left_out:
        warnings.append(f"{found.left_out} more columns are not shown; assign these, then drop the file again")
    if found.zone and found.columns and timing.ignores_summer_time(found):
        option = "timezone"
        warnings.append(
            f"the file has rows in the hour that {found.zone.name} skips in spring, so its clock keeps no summer time; "
            "set `timezone` to UTC, or to a fixed zone such as Etc/GMT-1"
        )
    proposals = Proposals(site_version=stored.version, columns=propose(found, stored.file))
    return {**proposals, "understood": found.understood, "warnings": warnings, "option": option}


def for_unassigned(context: Context, caller: Caller, site: str) -> Proposals:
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
    return {"site_version": stored.version, "columns": propose(Survey(columns, is_excerpt=True), stored.file)}
