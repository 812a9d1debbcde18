"""Reads a MoorDyn v1 or v2 input file into its line types, bodies, points, lines, options and outputs."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from moortwin.core.errors import InputError

# A section is known by a phrase between dashes. The first match wins, so longer phrases come first.
SECTIONS = {
    "line types": ("LINE TYPES", "LINE DICTIONARY"),
    "rod types": ("ROD TYPES", "ROD DICTIONARY"),
    "bodies": ("BODIES", "BODY LIST", "BODY PROPERTIES"),
    "rods": ("RODS", "ROD LIST", "ROD PROPERTIES"),
    "points": ("POINTS", "POINT LIST", "POINT PROPERTIES", "CONNECTION PROPERTIES", "NODE PROPERTIES", "CONNECTS"),
    "lines": ("LINES", "LINE LIST", "LINE PROPERTIES"),
    "options": ("OPTIONS",),
    "outputs": ("OUTPUT",),
}
COUNTS = ("ntypes", "nconnects", "nlines")  # the Fortran v1 format counts each table's rows first
LARGEST = 1e15


@dataclass(frozen=True)
class Row:
    """The words of one line of the file, and where it is."""

    place: str
    words: list[str]

    def error(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}")

    def word(self, column: int, name: str) -> str:
        if column >= len(self.words):
            raise self.error(f"{name} (column {column + 1}) is missing. Give every column a value.")
        return self.words[column]

    def number(self, column: int, name: str) -> float:
        word = self.word(column, name)
        value = to_number(word)
        if value is None:
            raise self.error(f"{name} (column {column + 1}) is {word!r}. Write a finite number there.")
        return value

    def positive(self, column: int, name: str) -> float:
        value = self.number(column, name)
        if value <= 0:
            raise self.error(f"{name} (column {column + 1}) is {value:g}. It must be above zero.")
        return value

    def vector(self, column: int, names: str) -> tuple[float, float, float]:
        x, y, z = (self.number(column + offset, name) for offset, name in enumerate(names.split()))
        return x, y, z


@dataclass(frozen=True)
class Point:
    row: Row
    attachment: str  # "fixed", "vessel", "free", or "body<n>"
    position: tuple[float, float, float]
    mass: float
    volume: float
    has_force: bool


@dataclass(frozen=True)
class Line:
    id: str
    type: str
    ends: tuple[str, str]  # point numbers, or a rod end such as "R1A"
    length: float


@dataclass
class MoorDynFile:
    name: str
    title: str = ""
    version_1: bool = False
    line_types: dict[str, Row] = field(default_factory=dict)
    bodies: dict[str, Row] = field(default_factory=dict)
    points: dict[str, Point] = field(default_factory=dict)
    lines: list[Line] = field(default_factory=list)
    options: dict[str, Row] = field(default_factory=dict)  # by lower-case key; the value is the row's first word
    outputs: list[str] = field(default_factory=list)
    other_sections: list[str] = field(default_factory=list)

    def option(self, *keys: str) -> Row | None:
        return next((self.options[key] for key in keys if key in self.options), None)


def to_number(word: str) -> float | None:
    """A number as Fortran or C writes it, or None."""
    try:
        value = float(word.lower().replace("d", "e"))
    except ValueError:
        return None
    return value if math.isfinite(value) and abs(value) < LARGEST else None


def parse(text: str, name: str) -> MoorDynFile:
    """`name` is what error messages call the file."""
    sections = _split(text, name)
    for needed in ("line types", "points", "lines"):
        if not list(_table(sections.get(needed, []))):
            raise InputError(
                f"{name}: found no {needed.upper()} table. A MoorDyn input file has a dashed heading such as "
                f"'--- {SECTIONS[needed][0]} ---', a row of column names, a row of units, and then the entries."
            )
    file = MoorDynFile(name, title=" ".join(sections[""][0].words) if sections[""] else "")
    file.line_types = _keyed(sections["line types"], "line type")
    file.bodies = _keyed(sections.get("bodies", []), "body")
    file.version_1 = _is_version_1(sections["lines"])
    file.points = {key: _point(row, file.version_1) for key, row in _keyed(sections["points"], "point").items()}
    file.lines = [_line(key, row, file) for key, row in _keyed(sections["lines"], "line").items()]
    file.options = {row.words[1].lower(): row for row in sections.get("options", []) if len(row.words) > 1}
    file.outputs = list(_outputs(sections.get("outputs", [])))
    known = ("", "line types", "bodies", "points", "lines", "options", "outputs")
    file.other_sections = [key.upper() for key, rows in sections.items() if key not in known and list(_table(rows))]
    return file


def _split(text: str, name: str) -> dict[str, list[Row]]:
    """Rows by section. Front matter is under ""."""
    sections: dict[str, list[Row]] = {"": []}
    rows = sections[""]
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), start=1):
        if line.lstrip().startswith("---"):
            heading = " ".join(line.replace("-", " ").upper().split())
            key = next((key for key, phrases in SECTIONS.items() if any(p in heading for p in phrases)), None)
            if len(sections) == 1 and key not in ("line types", "points", "lines", "bodies", "rod types"):
                continue
            rows = sections.setdefault(key or heading.lower() or "unnamed", [])
        # "#" starts a comment, except in a row of units such as "(#)".
        elif words := re.split(r"(?<![(\w/])#", line)[0].split():
            rows.append(Row(f"{name}, line {number}", words))
    return sections


def _without_count(rows: list[Row]) -> list[Row]:
    counted = rows and len(rows[0].words) > 1 and rows[0].words[1].lower() in COUNTS
    return rows[1:] if counted else rows


def _table(rows: list[Row]) -> Iterator[Row]:
    """The entries under the column names and units. An entry where a heading should be is still read, not lost."""
    for index, row in enumerate(_without_count(rows)):
        if index >= 2 or sum(to_number(word) is not None for word in row.words) >= 2:
            yield row


def _keyed(rows: list[Row], what: str) -> dict[str, Row]:
    keyed: dict[str, Row] = {}
    for row in _table(rows):
        key = row.words[0] if what == "line type" else _identifier(row, 0, f"the {what} number")
        if key in keyed:
            raise row.error(f"{what} {key} is defined twice. Rename or remove one.")
        keyed[key] = row
    return keyed


def _identifier(row: Row, column: int, name: str) -> str:
    word = row.word(column, name)
    if not re.fullmatch(r"[0-9]{1,9}", word):
        raise row.error(f"{name} (column {column + 1}) is {word!r}. Write a whole number there.")
    return str(int(word))


def _is_version_1(rows: list[Row]) -> bool:
    """Version 1 lists length, segments and then the ends; version 2 lists the ends first.

    Users may rename the columns, so where the names do not tell, the entries do: only a length can have a fraction.
    """
    names = [word.lower() for word in _without_count(rows)[0].words]
    length = next((column for column, word in enumerate(names) if "len" in word), None)
    if length in (2, 4):
        return length == 2
    first = next(_table(rows))
    third, fifth = to_number(first.word(2, "the length or first end")), to_number(first.word(4, "the length or an end"))
    if third is None or fifth is None or not fifth.is_integer():
        return False
    return not third.is_integer() or third > fifth


def _point(row: Row, version_1: bool) -> Point:
    word = row.word(1, "the point's type").lower()
    if body := re.fullmatch(r"(?:body|turbine|t)([0-9]{1,9})", word):
        attachment = f"{'body' if word.startswith('b') else 'turbine'}{int(body[1])}"
    elif word.startswith(("fix", "anch")):
        attachment = "fixed"
    elif word.startswith(("ves", "coupled", "cpld", "fair")):
        attachment = "vessel"
    elif word.startswith(("con", "free", "point")):
        attachment = "free"
    else:
        raise row.error(f"the point's type is {row.words[1]!r}. Use Fixed, Vessel, Coupled, Connect, Free or Body<n>.")
    # Some files have a word for z on the seabed; NaN stands for it until the depth is known.
    on_seabed = row.word(4, "Z").lower() in ("seabed", "depth")
    position = row.number(2, "X"), row.number(3, "Y"), math.nan if on_seabed else row.number(4, "Z")
    has_force = version_1 and len(row.words) >= 12 and any(row.vector(7, "FX FY FZ"))
    return Point(row, attachment, position, row.number(5, "the mass"), row.number(6, "the volume"), has_force)


def _line(key: str, row: Row, file: MoorDynFile) -> Line:
    length_column, end_columns = (2, (4, 5)) if file.version_1 else (4, (2, 3))
    line_type = row.word(1, "the line type")
    if line_type not in file.line_types:
        raise row.error(f"line type {line_type!r} is not defined. Use one of: {', '.join(file.line_types)}.")
    ends = []
    for column in end_columns:
        end = row.word(column, "the line's end").upper()
        if not re.fullmatch(r"R(OD)?[0-9]+[AB]", end):
            end = re.sub(r"^(POINT|CON|P|C)?0*", "", end)
            if end not in file.points:
                raise row.error(f"point {row.words[column]!r} is not defined. Add it, or attach the line to another.")
        ends.append(end)
    return Line(key, line_type, (ends[0], ends[1]), row.positive(length_column, "the unstretched length"))


def _outputs(rows: list[Row]) -> Iterator[str]:
    for row in rows:
        if row.words[0].upper() == "END":
            return
        text = " ".join(row.words)
        quoted = re.match(r'"([^"]*)"', text)
        yield from re.findall(r"\w+", quoted[1] if quoted else text.split(" - ")[0])
