"""Follows the phase and the location, and cuts each frame into stretches in which neither changes."""

from dataclasses import fields
from itertools import pairwise

import numpy as np

from moortwin.alerts.conditions import AlarmKind, Condition
from moortwin.core.errors import InputError
from moortwin.core.quantities import Quantity
from moortwin.core.state import State
from moortwin.core.words import counted
from moortwin.site.base import unknown
from moortwin.site.pile_frame import PileFrame
from moortwin.site.pile_frame.phases import ON_SEABED, Phase
from moortwin.streams.check import Check, Command, Frame, Origin, Output, Status
from moortwin.streams.checks.pile_frame.base import FRAME, Progress, Stage, Stretch
from moortwin.streams.checks.pile_frame.commands import SetLocation, SetPhase
from moortwin.streams.checks.pile_frame.readings import Sensors

CODES = ", ".join(f"{phase.value} {phase.words}" for phase in Phase if phase is not Phase.UNKNOWN)
PHASE = Quantity("phase", "1", f"Phase of the work: {CODES}")
BAD_CODE = AlarmKind(
    "phase",
    "Phase is unknown",
    f"The phase channel sent a value that is none of its codes ({CODES}), so every check is running.",
    "Set the phase by hand, and have the channel mended.",
)


class Campaign(Check):
    """The phase is whichever changed last: the channel or the operator's word. Lowering begins the next location."""

    name = "campaign"
    quantities = (PHASE,)
    commands = (SetPhase, SetLocation)
    KEPT = ("phase", "code", "visit", "location", "piling_began", "set_by", "sensors")

    def __init__(self, asset: PileFrame) -> None:
        self._asset, self._row = asset, asset.rows([asset.phase])[0]
        self.sensors = Sensors(asset)
        self.phase: int = Phase.UNKNOWN.value
        self.code = np.nan  # the channel's last value
        self.visit, self.piling_began, self.set_by = 1, False, ""
        self.location = asset.locations[0].id if asset.locations else "Location 1"
        self.progress = Progress(self._stage())

    def restore(self, state: State) -> None:
        super().restore(state)
        self.progress.stage = self._stage()

    def update(self, frame: Frame, out: Output) -> None:
        codes = frame.aligned[self._row]
        known = np.flatnonzero(~np.isnan(codes))
        changes = set(known[np.diff(codes[known], prepend=self.code) != 0].tolist())
        self.progress.stretches = []
        for start, end in pairwise(sorted({0, *changes, len(codes)})):
            if start in changes:
                self.code = float(codes[start])
                self._follow_channel(int(frame.time[start]), out)
            part = _columns(frame, slice(start, end))
            stage = self.progress.stage
            readings = self.sensors.read(part, stage.location)
            self.progress.stretches.append(Stretch(stage, part, readings))
            if readings and self.phase != Phase.UNKNOWN:
                out.result(PHASE, FRAME, readings.time, np.full((1, len(readings.time)), float(self.phase)))

    def command(self, command: Command, origin: Origin, out: Output) -> None:
        self.progress.refusal = self._refusal(command)
        if self.progress.refusal:
            raise InputError(self.progress.refusal)
        if isinstance(command, SetPhase):
            self._set_phase(Phase[command.phase.upper()], origin.user, origin.sample_time, out)
        elif isinstance(command, SetLocation):
            if self.piling_began and not command.rename:
                self._begin(command.name)
            self.location = command.name
            self.progress.stage = self._stage()

    def status(self, status: Status) -> None:
        status.text("frame", "location", self.location)
        if self.phase == Phase.UNKNOWN:
            status.text("frame", "phase", "not set, so every check is running")
            status.unavailable(PHASE, "frame", "no phase has been set")
        else:
            status.text("frame", "phase", Phase(self.phase).words)
            status.value(PHASE, FRAME, [self.phase])

    def describe(self) -> str:
        source = f"channel {self._asset.phase} or the operator" if self._asset.phase else "the operator"
        locations = counted(len(self._asset.locations), "location")
        return f"Phase, set by {source}; until it is set, every check runs. {locations} listed"

    def _follow_channel(self, time: int, out: Output) -> None:
        phase = next((each for each in Phase if each == self.code), Phase.UNKNOWN)
        self._set_phase(phase, f"channel {self._asset.phase}", time, out)
        if phase is Phase.UNKNOWN:
            out.condition(Condition(BAD_CODE, "frame", time, "warning"))

    def _set_phase(self, phase: Phase, by: str, time: int, out: Output) -> None:
        if self.phase == Phase.UNKNOWN and phase is not Phase.UNKNOWN:
            out.condition(Condition(BAD_CODE, "frame", time, None))
        # Straight back from retrieving to the piles is a slip being undone, not a new location.
        set_down = (self.phase == Phase.ON_DECK and phase in ON_SEABED - {Phase.UNKNOWN}) or (
            self.phase == Phase.RETRIEVING and phase is Phase.LEVELLING
        )
        if self.piling_began and (phase is Phase.LOWERING or set_down):
            self._begin(self._next_location())
        self.phase, self.set_by = phase.value, by
        self.piling_began |= phase in (Phase.STABBING, Phase.DRIVING)
        self.progress.stage = self._stage()

    def _refusal(self, command: Command) -> str | None:
        if not isinstance(command, SetLocation):
            return None
        listed = [location.id for location in self._asset.locations]
        if listed and command.name not in listed:
            return f"{unknown('location', command.name, listed)} (from 'locations' in the site file)"
        if self.piling_began and not command.rename and self.phase not in (Phase.ON_DECK, Phase.RETRIEVING):
            return f"the frame is still at {self.location}; set the phase to retrieving first, or rename this location"
        return None

    def _begin(self, location: str) -> None:
        self.visit, self.location, self.piling_began = self.visit + 1, location, False

    def _next_location(self) -> str:
        following = dict(pairwise(location.id for location in self._asset.locations))
        return following.get(self.location, f"Location {self.visit + 1}")

    def _stage(self) -> Stage:
        return Stage(Phase(self.phase), self.visit, self._asset.location(self.location), self.set_by)


def _columns(frame: Frame, columns: slice) -> Frame:
    return Frame(**{each.name: getattr(frame, each.name)[..., columns] for each in fields(frame)})
