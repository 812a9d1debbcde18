"""Against Python's `datetime.fromisoformat`."""

import random
from datetime import UTC, datetime, timedelta

import polars as pl

from moortwin.core.clock import from_datetime
from moortwin.ingest.files.iso import NO_TIME, read_iso


def by_python(cell):
    moment = datetime.fromisoformat(cell)
    return from_datetime(moment if moment.tzinfo else moment.replace(tzinfo=UTC)) // 1000, moment.tzinfo is not None


def read(cells):
    return list(zip(*(part.tolist() for part in read_iso(pl.Series(cells, dtype=pl.String))), strict=True))


def spellings(count):
    pick = random.Random(0)
    for _ in range(count):
        moment = datetime.fromisoformat("1900-01-01") + timedelta(seconds=pick.randrange(200 * 365 * 86400))
        decimals = f".{pick.randrange(10**9):09d}"[: pick.randrange(11)].rstrip(".")
        yield moment.isoformat(pick.choice("T ")) + decimals + pick.choice(["", "Z", "+00:00", "-03:30", "+1245"])


def test_any_mix_of_decimals_and_zones():
    cells = [*spellings(3000), "2024-02-29T23:59:59", "1900-01-01T00:00:00Z", "2100-12-31T00:00:00"]
    assert read(cells) == list(map(by_python, cells))


def test_a_damaged_cell_is_left_unread_or_read_as_python_does():
    pick, cells = random.Random(1), []
    for cell in spellings(5000):
        at = pick.randrange(len(cell))
        cells.append(cell[:at] + pick.choice([*"0123456789-:.TZ+ é", "", "00"]) + cell[at + 1 :])
    found = {cell: answer for cell, answer in zip(cells, read(cells), strict=True) if answer[0] != NO_TIME}
    assert 500 < len(found) < 4000
    assert found == {cell: by_python(cell) for cell in found}


def test_what_is_no_time():
    cells = [None, "", "2026-02-29T10:00:00", "2026-13-01T10:00:00", "2026-01-00T10:00:00", "2026-01-05T10:00:00."]
    assert read([*cells, "2026-01-05T10:00:00Z"])[:-1] == [(NO_TIME, False)] * len(cells)
    assert read(["2026-01-05T10:00:00Z\0", "x"]) == [(NO_TIME, False)] * 2
    assert read([]) == []
