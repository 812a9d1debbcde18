"""Uneven sharing: each pile's measured force against the share that a rigid pontoon would give it."""

from collections.abc import Sequence

import numpy as np

from moortwin.alerts.conditions import AlarmKind
from moortwin.core.arrays import Floats
from moortwin.core.clock import MINUTE
from moortwin.core.quantities import Quantity
from moortwin.site.guided_pontoon import GuidedPontoon, Pile
from moortwin.streams.check import Check, Frame, Output, Status
from moortwin.streams.checks.guided_pontoon.loads import SECTION, PileLoads
from moortwin.streams.checks.piled.watch import named_rows
from moortwin.streams.trigger import Trigger
from moortwin.streams.views import Limit, Panel
from moortwin.streams.windows import Bins

WINDOW = 2 * MINUTE
FEWEST_SAMPLES = 30
FEWEST_PEERS = 3
LIGHTEST_LOAD = 0.05  # of the design force; under it, a few millimetres of play decide who carries

SHARE = Quantity("load_share", "1", "RMS force on the pile over its fair share", period=WINDOW)
UNEVEN = AlarmKind(
    "load_share",
    "Pile carries more than its share",
    "Its bracket is jammed, iced or tighter than the others, or its neighbours' brackets are worn.",
    "Inspect the rollers and the play of this bracket and of those next to it.",
    SHARE,
)


def comparable_piles(asset: GuidedPontoon) -> list[Pile]:
    """Those with sensors of their own, if there is the pontoon's motion or enough of them to compare with."""
    piles = [pile for pile in asset.piles if pile.inclination or pile.measures_force]
    return piles if asset.pontoon.motion or len(piles) >= FEWEST_PEERS else []


class SharingCheck(Check):
    """Without the pontoon's motion the shares are taken as equal. They are scaled to the median pile, so that an
    error in the soil's stiffness, which all piles have in common, cancels."""

    name = "load_share"
    quantities = (SHARE,)
    PER_ROW = ("judged",)
    KEPT = ("bins", "trigger")

    def __init__(self, loads: PileLoads) -> None:
        asset, piles = loads.asset, comparable_piles(loads.asset)
        self._loads, self._sources = loads, loads.sources(piles)
        self._piles = np.flatnonzero([pile in piles for pile in loads.piles])
        self._lightest = LIGHTEST_LOAD * asset.pile_design.design_force
        self.rows = tuple(self._sources)
        self.judged = np.zeros(len(piles), np.bool_)
        self.bins = Bins(named_rows(self.rows, ("own", "rigid")), WINDOW)
        self.trigger = Trigger(UNEVEN, self.rows, Limit(1.4, 1.7), asset.limits.load_share, delay=120, clear_delay=600)

    def update(self, frame: Frame, out: Output) -> None:
        loads = self._loads.at(frame)
        own = loads.own[self._piles]
        rigid = np.where(np.isnan(own), np.nan, loads.rigid[self._piles])
        closed = self.bins.feed(frame.time, np.concatenate([own, rigid]) ** 2)
        rms = np.where(closed.count >= FEWEST_SAMPLES, np.sqrt(closed.mean), np.nan)
        for index, start in enumerate(closed.start.tolist()):
            own, rigid = rms[:, index].reshape(2, -1)
            # Motion that was there for only a part of the window says nothing about the rest of it.
            counts = closed.count[:, index].reshape(2, -1)
            fair = self._fair_shares(own, np.where(counts[1] >= 0.9 * counts[0], rigid, np.nan))
            share = own / np.maximum(fair, self._lightest)
            self.judged = np.maximum(own, fair) >= self._lightest
            out.instant(SHARE, self.rows, start, np.where(self.judged, share, np.nan))
            self.trigger.update(np.array([start + WINDOW]), np.where(self.judged, share, np.nan)[:, None], out)

    def _fair_shares(self, own: Floats, rigid: Floats) -> Floats:
        if np.isnan(rigid).all():
            known = own[~np.isnan(own)]
            return np.full_like(own, np.median(known) if known.size >= FEWEST_PEERS else np.nan)
        bearing = rigid >= self._lightest
        return rigid * np.median(own[bearing] / rigid[bearing]) if bearing.sum() >= FEWEST_PEERS else rigid

    def status(self, status: Status) -> None:
        for row in np.flatnonzero(~self.judged):
            status.unavailable(SHARE, self.rows[row], "the last two minutes had too little load, or too little data")

    def describe(self) -> str:
        return f"{SHARE.description}: {', '.join(self.rows)}; {self.trigger.limit.in_words(SHARE)}"

    def channels(self, element: str) -> Sequence[str | None]:
        return self._sources.get(element, ())

    def panels(self) -> list[Panel]:
        return [Panel(SECTION, "Share of the load", "bars", (SHARE,), self.rows, self.trigger.limit)]
