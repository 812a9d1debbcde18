"""From a sensor's numbers to the twin's: calibration, whole turns, and latitude and longitude."""

import math

import numpy as np

from moortwin.core.arrays import Floats, Ints, brief
from moortwin.core.blocks import Block
from moortwin.core.clock import nanoseconds
from moortwin.site.asset import Asset
from moortwin.site.georeference import weather_sense

TURN = 2 * math.pi


class Conversion:
    """Arrays are (channels, n), with all of the asset's channels."""

    def __init__(self, asset: Asset) -> None:
        self._asset = asset
        channels = asset.channels
        self.gain, self.bias = np.array([asset.calibration(name) for name in channels]).T.copy()
        self.clock_offset = np.array([nanoseconds(channel.clock_offset) for channel in channels.values()], np.int64)
        self._offsets = sorted(set(self.clock_offset.tolist()))
        bearings = [name for name, channel in channels.items() if channel.bearing or weather_sense(asset.uses[name])]
        self._bearings = asset.rows(bearings)
        self._lowest = np.array([-math.pi if "yaw" in asset.uses[name] else 0.0 for name in bearings])
        receivers = asset.georeference.receivers if asset.georeference else ()
        self._receivers = [(asset.rows((r.latitude, r.longitude, r.x, r.y)), r.relative_to) for r in receivers]

    def finish(self, values: Floats) -> Floats:
        """On calibrated values, in place: bring bearings within one turn, and fill each receiver's x and y."""
        if len(self._bearings):
            _wrap(values, self._bearings, self._lowest)
        for (latitude, longitude, x, y), (x_from, y_from) in self._receivers:
            fixed = (np.abs(values[latitude]) <= TURN / 4) & (np.abs(values[longitude]) <= TURN) & np.isnan(values[x])
            if fixed.any():
                site_x, site_y = self._locate(values[latitude, fixed], values[longitude, fixed])
                values[x, fixed], values[y, fixed] = site_x - x_from, site_y - y_from
        return values

    def retime(self, block: Block) -> list[Block]:
        """A block stamped by the devices' clocks, as one block in UTC for each clock offset."""
        if self._offsets == [0]:
            return [block]
        blocks = []
        for offset in self._offsets:
            values = np.where((self.clock_offset == offset)[:, None], block.values, np.nan)
            blocks.append(Block(block.time - offset, values).filled())
        return list(filter(len, blocks))

    def to_si(self, time: Ints, raw: Floats) -> Block:
        """Converts `raw` in place."""
        _calibrate(raw, self.gain, self.bias)
        return Block(time, self.finish(raw))

    def _locate(self, latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
        """Site x and y on the plane tangent to WGS 84 at the origin."""
        from pymap3d import geodetic2enu

        origin, bearing = self._asset.georeference, self._asset.x_axis_bearing
        assert origin is not None
        east, north, _ = geodetic2enu(latitude, longitude, 0.0, origin.latitude, origin.longitude, 0.0, deg=False)
        sine, cosine = math.sin(bearing), math.cos(bearing)
        return east * sine + north * cosine, north * sine - east * cosine


@brief
def _calibrate(values: Floats, gain: Floats, bias: Floats) -> None:
    for row in range(values.shape[0]):
        for column in range(values.shape[1]):
            values[row, column] = values[row, column] * gain[row] + bias[row]


@brief
def _wrap(values: Floats, rows: Ints, lowest: Floats) -> None:
    for index in range(len(rows)):
        for column in range(values.shape[1]):
            angle = values[rows[index], column] - lowest[index]
            # A reading such as 999 deg is no bearing, and wrapping would hide that from the range test.
            values[rows[index], column] = (angle % TURN if abs(angle) <= 1.75 * TURN else angle) + lowest[index]
