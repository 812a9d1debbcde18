"""A moored asset, and the rules that tie its sections together."""

from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from moortwin.site.asset import Asset
from moortwin.site.base import Name, SiteProblem, require_unique, unknown
from moortwin.site.fairlead import Bending, Viv
from moortwin.site.moored.geometry import Hung, breaking_load, hang
from moortwin.site.moored.parts import Body, Group, Limits, Line, LineType
from moortwin.site.turret import Turret
from moortwin.site.units import Length, Positive

DEPTH_TOLERANCE = 0.1  # of the water depth, for a buried anchor or a sloping seabed

_UNNAMED_BODY = Body.model_construct(id="body")


class Moored(Asset):
    kind: Literal["moored"]
    water_depth: Annotated[Length, Positive] | None = None
    bodies: list[Body] = Field(default_factory=list)
    line_types: dict[Name, LineType] = Field(default_factory=dict)
    lines: list[Line] = Field(min_length=1, max_length=500)
    groups: list[Group] = Field(default_factory=list)
    limits: Limits = Limits.model_construct()
    bending: Bending | None = None
    viv: Viv | None = None
    turret: Turret | None = None

    def body_of(self, line: Line) -> Body:
        """A line need not name its body where there is at most one."""
        return next((body for body in self.bodies if line.body in (None, body.id)), _UNNAMED_BODY)

    def breaking_loads(self) -> dict[str, float]:
        loads = {line.tension: breaking_load(line, self.line_types) for line in self.lines}
        return {str(cell): load for cell, load in loads.items() if cell and load}

    @cached_property
    def hung(self) -> tuple[Hung | None, ...]:
        """Each line at rest; None where the site file does not give enough."""
        found = []
        for index, line in enumerate(self.lines):
            try:
                found.append(hang(line, self.line_types, self.body_of(line).position))
            except ValueError as error:
                raise SiteProblem(("lines", index), f"line {line.id} is impossible: {error}") from None
        return tuple(found)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for field in ("bodies", "lines", "groups"):
            require_unique(field, (part.id for part in getattr(self, field)))
        for index, line in enumerate(self.lines):
            self._check_references(index, line)
            self._check_anchor(index, line)
        self._check_groups()
        self._check_optional_sections()
        _ = self.hung
        return self

    def _check_references(self, index: int, line: Line) -> None:
        bodies = [body.id for body in self.bodies]
        if "/" in line.id:
            raise SiteProblem(("lines", index, "id"), "a line's id cannot hold /, which parts it from its segments")
        if line.body is None and len(bodies) > 1:
            raise SiteProblem(("lines", index), f"line {line.id} needs its 'body'; choose from {', '.join(bodies)}")
        if line.body is not None and line.body not in bodies:
            raise SiteProblem(("lines", index, "body"), unknown("body", line.body, bodies))
        if twin := next(
            (other for other in self.lines[:index] if line.tension and other.tension == line.tension), None
        ):
            raise SiteProblem(("lines", index, "tension"), f"line {twin.id} has this load cell too; give each its own")
        for position, segment in enumerate(line.segments):
            place = ("lines", index, "segments", position)
            if segment.type not in self.line_types:
                raise SiteProblem((*place, "type"), unknown("line type", segment.type, self.line_types))
            if segment.corrosion and self.line_types[segment.type].diameter is None:
                raise SiteProblem((*place, "corrosion"), f"corrosion needs the 'diameter' of type {segment.type}")

    def _check_anchor(self, index: int, line: Line) -> None:
        if line.anchor and self.water_depth and -line.anchor[2] > (1 + DEPTH_TOLERANCE) * self.water_depth:
            raise SiteProblem(
                ("lines", index, "anchor"),
                f"line {line.id} is impossible: its anchor is {-line.anchor[2]:g} m down in {self.water_depth:g} m of "
                "water; correct it, or give the greatest depth as 'water_depth'",
            )

    def _check_groups(self) -> None:
        bodies, taken = [body.id for body in self.bodies], set()
        for index, group in enumerate(self.groups):
            for name in group.bodies:
                if name not in bodies:
                    raise SiteProblem(("groups", index, "bodies"), unknown("body", name, bodies))
                if name in taken:
                    raise SiteProblem(("groups", index, "bodies"), f"body {name} is listed twice; it has one group")
                taken.add(name)

    def _check_optional_sections(self) -> None:
        if self.limits.pretension_drift.current_below and not self.weather.current_speed:
            raise SiteProblem(("limits", "pretension_drift", "current_below"), "bind weather.current_speed for this")
        lines = [line.id for line in self.lines]
        by_line = {
            ("bending", "lines"): list(self.bending.lines if self.bending else ()),
            ("turret", "anchor_capacities"): list(self.turret.anchor_capacities if self.turret else ()),
        }
        for place, names in by_line.items():
            for name in names:
                if name not in lines:
                    raise SiteProblem((*place, name), unknown("line", name, lines))
        if self.turret is None:
            return
        if len(self.bodies) != 1:
            raise SiteProblem(("turret",), "a turret asset has exactly one body, the turret")
        if (motion := self.bodies[0].motion) and motion.yaw and motion.yaw == self.turret.heading:
            raise SiteProblem(("bodies", 0, "motion", "yaw"), "the turret does not turn with the hull; leave 'yaw' out")
