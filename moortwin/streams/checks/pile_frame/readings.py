"""The frame's sensors, smoothed and turned into geometry once a second."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from moortwin.core.arrays import Floats, Ints
from moortwin.core.clock import NEVER, SECOND, nanoseconds
from moortwin.core.state import Stateful
from moortwin.models.levelling import slope_of, tilt_of, vote
from moortwin.models.smoothing import running_median
from moortwin.site.pile_frame import PileFrame
from moortwin.site.pile_frame.parts import Inclinometer, Location, inclinometer_channels
from moortwin.streams.check import Frame

DISAGREEMENT = math.radians(0.1)  # assumed: just above what a loaded frame bends between two sensors


@dataclass(frozen=True, slots=True)
class Readings:
    """Values at the first instant of each second; that is the last axis of every array. NaN where unknown."""

    columns: Ints  # of those instants in the frame
    time: Ints
    sensor_slopes: Floats  # (2, inclinometers, n)
    disagreement: Floats  # (inclinometers, n)
    slope: Floats  # (2, n)
    tilt: Floats
    heights: Floats  # (sleeves, n), above the frame's centre
    shortest_stroke: Floats  # (sleeves, n), of each sleeve's cylinders
    longest_stroke: Floats
    pile_slopes: Floats  # (2, sleeves, n)
    penetration: Floats  # (sleeves, n), of the tip below the sleeve's base
    top: Floats  # (sleeves, n), above the centre of the frame's base
    top_offsets: Floats  # (2, sleeves, n)

    @property
    def mudmats(self) -> Floats:
        """Their heights (sleeves, n): the sleeves', less the cylinders' stroke."""
        return self.heights - (self.shortest_stroke + self.longest_stroke) / 2


class Sensors(Stateful):
    """Keeps the last smoothing window of each channel."""

    PER_ROW = ("times", "values")
    KEPT = ("second",)

    def __init__(self, asset: PileFrame) -> None:
        self._asset = asset
        names: list[str | None] = [*inclinometer_channels(asset.inclinometer)]
        for each in asset.sensors:
            names += [*each.stroke, each.penetration, each.top_elevation]
            names += inclinometer_channels([each.pile_inclinometer])
            names += [each.top_offset.x, each.top_offset.y] if each.top_offset else []
        self.rows = tuple(dict.fromkeys(str(name) for name in names if name))
        self._frame_rows = asset.rows(self.rows)
        self._window = nanoseconds(asset.smoothing)
        setting = asset.limits.disagreement
        self.tolerance = (setting and (setting.alarm or setting.warning)) or DISAGREEMENT
        self.times = [np.empty(0, np.int64) for _ in self.rows]
        self.values = [np.empty(0) for _ in self.rows]
        self.second = NEVER

    def read(self, frame: Frame, location: Location) -> Readings | None:
        """None if no new second begins in this frame."""
        seconds = frame.time // SECOND
        columns = np.flatnonzero(np.diff(seconds, prepend=self.second))
        self.second = int(seconds[-1])
        smoothed: dict[str | None, Floats] = {
            name: self._smooth(index, frame, columns) for index, name in enumerate(self.rows)
        }
        smoothed[None] = np.full(len(columns), np.nan)
        return self._geometry(columns, frame.time[columns], smoothed, location) if len(columns) else None

    def _smooth(self, index: int, frame: Frame, columns: Ints) -> Floats:
        row = self._frame_rows[index]
        # A stepwise channel may report only its changes, so what it holds counts, not how often it was sent.
        samples = (frame.aligned if self._asset.held[row] else frame.measured)[row]
        known = ~np.isnan(samples)
        time = np.concatenate([self.times[index], frame.time[known]])
        values = np.concatenate([self.values[index], samples[known]])
        if len(time):
            first = time.searchsorted(time[-1] - self._window, "right")
            self.times[index], self.values[index] = time[first:].copy(), values[first:].copy()
        medians = running_median(time, values, self._window, frame.time[columns])
        medians[np.isnan(frame.aligned[row, columns])] = np.nan
        return medians

    def _geometry(self, columns: Ints, time: Ints, smoothed: dict[str | None, Floats], location: Location) -> Readings:
        asset, sleeves = self._asset, self._asset.sensors
        sensor_slopes = _slopes(asset.inclinometer or [None], smoothed)
        slope, disagreement = vote(sensor_slopes, self.tolerance)
        heights = asset.positions @ slope
        strokes = [np.array([smoothed[name] for name in each.stroke or [None]]) for each in sleeves]
        penetration = np.array([smoothed[each.penetration] for each in sleeves])
        top = np.array([smoothed[each.top_elevation] for each in sleeves]) - location.datum
        offsets = [(each.top_offset.x, each.top_offset.y) if each.top_offset else (None, None) for each in sleeves]
        return Readings(
            columns,
            time,
            sensor_slopes,
            disagreement,
            slope,
            tilt_of(slope),
            heights,
            shortest_stroke=np.array([each.min(axis=0) for each in strokes]),
            longest_stroke=np.array([each.max(axis=0) for each in strokes]),
            pile_slopes=_slopes([each.pile_inclinometer for each in sleeves], smoothed),
            penetration=np.where(np.isnan(penetration), asset.pile.length - top, penetration),
            top=np.where(np.isnan(top), asset.pile.length - penetration + heights, top),
            top_offsets=np.array([[smoothed[name] for name in axis] for axis in zip(*offsets, strict=True)]),
        )


def _slopes(sensors: Sequence[Inclinometer | None], smoothed: dict[str | None, Floats]) -> Floats:
    roll = [smoothed[each.roll] - each.roll_offset if each else smoothed[None] for each in sensors]
    pitch = [smoothed[each.pitch] - each.pitch_offset if each else smoothed[None] for each in sensors]
    return slope_of(roll, pitch, [[each.heading if each else 0.0] for each in sensors])
