"""One carrier's supplies and who takes from which, step by step. Electricity, heat and cold all follow these rules."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from pilotwatch.balance import assets, storage
from pilotwatch.balance.succession import any_active
from pilotwatch.grid.flow import Flow, chosen, combine, per, pro_rata, times, total
from pilotwatch.grid.frame import Frame
from pilotwatch.notes import caution
from pilotwatch.times import Instants, Mask

_UNTRACED_SHARE = 0.1  # of a store's discharge; less is what it held at the start, or the meters' error
_UNTRACED = caution(
    "untraced_discharge",
    "Part of what is discharged was not charged in the two weeks before, and counts as from the site's own sources.",
)


@dataclass(frozen=True, eq=False)
class Supply:
    """What one source puts on a bus, for one use or for any."""

    kind: str  # an asset type, a network, `backup` or `undeclared`; `unknown` is heat from any of its `candidates`
    flow: Flow
    asset: str | None = None
    use: str | None = None
    candidates: tuple["Supply", ...] = ()

    @property
    def is_bought(self) -> bool:
        return self.kind in ("electricity", "district_heat", "district_cooling", "undeclared")

    def in_service(self, frame: Frame) -> Mask:
        """As its asset, or as the site's meters of it. What has neither is always there."""
        if self.asset:
            return assets.in_service(frame, self.asset)
        if self.kind == "pv" and (arrays := assets.of_type(frame.site, ["pv"])):
            return reduce(np.logical_or, (assets.in_service(frame, name) for name in arrays))
        role = {"solar_thermal": "solar_heat", "pv": "pv_generation"}.get(self.kind, self.kind)
        keys = [key for key, series in frame.site.series.items() if series.role == role]
        return any_active(frame, keys) if keys else np.ones(len(frame.times), dtype=bool)


@dataclass(frozen=True, eq=False, kw_only=True)
class Store(Supply):
    """Its flow is the discharge. The kind `remainder` stands for pipes, and for tanks that have no meter."""

    charge: Flow


class Feed(NamedTuple):
    """Heat that a converter takes from particular sources, as far as they give it."""

    to: Supply
    wanted: Flow
    sources: Sequence[Supply]
    bypass: Sequence[Supply] = ()  # these charge its store first, and give it directly what the store doesn't


Draw = dict[Supply, Flow]  # how much comes from each
Content = Callable[[Frame, Supply], Flow | None]  # of something, in each kWh of a supply; None if there never is any


@dataclass
class Sharing:
    left: Draw  # for the demand
    fed: dict[Supply, Draw] = field(default_factory=dict)
    exported: Draw = field(default_factory=dict)
    charged: dict[Supply, Draw] = field(default_factory=dict)

    def draw(self, wanted: Flow, *tiers: Sequence[Supply]) -> Draw:
        """From one tier after the other, and within a tier pro rata."""
        drawn = {}
        for tier in filter(None, tiers):
            offers = {supply: self.left[supply].positive() for supply in tier}
            offered = total(offers.values())
            taken = combine(np.minimum, wanted.positive(), offered)
            for supply, offer in offers.items():
                drawn[supply] = pro_rata(taken, offer, offered)
                self.left[supply] -= drawn[supply]
            wanted -= taken
        return drawn


