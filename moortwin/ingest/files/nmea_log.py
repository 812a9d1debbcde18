"""Logs of NMEA 0183 sentences, with or without a logger's time stamp before each."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
import polars as pl

from moortwin.core.arrays import Bools
from moortwin.core.blocks import Reject
from moortwin.core.clock import NEVER, iso, nanoseconds
from moortwin.ingest.files.binding import is_weather
from moortwin.ingest.files.iso import NO_TIME
from moortwin.ingest.files.names import Names, Target
from moortwin.ingest.files.nmea_clock import FixClock, Reading, first_date, read_fix
from moortwin.ingest.files.numbers import Numbers
from moortwin.ingest.files.options import FileOptions, Notice
from moortwin.ingest.files.rows import Recording, Refusal, Rows, Stream
from moortwin.ingest.files.source import Text
from moortwin.ingest.files.table import Chunk, Header, Table, Wanted, listed, rows_at_once
from moortwin.ingest.files.timeline import Timeline
from moortwin.ingest.files.times import find_time
from moortwin.ingest.nmea import NmeaDecoder

_SENTENCE = r"[$!][A-Z][A-Z0-9]{2,7},"
# The c: field of a tag block, or whatever looks like a time before the sentence.
_STAMP = r"^[^$!]*?(?:\bc:([0-9]+)|(?:^|[\s\[;,])([0-9][-0-9/.:,+T ]*[0-9](?:Z| ?[AP]M| UTC)?))[^$!]*[$!]"
_LINES_AT_ONCE = 8192


def is_nmea(head: list[str]) -> bool:
    lines = [line for line in head if line.strip()]
    return 2 * sum(re.search(_SENTENCE, line[:120]) is not None for line in lines) > len(lines)


def record_nmea(text: Text, head: list[str], names: Names, options: FileOptions, notice: Notice) -> Recording:
    log = _Log(text, head, _targets(text, head, names), options, notice)
    return Recording(text.source, log.targets, log.read)


def _targets(text: Text, head: list[str], names: Names) -> list[Target]:
    targets = [target for target in names.targets if target.settings.nmea]
    if not targets:
        kinds = sorted({match[0][1:-1] for line in head if (match := re.search(_SENTENCE, line))})
        raise text.source.error(
            f"this is an NMEA log of {listed(kinds, 40)}, and no channel of the site reads NMEA; "
            "give a channel its field, as in 'nmea: HDT.heading'"
        )
    owners: dict[str | None, Target] = {}
    for target in targets:
        field = target.settings.nmea
        rival = owners.setdefault(field, target)
        if rival.asset is not target.asset and not (is_weather(rival) and is_weather(target)):
            raise text.source.error(f"{rival.qualified} and {target.qualified} both read {field}; choose with --asset")
    return targets


def _parts(lines: list[str]) -> pl.DataFrame:
    line = pl.col("line")
    return pl.DataFrame({"line": pl.Series(lines, dtype=pl.String).str.strip_chars()}).with_columns(
        stamp=pl.coalesce(line.str.extract(_STAMP, 1), line.str.extract(_STAMP, 2)),
        sentence=line.str.extract(rf"({_SENTENCE}.*)"),
    )


class _Log:
    def __init__(self, text: Text, head: list[str], targets: list[Target], options: FileOptions, notice: Notice):
        self.targets, self._text, self._options, self._notice = targets, text, options, notice
        top = _parts(head).drop_nulls("sentence")
        self._stamped = 2 * top["stamp"].null_count() < len(top)
        self._table = Table(text.source, Header(["time"], [""], [[s] for s in top["stamp"].drop_nulls()]), self._chunks)
        self._has_fixes = not self._stamped and any(map(read_fix, self._sentences()))
        self._first_dated = first_date(self._sentences()) if self._has_fixes else None
        if self._has_fixes and self._first_dated is None and options.start is None:
            notice(f"{text.source.name}: its times have no date and start on {iso(options.origin)[:10]} (--start)")
        if not self._stamped and not self._has_fixes and options.interval is None:
            raise text.source.error(
                "the log has no time stamps and no ZDA, RMC or GGA sentence with a fix; "
                "give the time between a sensor's sentences with --interval"
            )

    def read(self, progress: Callable[[float], None]) -> Stream:
        batch: list[Reading] = []
        fed = np.zeros(len(self.targets), bool)
        for item in self._timed(progress):
            if not isinstance(item, Reading):
                yield item
                continue
            batch.append(item)
            if len(batch) >= min(_LINES_AT_ONCE, rows_at_once(len(self.targets))):
                yield self._rows(batch, fed)
                batch = []
        if batch:
            yield self._rows(batch, fed)
        if fed.any() and not fed.all():
            silent = [target.channel for target, has in zip(self.targets, fed, strict=True) if not has]
            self._notice(f"{self._text.source.name}: no readable sentence for {listed(silent)}")

    def _rows(self, batch: list[Reading], fed: Bools) -> Rows:
        values = np.full((len(self.targets), len(batch)), np.nan)
        for column, reading in enumerate(batch):
            for place, value in reading.values.items():
                values[place, column] = value
        fed |= ~np.isnan(values).all(axis=1)
        return Rows(np.array([r.time for r in batch], np.int64), values, np.array([r.line for r in batch]))

    def _timed(self, progress: Callable[[float], None]) -> Iterator[Reading | Refusal]:
        decode = _Decoders(self.targets, self._text.source.name)
        clock = FixClock(self._first_dated, self._options.origin)
        counts: Counter[int] = Counter()
        for line, time, sentence in self._lines(progress):
            if self._has_fixes:
                if fix := read_fix(sentence):
                    yield from clock.advance(*fix)
                time = clock.time
            elif not self._stamped:
                time = self._options.origin
            for item in decode(sentence, time, line):
                if self._stamped or not isinstance(item, Reading):
                    yield item
                elif self._has_fixes:
                    yield from clock.add(item)
                else:
                    item.time += nanoseconds(min(counts[min(item.values)] * (self._options.interval or 0.0), 4e9))
                    counts[min(item.values)] += 1
                    yield item
        yield from clock.release()

    def _lines(self, progress: Callable[[float], None]) -> Iterator[tuple[int, int, str]]:
        """The number, the stamped time or NEVER, and the sentence of each line."""
        timeline = None
        if self._stamped:
            time = find_time(self._table, replace(self._options, time_column="time"), ())
            timeline = Timeline(
                self._table, time, Numbers(self._table, self._options, [0], [0]), self._options, self._notice
            )
        for chunk in self._chunks({}):
            progress(chunk.done)
            times = timeline.read(chunk) if timeline else np.full(len(chunk.lines), NO_TIME)
            yield from zip(chunk.lines.tolist(), np.maximum(times, NEVER).tolist(), chunk.columns[1], strict=True)

    def _sentences(self) -> Iterator[str]:
        return (sentence for chunk in self._chunks({}) for sentence in chunk.columns[1])

    def _chunks(self, wanted: Wanted) -> Iterator[Chunk]:
        """Column 0 is the time stamp, and column 1 the sentence, or the whole line if it holds none."""
        first = 1
        for data, done in self._text.chunks():
            lines = iter(data.decode(errors="replace").split("\n")[:-1])
            while batch := list(islice(lines, _LINES_AT_ONCE)):
                parts = _parts(batch).with_row_index("number")
                parts = parts.filter((pl.col("line") != "") & ~pl.col("line").str.starts_with("#"))
                if len(parts):
                    columns = {0: parts["stamp"], 1: parts["sentence"].fill_null(parts["line"])}
                    yield Chunk(columns, first + parts["number"].to_numpy().astype(np.int64), done)
                first += len(batch)


class _Decoders:
    """Offers each sentence to every asset that reads NMEA."""

    def __init__(self, targets: list[Target], name: str) -> None:
        self._name = name
        assets = {target.asset.id: target.asset for target in targets}
        self._decoders = {key: NmeaDecoder(asset) for key, asset in assets.items()}
        self._places = {(t.asset.id, int(t.asset.rows([t.channel])[0])): place for place, t in enumerate(targets)}

    def __call__(self, sentence: str, time: int, line: int) -> Iterator[Reading | Refusal]:
        for asset, decoder in self._decoders.items():
            try:
                values = decoder.read(sentence, time)
            except ValueError as error:
                yield asset, Reject(f"{self._name}, line {line}", str(error), 1, sentence[:200].encode())
                continue
            if values and time == NEVER:
                reason = "the sentence has no readable time stamp, or comes before the first fix"
                yield asset, Reject(f"{self._name}, line {line}", reason, len(values), sentence[:200].encode())
            elif values:
                yield Reading(time, line, {self._places[asset, row]: value for row, value in values.items()})
