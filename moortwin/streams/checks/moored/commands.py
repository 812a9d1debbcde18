"""What an operator may say about a line."""

from typing import Annotated, ClassVar

from pydantic import Field

from moortwin.core.errors import InputError
from moortwin.site.base import Name, unknown
from moortwin.site.moored import Layout
from moortwin.site.units import Duration
from moortwin.streams.check import Command


class LineCommand(Command):
    element: Name = Field(description="The line")
    note: str = Field(default="", max_length=2000, description="Work order or other reference")


class LineOutOfService(LineCommand):
    """Declare a line out of service. It is no longer checked, and the damaged condition applies to the others."""

    action: ClassVar[str] = "line_out_of_service"


class LineInService(LineCommand):
    """Return a line to service that was taken out, or found parted and has been repaired or found whole."""

    action: ClassVar[str] = "line_in_service"


class Baseline(Command):
    """Judge drift from the tension of the coming minutes: for commissioning, and after re-tensioning."""

    action: ClassVar[str] = "baseline"
    element: Name | None = Field(default=None, description="The line; all of them if left out")
    over: Annotated[Duration, Field(ge=30)] = Field(default=600.0, description="How long to average, such as 10 min")
    note: str = Field(default="", max_length=2000, description="Work order or other reference")


class ClearBaseline(Command):
    """Judge drift from the design's pretension again."""

    action: ClassVar[str] = "clear_baseline"
    element: Name | None = Field(default=None, description="The line; all of them if left out")


def line_index(name: str, lines: tuple[str, ...]) -> int:
    if name not in lines:
        raise InputError(unknown("line", name, lines))
    return lines.index(name)


def line_and_segment(name: str, layout: Layout) -> tuple[int, int | None]:
    """The indices of what a name such as L1/top stands for; no segment if it names the whole line."""
    line = line_index(name.partition("/")[0], layout.lines)
    if "/" not in name:
        return line, None
    parts = [f"{layout.lines[line]}/{segment.id}" for segment in layout.asset.lines[line].segments]
    if name not in parts:
        raise InputError(unknown("segment", name, parts))
    return line, parts.index(name)