@dataclass(frozen=True, eq=False)
class Bus:
    frame: Frame
    supplies: Sequence[Supply]
    stores: Sequence[Store]
    export: Flow | None
    earlier: Callable[[], "Bus | None"]  # the same bus in the weeks before the frame
    feeds: Sequence[Feed] = ()
    _matches: dict[Store, storage.Matches] = field(default_factory=dict, init=False)

    @cached_property
    def sharing(self) -> Sharing:
        """Export and stores take the site's own production first, so what is bought goes to the demand first."""
        sharing = Sharing({supply: supply.flow for supply in (*self.supplies, *self.stores)})
        own, bought = ([one for one in self.supplies if one.is_bought == is_bought] for is_bought in (False, True))
        stores = [store for store in self.stores if store.kind != "remainder"]
        sharing.fed = {feed.to: sharing.draw(feed.wanted, feed.sources) for feed in self.feeds}
        if self.export:
            sharing.exported = sharing.draw(
                self.export, own, stores, [one for one in bought if one.kind != "electricity"]
            )
        for store in stores:
            feeds = [feed for feed in self.feeds if store in feed.sources]
            suited = [one for one in own if one.use in (None, store.use or one.use)]
            suited = [one for one in suited if not (feeds and one in sharing.fed)]
            first = [one for one in suited if any(one in feed.bypass for feed in feeds)]
            then = [one for one in suited if one not in first]
            sharing.charged[store] = sharing.draw(store.charge, first, then, bought)
            from_other_stores = store.charge - self.frame.sum(sharing.charged[store].values())
            sharing.draw(from_other_stores, stores)
        for feed in (feed for feed in self.feeds if feed.bypass):
            sharing.fed[feed.to] |= sharing.draw(feed.wanted - total(sharing.fed[feed.to].values()), feed.bypass)
        for store in (store for store in self.stores if store.kind == "remainder"):
            sharing.charged[store] = sharing.draw(store.charge, [*own, *bought, *stores])
        return sharing

    def amount(self, content: Content, draw: Draw) -> Flow | None:
        """How much of something there is in a draw."""
        amount = None
        for supply, flow in draw.items():
            per_kwh = self._stored(content, supply) if isinstance(supply, Store) else content(self.frame, supply)
            if per_kwh:
                amount = amount + times(flow, per_kwh) if amount else times(flow, per_kwh)
        return amount

    def mix(self, content: Content, draw: Draw) -> Flow | None:
        """The same in each kWh."""
        amount = self.amount(content, draw)
        return amount and per(amount, self.frame.sum(draw.values()))

    def _stored(self, content: Content, store: Store) -> Flow | None:
        """In each kWh of its discharge."""
        if (charged := self.mix(content, self.sharing.charged[store])) is None:
            return None
        history = [*self._earlier(content, store), (self.frame.times, store, charged)]
        charge = np.concatenate([one.charge.values for _, one, _ in history])
        per_kwh = np.concatenate([mix.values for _, _, mix in history])
        usual = self._usual(content, store)
        found = combine(np.add, charged, usual)  # for its marks and notes
        seen = np.append(per_kwh[charge > 0], usual.values[store.flow.values > 0])
        if len(seen) and np.ptp(seen) < 1e-12:  # all of one kind, so it doesn't matter which charge comes back
            return replace(found, values=np.full(len(self.frame.times), seen[0]))
        if store not in self._matches:
            discharge = np.concatenate([one.flow.values for _, one, _ in history])
            self._matches[store] = storage.match(np.concatenate([when for when, _, _ in history]), charge, discharge)
        steps = len(self.frame.times)
        traced, carried = (self._matches[store].carry(each)[-steps:] for each in (np.ones(len(per_kwh)), per_kwh))
        rest = np.where(np.isclose(store.flow.values, traced), 0.0, store.flow.values - traced)
        found = replace(found, values=carried + np.where(rest == 0, 0.0, rest * usual.values))
        if store.kind != "remainder" and np.nansum(rest) > _UNTRACED_SHARE * np.nansum(store.flow.values):
            found = found.noting(_UNTRACED)
        return per(found, store.flow)

    def _earlier(self, content: Content, store: Store) -> Iterator[tuple[Instants, Store, Flow]]:
        """The same store in the weeks before the frame, with what was in its charge."""
        if (before := self._before) is None:
            return
        for past in before.stores:
            if (past.kind, past.asset, past.use) == (store.kind, store.asset, store.use):
                mix = before.mix(content, before.sharing.charged[past])
                yield before.frame.times, past, mix or before.frame.constant(0.0)

    @cached_property
    def _before(self) -> "Bus | None":
        return self.earlier()

    def _usual(self, content: Content, store: Store) -> Flow:
        """For a discharge whose charge was not seen: the sun's, else that of the first own source in service."""
        suited = [one for one in self.sharing.charged[store] if not isinstance(one, Store)]
        suited.sort(key=lambda one: (one.is_bought, one.kind not in ("pv", "solar_thermal")))
        usual, is_open = self.frame.constant(0.0), np.ones(len(self.frame.times), dtype=bool)
        for supply in suited:
            if (its := is_open & supply.in_service(self.frame)).any():
                usual, is_open = (
                    chosen(its, content(self.frame, supply) or self.frame.constant(0.0), usual),
                    is_open & ~its,
                )
        if store.kind != "remainder":
            return usual
        running = {one: one.flow.positive() for one in suited}
        now = self.mix(content, running) or self.frame.constant(0.0)
        return chosen(self.frame.sum(running.values()).values > 0, now, usual)
