"""Driving a fatigue check directly, and the independent count that it is held against."""

import numpy as np
import rainflow

from moortwin.core.clock import SECOND, parse_time
from moortwin.core.state import pack, unpack
from moortwin.models.curves import CURVES, miner_sum
from moortwin.site.asset import Asset
from moortwin.streams.check import Frame, Origin, Output, Status
from moortwin.streams.checks.fatigue import Component, FatigueCheck, Loads
from moortwin.streams.ledger import Ledger

START = parse_time("2026-01-01")


def damage_on(curve, ranges, means=0.0, counts=1.0):
    """The product's own Miner sum of cycles whose ranges and means are in Pa, or fractions of the breaking load."""
    cycles = np.array([np.ravel(part) for part in np.broadcast_arrays(ranges, means, counts)], dtype=np.float64)
    return miner_sum(cycles, 0, cycles.shape[1], curve.coefficients(), 1.0, 0.0, 0.0)


def reference_cycles(signal):
    """(ranges, means, counts) by the `rainflow` package, which needs three samples to see the last one."""
    signal = np.asarray(signal, float)
    signal = signal[np.isfinite(signal)].tolist()
    cycles = [cycle[:3] for cycle in rainflow.extract_cycles(signal + signal[-1:]) if cycle[0]]
    return np.array(cycles).reshape(-1, 3).T


def chain_damage(signal, factor=1e6):
    """Miner's sum on N = 6e10·S⁻³ for a stress of factor × signal Pa."""
    ranges, _, counts = reference_cycles(signal)
    return float(np.sum(counts * (ranges * factor / 1e6) ** 3) / 6e10)


def sea(samples, seed=0):
    """A narrow-band random signal of about 12 samples a period and unit deviation."""
    taps = np.hanning(48) * np.cos(np.arange(48) / 2)
    return np.convolve(np.random.default_rng(seed).standard_normal(samples + 47), taps / np.linalg.norm(taps), "valid")


def times(samples, interval=1.0, start=START):
    return start + np.arange(samples) * round(interval * SECOND)


def chain(element="L1/top", rows=(0,), **changes):
    """A component whose loads are stress in MPa."""
    return Component(**{"element": element, "curve": CURVES["studless_chain"], "rows": rows, "factor": 1e6} | changes)


class Rig:
    """A check whose loads are given directly, with all it has put out and its records as a store would keep them."""

    def __init__(self, *components, **asset):
        self.out, self.stored, self.commands = Output(), {}, 0
        self.check = None
        self.restart(*(components or [chain()]), **asset)

    def restart(self, *components, **asset):
        """Go on from saved state, with other components and settings if any are given."""
        if components:
            channels = {"hs": {"unit": "m"}, "from": {"unit": "deg"}}
            weather = {"wave_height": "hs", "wave_direction": "from"}
            fields = {"id": "rig", "kind": "moored", "channels": channels, "weather": weather} | asset
            self.components, self.asset = components, Asset.model_validate(fields)
        check = FatigueCheck("fatigue", self.components, lambda frame: self.loads, self.asset)
        if self.check is not None:
            check.restore(unpack(pack(self.check.state())))
        self.check = check

    def feed(self, time, loads, estimated=False, late=False, hs=np.nan, direction=np.nan):
        self.loads = Loads(np.atleast_2d(np.asarray(loads, float)), estimated)
        aligned = np.full((3, len(time)), np.nan)
        aligned[0], aligned[1] = hs, direction
        frame = Frame(time, aligned, aligned, np.ones(aligned.shape, np.uint8), aligned)
        (self.check.backfill if late else self.check.update)(frame, self.out)
        self._store()
        return self

    def command(self, kind, **fields):
        self.commands += 1
        now = max(self.check.now, START)
        self.check.command(kind(**fields), Origin(f"c{self.commands}", "kari", now, now), self.out)
        self._store()

    def status(self):
        status = Status()
        self.check.status(status)
        return status

    def figures(self):
        return {quantity.name: values for quantity, _, values in self.status().values}

    def records(self, kind):
        self.check.flush(self.out)
        self._store()
        return [record for key, record in sorted(self.stored.items()) if key[0] == kind]

    def ledger(self):
        return Ledger(self.records, self.check.rows)

    def _store(self):
        self.stored |= {(record.kind, record.key): record for record in self.out.records}
        self.out.records.clear()


def steady(days, stress_range, start=START):
    """(time, loads) of one sample an hour: twelve equal cycles a day."""
    return times(24 * days + 1, 3600.0, start), np.resize([0.0, stress_range], 24 * days + 1)


def hotspot_site(*hotspots, channel="gauge"):
    """The text of a site file whose only fatigue is at these hot spots, which are given as YAML."""
    return f"""
name: Test frame
assets:
  - id: frame
    kind: pile_frame
    footprint: {{shape: square, spacing: 24 m}}
    design_life: 20 year
    channels:
      roll: {{unit: deg}}
      pitch: {{unit: deg}}
      {channel}: {{unit: um/m}}
      FRC-01: {{unit: kN}}
      hs: {{unit: m}}
    inclinometer: {{roll: roll, pitch: pitch}}
    weather: {{wave_height: hs}}
    fatigue: {{min_history: 1 h}}
    hotspots: [{", ".join(hotspots)}]
"""
