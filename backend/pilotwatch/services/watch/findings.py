"""A site's findings. The worker stores them after the site has settled, and tells those who asked of new ones."""

import logging
import time
from collections.abc import Sequence
from datetime import timedelta
from typing import Literal, cast

from pilotwatch import times
from pilotwatch.errors import NotFound, Unavailable
from pilotwatch.findings import checks
from pilotwatch.findings.checks import Inspection, PlantCheck
from pilotwatch.findings.evidence import Finding
from pilotwatch.kpis.engine import check_asset
from pilotwatch.kpis.own import catalogue_of
from pilotwatch.rows import Origin
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.services.readers.views import SiteView, view_of, viewed, viewing
from pilotwatch.services.worker import notices
from pilotwatch.services.worker.refresh import ENGINE
from pilotwatch.store import findings, results, sites, subscriptions
from pilotwatch.store.database import Lock, try_lock
from pilotwatch.wording import findings as wording

logger = logging.getLogger(__name__)

_REST = 500  # times the processor time that an inspection took
_LONGEST_REST = timedelta(minutes=15)
_TURN_SECONDS = 0.5
_NEWS = 7 * times.DAY  # a finding that ended earlier is in an old file


class Listed(Finding):
    acknowledged_at: str | None


class Findings(Origin):
    findings: list[Listed]
    checks: list[PlantCheck]


def _inspected(view: SiteView) -> Inspection:
    if view.span is None:
        return {"findings": [], "checks": []}
    window = checks.window_of(view.span)
    targets = [key for key in view.site.targets if key in catalogue_of(view.site)]
    stored = (view.settled_rows(f"comparison/{by}", [key], None) for by in ("total", "month") for key in targets)
    return checks.inspect(view.frame(*window), window, [row for rows in stored for row in rows or ()])


def _listed(view: SiteView, found: Sequence[Finding]) -> list[Listed]:
    seen = findings.acknowledged(view.connection, view.stored.id)
    return [{**one, "acknowledged_at": times.utc_second(seen.get(one["id"]))} for one in found]


def _current(view: SiteView) -> Inspection:
    revision, stored = findings.last(view.connection, view.stored.id)
    return cast("Inspection", stored) if revision == view.derivation.settled_revision else _inspected(view)


def list_findings(
    context: Context,
    caller: Caller,
    site: str,
    *,
    state: Literal["open", "over"] | None = None,
    asset: str | None = None,
    start: str | None = None,
    end: str | None = None,
) -> Findings:
    """Those that touch the period."""
    with viewing(context.settled, caller, site) as view:
        check_asset(view.site, asset)
        inspection, (first, last) = _current(view), view.asked(start, end)
        chosen = [
            one
            for one in inspection["findings"]
            if state in (None, one["state"]) and asset in (None, one["asset"])
            if view.site.instant(one["from"]) < last and first < view.site.instant(one["to"])
        ]
        its = [check for check in inspection["checks"] if asset in (None, check["asset"])]
        return {**view.origin, "findings": _listed(view, chosen), "checks": its}


@viewed
def unattended(view: SiteView) -> list[Listed]:
    return still_open(view)


def still_open(view: SiteView) -> list[Listed]:
    """Not acknowledged, and as the worker last found them."""
    _, stored = findings.last(view.connection, view.stored.id)
    found = _listed(view, stored["findings"] if stored else [])
    return [one for one in found if one["state"] == "open" and not one["acknowledged_at"]]


def acknowledge(context: Context, caller: Caller, site: str, finding: str, *, undo: bool = False) -> None:
    with context.database.transaction() as connection:
        view = view_of(connection, site_for(connection, caller, site, "edit"), is_settled=True)
        if all(one["id"] != finding for one in _current(view)["findings"]):
            raise NotFound("there is no such finding; it may have gone with a correction of the readings")
        findings.acknowledge(connection, view.stored.id, finding, None if undo else str(caller.name))


def inspect_due(context: Context) -> None:
    """For a moment only, so that live readings needn't wait for a worker."""
    until = time.monotonic() + _TURN_SECONDS
    while inspect_next(context) and time.monotonic() < until:
        pass


def inspect_next(context: Context) -> bool:
    """Under the site's lock, so that the grid stays as it is, and with the notices in the same transaction."""
    with context.database.transaction() as connection:
        site_id = findings.next_due(connection, ENGINE)
        if site_id is None or not (
            try_lock(connection, Lock.SETTLING, 0) and try_lock(connection, Lock.REFRESH, site_id)
        ):
            return False
        view, start = view_of(connection, sites.by_id(connection, site_id), is_settled=True), time.thread_time()
        try:
            inspection = _inspected(view)
        except Unavailable:
            raise
        except Exception:
            logger.exception("Site %s could not be inspected", site_id)
            findings.save(connection, site_id, None, None, _LONGEST_REST)
            return True
        rest = min(timedelta(seconds=_REST * (time.thread_time() - start)), _LONGEST_REST)
        is_news = _open(inspection) != _open(findings.last(connection, site_id)[1])
        revision = results.redraw(connection, site_id) if is_news else view.derivation.settled_revision
        findings.save(connection, site_id, revision, inspection, rest)
        _tell(context, view, inspection["findings"])
    return True


def _open(inspection: Inspection | None) -> set[str]:
    return {one["id"] for one in (inspection["findings"] if inspection else ()) if one["state"] == "open"}


def _tell(context: Context, view: SiteView, found: Sequence[Finding]) -> None:
    connection, site_id = view.connection, view.stored.id
    recent = {one["id"]: one for one in found if view.site.instant(one["to"]) > times.now() - _NEWS}
    new = findings.make_known(connection, site_id, recent)
    addresses = subscriptions.addresses(connection, site_id, "findings") if new else []
    for one in (recent[key] for key in recent if key in new):
        lines = [f"{wording.when(one)}. {wording.figures(one)}", one["text"]]
        notice = notices.letter(view.site, "finding", one["title"], lines, "/findings")
        notices.tell_members(context, connection, site_id, addresses, notice)
