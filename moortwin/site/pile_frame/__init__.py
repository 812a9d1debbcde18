"""A pile installation frame: three or four sleeves that stand on the seabed and guide piles."""

import math
from functools import cached_property
from typing import Annotated, Self

from pydantic import Field, model_validator

from moortwin.core.arrays import Floats
from moortwin.models import levelling, pile_tolerances
from moortwin.models.shims import Status
from moortwin.site.asset import Asset
from moortwin.site.base import Name, SiteProblem, require_unique, unknown
from moortwin.site.pile_frame import parts
from moortwin.site.units import Duration, Force, Length, Positive


class PileFrame(Asset):
    footprint: parts.Footprint
    inclinometer: Annotated[tuple[parts.Inclinometer, ...], parts.OneOrMore, Field(max_length=16)] = ()
    smoothing: Annotated[Duration, Field(ge=0.5, le=60)] = 5.0
    phase: parts.Code | None = None
    hammer_on: parts.Code | None = None
    sleeves: dict[Name, parts.SleeveSensors] = Field(default_factory=dict)
    locations: tuple[parts.Location, ...] = ()
    water_depth: parts.Size | None = None
    stick_up: Length | None = None
    submerged_weight: Annotated[Force, Positive] = 7e6  # assumed
    sleeve: parts.Sleeve = parts.Sleeve()
    pile: parts.Pile = parts.Pile()
    hammer: parts.Hammer = parts.Hammer()
    reference: parts.Reference = parts.Reference()
    operability: parts.Operability = parts.Operability()
    tolerances: parts.Tolerances = parts.Tolerances()
    limits: parts.Limits = parts.Limits()

    @model_validator(mode="after")
    def _names_fit(self) -> Self:
        require_unique("inclinometer", self.inclinometer_ids)
        require_unique("locations", (location.id for location in self.locations))
        for name in self.sleeves:
            if name not in self.sleeve_ids:
                raise SiteProblem(("sleeves", name), unknown("sleeve", name, self.sleeve_ids))
        return self

    @model_validator(mode="after")
    def _levelling_has_a_limit(self) -> Self:
        given = self.limits.tilt is not None and self.limits.tilt.alarm is not None
        if self.inclinometer and not given and math.isnan(self.levelling_budget):
            raise SiteProblem(
                ("footprint", "spacing"),
                "frame deflection is known only from 20 to 32 m; give sleeve.deflection or limits.tilt.alarm",
            )
        if self.levelling_budget <= 0:
            raise SiteProblem(
                ("tolerances", "inclination"),
                "shim play and frame deflection use it all up; check it, sleeve.play and sleeve.deflection",
            )
        return self

    @model_validator(mode="after")
    def _reference_solves(self) -> Self:
        if self.model_fields_set & {"reference", "sleeve"}:
            status = self.reference.forces(self.sleeve).status
            if status is not Status.SOLVED:
                cause = status.name.lower().replace("_", " ")
                raise SiteProblem(
                    ("reference",), f"the reference condition has no solution ({cause}); check its values"
                )
        return self

    def shaken_channels(self) -> frozenset[str]:
        """Every hammer blow reaches these, so a brief jump is no sign of a bad sensor."""
        inclinometers = parts.inclinometer_channels([*self.inclinometer, *(s.pile_inclinometer for s in self.sensors)])
        return frozenset([*inclinometers, *(each.shim_load for each in self.sensors if each.shim_load)])

    @cached_property
    def positions(self) -> Floats:
        return levelling.sleeve_positions(self.footprint.shape, self.footprint.spacing)

    @property
    def sleeve_ids(self) -> tuple[str, ...]:
        return tuple(f"S{number + 1}" for number in range(len(self.positions)))

    @property
    def pair_ids(self) -> tuple[str, ...]:
        return tuple(f"S{first + 1}-S{second + 1}" for first, second in pile_tolerances.pile_pairs(len(self.positions)))

    @property
    def inclinometer_ids(self) -> tuple[str, ...]:
        return tuple(sensor.id or f"I{number + 1}" for number, sensor in enumerate(self.inclinometer))

    @cached_property
    def sensors(self) -> list[parts.SleeveSensors]:
        """For every sleeve, in order."""
        return [self.sleeves.get(name, parts.SleeveSensors()) for name in self.sleeve_ids]

    @property
    def strokes_measured(self) -> bool:
        return all(each.stroke for each in self.sensors)

    @property
    def stroke(self) -> float:
        """As given, or else assumed to be just what levels a 2° slope."""
        return self.sleeve.stroke or levelling.stroke_for_slope(self.positions)

    @property
    def play_angle(self) -> float:
        return pile_tolerances.play_angle(self.sleeve.play, self.sleeve.shim_spacing)

    @property
    def deflection(self) -> float:
        """NaN where it is neither given nor tabulated."""
        given = self.sleeve.deflection
        return pile_tolerances.frame_deflection(self.footprint.spacing) if given is None else given

    @property
    def levelling_budget(self) -> float:
        return pile_tolerances.levelling_budget(self.tolerances.inclination, self.play_angle, self.deflection)

    def location(self, name: str) -> parts.Location:
        """A location, listed or not, with the asset's own values for what it leaves out."""
        listed = next((each for each in self.locations if each.id == name), parts.Location(id=name))
        inherited = {key: getattr(self, key) for key in ("water_depth", "stick_up") if getattr(listed, key) is None}
        return listed.model_copy(update=inherited)
