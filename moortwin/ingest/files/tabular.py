"""From the chunks of a table to timed rows in SI."""

import re
from collections.abc import Callable, Iterator

import numpy as np
import polars as pl

from moortwin.core.arrays import Bools
from moortwin.ingest.files.binding import Binding, bind
from moortwin.ingest.files.iso import NO_TIME
from moortwin.ingest.files.names import Names
from moortwin.ingest.files.numbers import Numbers
from moortwin.ingest.files.options import FileOptions, Notice
from moortwin.ingest.files.rows import Recording, Refusal, Rows, Stream, refuse
from moortwin.ingest.files.table import Chunk, Table, quoted
from moortwin.ingest.files.timeline import Timeline
from moortwin.ingest.files.times import TimeColumns, find_time
from moortwin.ingest.files.units import looks_like_unit

_SUMMARY = re.compile(r"(?:grand )?(?:totals?|sum|summe|mean|average|avg|min|minimum|max|maximum):?", re.IGNORECASE)


def record_table(table: Table, names: Names, options: FileOptions, notice: Notice) -> Recording:
    bindings = bind(table, names, options, notice)
    time = find_time(table, options, {binding.column for binding in bindings})
    if options.interval is not None and time.kind != "interval":
        notice(f"{table.source.name}: it has a time column, so --interval does not apply to it")

    def read(progress: Callable[[float], None]) -> Stream:
        return _Pass(table, bindings, time, options, notice).read(progress)

    return Recording(table.source, [binding.target for binding in bindings], read)


class _Pass:
    """One reading of a table from top to bottom."""

    def __init__(
        self,
        table: Table,
        bindings: list[Binding],
        time: TimeColumns,
        options: FileOptions,
        notice: Notice,
    ) -> None:
        self._table, self._bindings, self._time, self._notice = table, bindings, time, notice
        self._targets = [binding.target for binding in bindings]
        numeric = [binding.column for binding in bindings]
        numeric += time.columns if time.kind in ("number", "parts") else ()
        self._numbers = Numbers(table, options, numeric, time.columns)
        self._timeline = Timeline(table, time, self._numbers, options, notice)

    def read(self, progress: Callable[[float], None]) -> Stream:
        for index in self._time.columns:
            self._numbers.marks.setdefault(index, None)
        for chunk in self._table.chunks(self._numbers.marks):
            progress(chunk.done)
            yield from self._convert(chunk)

    def _convert(self, chunk: Chunk) -> Stream:
        time = self._timeline.read(chunk)
        placed = time != NO_TIME
        placed[list(chunk.broken)] = False
        values = np.empty((len(self._bindings), len(time)))
        unreadable = np.zeros(values.shape, bool)
        for row, binding in enumerate(self._bindings):
            states = binding.target.settings.states
            numbers, bad = self._numbers.read(binding.column, chunk.columns[binding.column], states)
            with np.errstate(over="ignore"):
                np.multiply(numbers, binding.gain, out=values[row])
            if binding.bias:
                values[row] += binding.bias
            unreadable[row] = np.isinf(values[row]) if bad is None else bad | np.isinf(values[row])
        rows = Rows(time, values, chunk.lines)
        if unreadable.any():
            values[unreadable] = np.nan
            suspects = unreadable.any(axis=0) & ~placed if self._time.columns else unreadable.all(axis=0) & placed
            repeats = self._repeated_headers(chunk, suspects)
            values[:, repeats], unreadable[:, repeats], placed[repeats] = np.nan, False, False
            yield from self._refuse_cells(chunk, unreadable & placed)
        if not placed.all():
            yield from self._refuse_rows(chunk, (unreadable | ~np.isnan(values)) & ~placed)
            rows = rows[placed]
        if len(rows):
            yield rows

    def _refuse_cells(self, chunk: Chunk, lost: Bools) -> Iterator[Refusal]:
        def explain(row: int) -> tuple[str, str]:
            column = self._bindings[int(lost[:, row].argmax())].column
            cell = str(chunk.columns[column][row])
            return f"{quoted(cell)} in column {quoted(self._table.header.titles[column])} is not a finite number", cell

        return refuse(self._table.source, self._targets, chunk.lines, lost, explain)

    def _refuse_rows(self, chunk: Chunk, lost: Bools) -> Iterator[Refusal]:
        def written_time(row: int) -> str:
            return " ".join(
                str(cell) for i in self._time.columns if (cell := chunk.columns[i][row]) is not None
            ).strip()

        def explain(row: int) -> tuple[str, str]:
            if row in chunk.broken:
                return chunk.broken[row]
            written = written_time(row)
            if not written:
                return "the row has no time", ""
            return f"{quoted(written)} is not a time between 1900 and 2100, written as 2026-01-05T10:00:00Z", written

        for row in np.flatnonzero(lost.any(axis=0))[-10:].tolist():
            if _SUMMARY.fullmatch(written_time(row)):
                self._notice(f"{self._table.source.name}, line {chunk.lines[row]}: a summary row is left out")
                lost[:, row] = False
        lost[:, list(chunk.broken)] = True
        return refuse(self._table.source, self._targets, chunk.lines, lost, explain)

    def _repeated_headers(self, chunk: Chunk, suspects: Bools) -> list[int]:
        """Loggers write the header again when they restart. If it differs, what follows would be misread."""
        header, rows = self._table.header, np.flatnonzero(suspects)
        columns = [*(binding.column for binding in self._bindings), *self._time.columns[:1]]
        known = {tuple("".join(above[column : column + 1]) for column in columns) for above in header.rows}
        texts = [chunk.columns[c].gather(rows).cast(pl.String).fill_null("").str.strip_chars() for c in columns]
        repeats: list[int] = []
        for row, cells in zip(rows.tolist(), zip(*texts, strict=True), strict=True):
            if cells in known:
                repeats.append(row)
            elif any(cell and cell in header.titles for cell in cells) or (
                row - 1 in repeats[-1:] and any(map(looks_like_unit, cells))
            ):
                raise self._table.source.error(
                    "a second header starts here, with other titles or units; split the file in two at this line",
                    int(chunk.lines[row]),
                )
        return repeats
