"""Finding the column titles, the units and the first row of data among the rows at the top of a table."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from moortwin.ingest.files.dates import looks_like_clock, looks_like_date
from moortwin.ingest.files.names import Names
from moortwin.ingest.files.source import Source
from moortwin.ingest.files.table import MAX_COLUMNS, Header
from moortwin.ingest.files.times import names_time
from moortwin.ingest.files.units import looks_like_unit, unbracketed

HEAD_ROWS = 1000  # the titles must stand within these
_SAMPLE_CELLS = 20_000
_NUMBER = re.compile(r"[-+\u2212(]?[.,]?\d[\d.,'\s]*(?:[eEdD][-+\u2212]?\d+)?[-)]?")

Row = list[str]


@dataclass(frozen=True, slots=True)
class Layout:
    header: Header
    start: int  # the index of the first row of data
    width: int  # how many fields most rows of data have
    filled: int  # the same without empty ones at the end
    matches: int  # how many titles name a channel


def find_layout(source: Source, rows: Sequence[Row], names: Names, given: Sequence[str] = ()) -> Layout:
    """`rows` hold stripped cells. `given` are titles for a table that has none that name a channel."""
    if (widest := max(map(len, rows), default=0)) > MAX_COLUMNS:
        raise source.error(f"it has {widest:,} columns, and the limit is {MAX_COLUMNS:,}; export only those you need")
    title_row, matches = _title_row(rows, names)
    start = _first_data(rows, 0 if title_row is None else title_row + 1)
    if title_row is None:
        title_row = _unknown_title_row(rows[:start])
    data = [row for row in rows[start:] if any(row) and not is_comment(row)]
    titles = [] if title_row is None else _uncommented(rows[title_row])
    below = [] if title_row is None else rows[title_row + 1 : start]
    width = _commonest([len(row) for row in data], len(titles))
    filled = _commonest([len(trimmed(row)) for row in data], 0)
    if given and not matches:
        titles, below = list(given), []
    elif not titles and filled == 1 and len(names.targets) == 1:
        titles = [names.targets[0].channel]
    units = next((row for row in map(_uncommented, below) if any(map(looks_like_unit, row))), [])
    sample = [_padded(row, len(titles)) for row in data[: _SAMPLE_CELLS // max(len(titles), 1)]]
    header = Header(titles, _padded([unbracketed(cell) for cell in units], len(titles)), sample, rows[:start])
    return Layout(header, start, width, filled, matches)


def is_comment(row: Row) -> bool:
    return row[0].startswith(("#", "//", "```")) and not row[0].startswith(("#N", "#DIV", "#VALUE", "#REF", "###"))


def trimmed(row: Row) -> Row:
    end = len(row)
    while end and not row[end - 1]:
        end -= 1
    return row[:end]


def is_value(cell: str) -> bool:
    return len(cell) < 60 and bool(_NUMBER.fullmatch(cell) or looks_like_date(cell) or looks_like_clock(cell))


def _title_row(rows: Sequence[Row], names: Names) -> tuple[int | None, int]:
    """The row that names most channels. One that also names the time beats a line of notes that mentions a channel."""
    best, best_score, data_rows, cells = None, (0, False), 0, 0
    for index, row in enumerate(rows):
        words = [cell for cell in _uncommented(row) if cell]
        if (cells := cells + len(words)) > 5 * MAX_COLUMNS:
            break
        if 2 * sum(map(is_value, words[:20])) > len(words[:20]):
            data_rows += 1
            if data_rows > 50 or (best is not None and best_score[1]):
                break
        score = sum(names.match(word) is not None for word in words), any(map(names_time, words))
        if score[0] and score > best_score:
            best, best_score = index, score
    return best, best_score[0]


def _unknown_title_row(above: Sequence[Row]) -> int | None:
    """The row that seems to hold the titles when none names a channel, so that the error can list them."""
    filled = [index for index, row in enumerate(above) if any(row)][::-1]
    if len(filled) > 1 and len(above[filled[0]]) == len(above[filled[1]]) and _holds_units(above[filled[0]]):
        del filled[0]
    timed = (index for index in filled[:10] if any(map(names_time, _uncommented(above[index]))))
    return next(timed, filled[0] if filled else None)


def _holds_units(row: Row) -> bool:
    cells = list(filter(None, _uncommented(row)))[:20]
    return 2 * sum(map(looks_like_unit, cells)) > len(cells) > 2


def _first_data(rows: Sequence[Row], start: int) -> int:
    for index in range(start, len(rows)):
        row = list(filter(None, rows[index]))[:100]
        values = [cell for cell in row if is_value(cell)]
        if not values or is_comment(rows[index]):
            continue
        words = [cell for cell in row if not is_value(cell)]
        if set(values) == {"1"} and words and all(map(looks_like_unit, words)):
            continue  # 1 is also the unit of a ratio
        if start == 0 and words and not is_value(row[0]) and len(values) <= len(words):
            continue  # a note such as "Sample rate,10"
        return index
    return len(rows)


def _uncommented(row: Row) -> Row:
    return [row[0].lstrip("#% "), *row[1:]] if row and row[0] not in ("#", "%") else row


def _padded(row: Row, width: int) -> Row:
    return (row + [""] * width)[:width]


def _commonest(counts: list[int], default: int) -> int:
    """Of equally common counts, `default` or else the largest."""
    tally = Counter(counts)
    return max(tally, key=lambda count: (tally[count], count == default, count), default=default)
