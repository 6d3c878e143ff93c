"""Series proposed for columns, from their names and values. A person confirms them; nothing here is applied.

`names` and `values` judge a column alone, and `flows` those that measure one thing. `accepting` applies them.
"""

from pilotwatch.formats.proposals import flows, timing, values
from pilotwatch.formats.proposals.draft import Draft, Proposal
from pilotwatch.formats.proposals.names import meanings
from pilotwatch.formats.proposals.survey import Survey
from pilotwatch.notes import doubt, info
from pilotwatch.site.model import Site


def propose(found: Survey, site: Site) -> list[Proposal]:
    drafts = []
    for column, meaning in zip(found.columns, meanings([(one.name, one.unit) for one in found.columns]), strict=True):
        draft = Draft(column, meaning, *timing.interval(column), meaning.role, column.unit, meaning.use)
        if not draft.is_regular:
            draft.notes.append(doubt("uneven", "the times are not evenly spaced, so check the interval"))
        values.settle(draft, found.title_unit, site, is_alone=len(found.columns) == 1)
        drafts.append(draft)
    flows.settle_roles(drafts, site)
    values.lend_kinds(drafts)
    values.guess_units(drafts)
    stamps: dict[str, timing.Finding] = {}
    for draft in drafts:
        if draft.interval and (draft.is_regular or found.has_ranges) and draft.kind in ("interval", "mean", None):
            if draft.interval not in stamps:
                stamps[draft.interval] = timing.stamp(found, draft.interval)
            draft.stamp, reason = stamps[draft.interval]
            told = info("stamp", "{stamp} stamps, since {reason}", stamp=draft.stamp, reason=reason)
            draft.notes.append(told if draft.stamp else doubt("stamp_open", reason))
        values.conclude(draft)
    flows.count_each_once(drafts, site)
    return [draft.row() for draft in drafts]
