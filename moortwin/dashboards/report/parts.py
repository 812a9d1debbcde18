"""What a report is made of."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum

from markupsafe import Markup

from moortwin.dashboards.report.wording import NO_VALUE


class Level(IntEnum):
    """In rising order of concern. Unknown is worse than within limits."""

    WITHIN = 0
    UNKNOWN = 1
    REVIEW = 2
    ACTION = 3

    @property
    def label(self) -> str:
        return ("within limits", "not assessed", "review", "action")[self]


@dataclass(frozen=True, slots=True)
class Table:
    """A heading that begins with "#" marks a column of numbers. Rows beyond `most` go to the appendix."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str | Level]]
    note: str = ""
    most: int = 24


@dataclass(frozen=True, slots=True)
class Charts:
    """Drawings side by side, each with its caption."""

    title: str
    drawings: Sequence[tuple[str, Markup]]
    note: str = ""


Part = Table | Charts | str


@dataclass(frozen=True, slots=True)
class Remark:
    """Something that the verdict must say."""

    level: Level
    what: str
    advice: str = ""


@dataclass(frozen=True, slots=True)
class Outcome:
    """A line of the verdict's table: one check, at its worst."""

    check: str
    value: str
    where: str
    limit: str
    level: Level

    @property
    def result(self) -> str:
        return "partly assessed" if self.level == Level.UNKNOWN and self.value != NO_VALUE else self.level.label


@dataclass(slots=True)
class Chapter:
    title: str
    parts: list[Part] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)
    outcomes: list[Outcome] = field(default_factory=list)
