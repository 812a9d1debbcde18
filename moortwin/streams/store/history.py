"""Results over time: in full for two days, then one value an hour for the life of the store."""

import json
from collections.abc import Callable

import numpy as np

from moortwin.core.arrays import Floats, Ints
from moortwin.core.clock import DAY, HOUR, NEVER
from moortwin.streams.batch import Points
from moortwin.streams.store.database import Database
from moortwin.streams.windows import Bins

FULL_DETAIL = 2 * DAY
FOREVER = -NEVER
_MERGE: dict[str, Callable[[Floats, Floats], Floats]] = {"max": np.fmax, "min": np.fmin}


class History:
    def __init__(self, db: Database) -> None:
        self._db = db

    def write(self, asset: str, points: list[Points]) -> None:
        """A value replaces the one stored for the same time, except that peaks stay peaks and NaN changes nothing."""
        grouped: dict[tuple[str, tuple[str, ...], str], list[Points]] = {}
        for part in points:
            grouped.setdefault((part.quantity, part.elements, part.unit), []).append(part)
        with self._db.transaction() as connection:
            for parts in grouped.values():
                series, thinned_to = self._series(asset, parts[0])
                time = np.concatenate([part.time for part in parts])
                values = np.concatenate([part.values for part in parts], axis=1)
                if thinned_to is not None and time.max() < thinned_to:
                    time, values = _thin(time, values, parts[0].reduce, HOUR)
                elif thinned_to is not None and time.min() < thinned_to:  # a backlog beside present data
                    self._mark_thinned(series, int(time.min()) // HOUR * HOUR)
                values, merge = values.T.astype("<f8"), _MERGE.get(parts[0].reduce, _overlay)
                sql = "SELECT time, value FROM points WHERE series = ? AND time BETWEEN ? AND ?"
                rows = dict(self._db.query(sql, series, int(time.min()), int(time.max())))
                filled, changed = ~np.isnan(values).all(axis=1), {}
                for moment, row in zip(time[filled].tolist(), values[filled], strict=True):
                    merged = merge(np.frombuffer(rows[moment], "<f8"), row) if moment in rows else row
                    rows[moment] = changed[moment] = merged.tobytes()
                connection.executemany(f"REPLACE INTO points VALUES ({series}, ?, ?)", changed.items())

    def read(
        self, asset: str, quantity: str, start: int = NEVER, end: int = FOREVER, most: int | None = None
    ) -> list[Points]:
        """From `start` up to but not including `end`, one entry for each set of elements that has had this quantity.

        Each is thinned to about `most` instants by the quantity's own rule, so peaks stay peaks.
        """
        found = []
        sql = "SELECT id, elements, unit, reduce FROM series WHERE asset = ? AND quantity = ? ORDER BY id"
        for series, names, unit, reduce in self._db.query(sql, asset, quantity):
            time, values = self._load(series, start, end)
            if most and len(time) > most:
                time, values = _thin(time, values, reduce, int(time[-1] - time[0]) // most + 1)
            if len(time):
                found.append(Points(quantity, unit, reduce, tuple(json.loads(names)), time, values))
        return found

    def thin(self, asset: str, newest: int) -> None:
        cutoff = (newest - FULL_DETAIL) // HOUR * HOUR
        sql = "SELECT id, reduce, coalesce(thinned_to, ?) AS done FROM series WHERE asset = ? AND done < ?"
        fine = f"SELECT min(time), max(time) FROM points WHERE series = ? AND time >= ? AND time < ? AND time % {HOUR}"
        with self._db.transaction() as connection:
            for series, reduce, done in self._db.query(sql, NEVER, asset, cutoff):
                first, last = self._db.one(fine, series, done, cutoff)
                if first is not None:
                    span = (series, first // HOUR * HOUR, last // HOUR * HOUR + HOUR)
                    time, values = _thin(*self._load(*span), reduce, HOUR)
                    connection.execute("DELETE FROM points WHERE series = ? AND time >= ? AND time < ?", span)
                    rows = zip(time.tolist(), (row.tobytes() for row in values.T.astype("<f8")), strict=True)
                    connection.executemany(f"INSERT INTO points VALUES ({series}, ?, ?)", rows)
                self._mark_thinned(series, cutoff)

    def _mark_thinned(self, series: int, until: int) -> None:
        self._db.query("UPDATE series SET thinned_to = ? WHERE id = ?", until, series)

    def _series(self, asset: str, points: Points) -> tuple[int, int | None]:
        key = (asset, points.quantity, json.dumps(points.elements), points.unit)
        select = "SELECT id, thinned_to FROM series WHERE asset = ? AND quantity = ? AND elements = ? AND unit = ?"
        insert = "INSERT INTO series (asset, quantity, elements, unit, reduce) VALUES (?, ?, ?, ?, ?) RETURNING id"
        series, thinned_to = self._db.one(select, *key) or (self._db.one(insert, *key, points.reduce)[0], None)
        return series, thinned_to

    def _load(self, series: int, start: int, end: int) -> tuple[Ints, Floats]:
        sql = "SELECT time, value FROM points WHERE series = ? AND time >= ? AND time < ? ORDER BY time"
        rows = self._db.query(sql, series, int(start), int(end))
        values = np.frombuffer(b"".join(value for _, value in rows), "<f8").reshape(len(rows), -1 if rows else 0)
        return np.array([time for time, _ in rows], np.int64), values.T.copy()


def _overlay(old: Floats, new: Floats) -> Floats:
    return np.where(np.isnan(new), old, new)


def _thin(time: Ints, values: Floats, reduce: str, period: int) -> tuple[Ints, Floats]:
    bins = Bins(("",) * len(values), period)
    parts = [bins.feed(time, values), bins.open()]
    return np.concatenate([p.start for p in parts]), np.concatenate([getattr(p, reduce) for p in parts], axis=1)
