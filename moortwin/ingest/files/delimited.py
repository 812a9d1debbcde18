"""Text tables: CSV, TSV and columns aligned with spaces, which covers TOA5, NDBC, OpenFAST and MoorDyn text."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from moortwin.core.arrays import Flags, kernel
from moortwin.ingest.files import ndbc
from moortwin.ingest.files.dates import looks_like_clock, looks_like_date
from moortwin.ingest.files.header import Layout, Row, find_layout, is_comment, trimmed
from moortwin.ingest.files.names import Names
from moortwin.ingest.files.options import FileOptions
from moortwin.ingest.files.source import Text
from moortwin.ingest.files.table import Chunk, Table, Wanted, rows_at_once, text_columns
from moortwin.ingest.files.times import names_time

_SEPARATORS = "\t;|, "  # the least likely to be part of a value first
_CELL_LINES = 20  # the most lines that one quoted cell may span
_WORD = re.compile(r'"([^"]*)"|(\S+(?:\s[(\[][^\s()\[\]]*[)\]](?!\S))?)')
_NEWLINE, _SPACE, _QUOTE, _HASH, _SLASH, _BACKTICK = b'\n "#/`'


def open_delimited(text: Text, head: list[str], names: Names, options: FileOptions) -> Table:
    separator, layout = _choose_separator(text, head, names, options)
    titles = layout.header.titles
    if not _aligned(separator, layout) and (layout.matches or options.columns):
        mend = "give each column one title"
        if separator == "," and layout.width > len(titles):
            mend += ", or separate the fields with semicolons if the numbers have decimal commas"
        problem = f"the rows have {layout.filled} values under {len(trimmed(titles))} titles; {mend}"
        raise text.source.error(problem, layout.start + 1)
    reader = _Reader(text, separator, layout)
    table = Table(text.source, layout.header, reader.chunks, decimal=None if separator == ";" else ".")
    return ndbc.recognised(table) or table


def split(line: str, separator: str) -> Row:
    if separator == " ":
        if '"' in line or "(" in line or "[" in line:
            return _words(line)
        return line.split()
    if '"' in line:
        try:
            return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
        except csv.Error:
            pass
    return [cell.strip() for cell in line.split(separator)]


def _words(line: str) -> Row:
    """Cells between spaces. A title keeps the unit that follows it, as in "Tension [kN]"."""
    if re.match(r"[\s#%]*[(\[]|\s*[-+.\d]", line) and '"' not in line:
        return line.split()
    return [inside or word for inside, word in _WORD.findall(line)]


def _choose_separator(text: Text, head: list[str], names: Names, options: FileOptions) -> tuple[str, Layout]:
    """The first separator that puts each field under its title."""
    tried: list[tuple[str, Layout]] = []
    for separator in _SEPARATORS:
        if separator == " ":
            layout = _spaced_layout(text, head, names, options)
        elif any(separator in line for line in head):
            layout = find_layout(text.source, [split(line, separator) for line in head], names, options.columns)
        else:
            continue
        timed = any(map(names_time, layout.header.titles)) and not any(other.matches for _, other in tried)
        divides = min(layout.width, len(layout.header.titles)) > 1
        if divides and _aligned(separator, layout) and (layout.matches or timed):
            return separator, layout
        tried.append((separator, layout))

    def merit(choice: tuple[str, Layout]) -> tuple[int, bool, int, bool]:
        separator, layout = choice
        return layout.matches, layout.filled == len(layout.header.titles), layout.width, separator == " "

    return max(tried, key=merit)


def _aligned(separator: str, layout: Layout) -> bool:
    """Rows may leave out their last fields, but not where spaces or padding could hide which ones are missing."""
    titles = layout.header.titles
    if layout.width < len(trimmed(titles)):
        return separator != " " and all(trimmed(titles)[1:])
    return layout.filled <= len(titles)


def _spaced_layout(text: Text, head: list[str], names: Names, options: FileOptions) -> Layout:
    lines = [re.sub(r"^\s*[#%]\s+", "#", line) for line in head]
    rows = [split(line, " ") for line in lines]
    layout = find_layout(text.source, rows, names, options.columns)
    if layout.width < len(layout.header.titles):  # titles of several words are set apart by wider gaps
        rows[: layout.start] = [re.split(r"\s{2,}|\t", line.strip()) for line in lines[: layout.start]]
        widely = find_layout(text.source, rows, names, options.columns)
        if len(widely.header.titles) == widely.width:
            return widely
    return _with_clock_column(layout)


def _with_clock_column(layout: Layout) -> Layout:
    """Between spaces, "2026-01-05 10:00:00" is two fields under one title."""
    header = layout.header
    if header.sample and layout.filled == len(header.titles) + 1:
        row = header.sample[0]
        for at in range(1, len(row)):
            if looks_like_date(row[at - 1]) and looks_like_clock(row[at]):
                titles, units = [*header.titles[:at], "", *header.titles[at:]], [*header.units]
                units.insert(at, "")
                sample = [[*row, ""] for row in header.sample]
                return replace(layout, header=replace(header, titles=titles, units=units, sample=sample))
    return layout


@dataclass(frozen=True, slots=True)
class _Reader:
    """polars parses each chunk whose rows all have the usual shape. Any other is taken line by line."""

    text: Text
    separator: str
    layout: Layout

    def chunks(self, wanted: Wanted) -> Iterator[Chunk]:
        line = self.layout.start + 1
        for data, plain, done in self._body():
            count = int(np.count_nonzero(np.frombuffer(data, np.uint8) == _NEWLINE))
            if columns := self._regular(data, plain, count, wanted):
                yield Chunk(columns, np.arange(line, line + count), done)
            else:
                yield from self._irregular(data.decode(errors="replace").split("\n")[:-1], line, wanted, done)
            line += count

    def _body(self) -> Iterator[tuple[bytes, bool, float]]:
        """The lines below the header, cut where no quoted cell is open, and whether they are `_plain`."""
        skip, held = self.layout.start, b""
        for data, done in self.text.chunks():
            if skip:
                *above, data = data.split(b"\n", skip)
                skip -= len(above)
            data, held = held + data, b""
            plain = _plain(np.frombuffer(data, np.uint8))
            if not plain and data.count(b'"') % 2:
                opened = data.rfind(b"\n", 0, data.rfind(b'"')) + 1
                if data.count(b"\n", opened) <= _CELL_LINES:
                    data, held = data[:opened], data[opened:]
            if data:
                yield data, plain, done
        if held:
            yield held, False, 1.0

    def _regular(self, data: bytes, plain: bool, count: int, wanted: Wanted) -> dict[int, pl.Series] | None:
        width = self.layout.width
        if count * width > len(data) or max(wanted) >= width or (not plain and b"\0" in data):
            return None
        if self.separator == " ":
            data = _single_spaced(data)
        # With decimal commas polars would take a thousands point for a decimal one.
        mark = "," if "," in wanted.values() and b"." not in data and self.separator != "," else "."
        numeric = {index for index, its_mark in wanted.items() if its_mark == mark}
        for typed in (numeric, set()) if numeric else (numeric,):
            try:
                frame = pl.read_csv(
                    data,
                    has_header=False,
                    separator=self.separator,
                    decimal_comma=mark == ",",
                    schema={str(index): pl.Float64 if index in typed else pl.String for index in range(width)},
                )
            except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
                continue
            if (
                len(frame) != count
                or not self._all_are_data(frame, data)
                or not (plain or self._all_are_bare(frame, data))
            ):
                return None
            return {index: frame.to_series(index) for index in wanted}
        return None

    def _all_are_data(self, frame: pl.DataFrame, data: bytes) -> bool:
        """False if a line may be short, blank or overfull, all of which polars lets pass."""
        first, last = frame.to_series(0), frame.to_series(-1)
        if any(column.null_count() < len(frame) for column in frame.get_columns()[len(self.layout.header.titles) :]):
            return False
        if frame.width == 1 and first.dtype == pl.String and (first.str.strip_chars() == "").any():
            return False
        if not last.null_count():
            return True
        separators = np.count_nonzero(np.frombuffer(data, np.uint8) == ord(self.separator))
        if b'"' in data:
            texts = frame.select(pl.col(pl.String).str.count_matches(self.separator, literal=True).sum())
            separators -= sum(texts.row(0)) if texts.width else 0
        blank = first.null_count() and frame.select(pl.all_horizontal(pl.all().is_null()).any()).item()
        return separators == len(frame) * (frame.width - 1) and not blank

    def _all_are_bare(self, frame: pl.DataFrame, data: bytes) -> bool:
        """False if a line may be a comment, or a quoted cell has a space before it."""
        first = frame.to_series(0)
        signs = (sign for sign in "#/`" if first.dtype == pl.String and sign.encode() in data)
        if any(first.str.starts_with(sign).any() for sign in signs):
            return False
        return b'"' not in data or (self.separator.encode() + b' "') not in data

    def _irregular(self, lines: list[str], first_line: int, wanted: Wanted, done: float) -> Iterator[Chunk]:
        titled = len(self.layout.header.titles)
        widths = {self.layout.width, titled, len(trimmed(self.layout.header.titles))}
        rows: list[Row] = []
        numbers: list[int] = []
        broken: dict[int, tuple[str, str]] = {}
        for index, line in self._records(lines):
            row = split(line.strip("\0"), self.separator)
            if not any(row) or is_comment(row):
                continue
            # A row of another length has lost or gained a field somewhere, or was cut in the middle of a number.
            if any(row[titled:]) or (len(row) < titled and len(row) not in widths):
                if row in self.layout.header.rows:
                    continue
                broken[len(rows)] = f"the row has {len(row)} fields where {self.layout.width} are expected", line
                row = []
            rows.append(row)
            numbers.append(first_line + index)
            if len(rows) == rows_at_once(max(titled, 8)):
                yield Chunk(text_columns(rows, wanted), np.array(numbers), done, broken)
                rows, numbers, broken = [], [], {}
        if rows:
            yield Chunk(text_columns(rows, wanted), np.array(numbers), done, broken)

    def _records(self, lines: list[str]) -> Iterator[tuple[int, str]]:
        """Lines with their index, joined where a quoted cell spans several. A stray quote swallows no row."""
        index = 0
        while index < len(lines):
            end = index + 1
            if lines[index].count('"') % 2:
                for ahead, line in enumerate(lines[end : end + _CELL_LINES], end + 1):
                    if line.count('"') % 2:
                        end = ahead if self._is_one_cell(lines[index:ahead]) else end
                        break
            yield index, " ".join(lines[index:end])
            index = end

    def _is_one_cell(self, lines: list[str]) -> bool:
        whole = sum(len(line.split(self.separator)) >= self.layout.width for line in lines)
        return whole <= 1 and len(split(" ".join(lines), self.separator)) == self.layout.width


@kernel
def _plain(codes: Flags) -> bool:
    """Whether there is no quote, NUL or sign that may start a comment."""
    found = False
    for index in range(len(codes)):
        code = codes[index]
        found |= (code == 0) | (code == _QUOTE) | (code == _HASH) | (code == _SLASH) | (code == _BACKTICK)
    return not found


def _single_spaced(data: bytes) -> bytes:
    codes = np.frombuffer(b"\n" + data.replace(b"\t", b" "), np.uint8)
    repeated = (codes[1:] == _SPACE) & ((codes[:-1] == _SPACE) | (codes[:-1] == _NEWLINE))
    return bytes(codes[1:][~repeated]).replace(b" \n", b"\n")
