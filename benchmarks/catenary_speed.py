"""Tension from pose on a three-segment line, beside MoorPy's Subsystem, in CPU time and with the answers compared."""

import time

import numpy as np

from benchmarks.measuring import verdict
from benchmarks.mooring_truth import bridge_group
from benchmarks.moorpy_line import MoorPyLine
from moortwin.site.moored import Layout

SAMPLES = 200_000
COMPARED = 200
TARGET, TOLERANCE = 1000, 2e-3


def main() -> None:
    layout = Layout(bridge_group())
    seconds = np.arange(SAMPLES) / 10
    amplitudes = np.array([3.0, 10.0, 0.7, 0.01, 0.01, 0.005])  # a storm: m and rad
    motion = amplitudes[:, None] * np.sin(2 * np.pi * seconds / np.array([61.0, 55, 9, 7, 8, 47])[:, None])
    pose = np.tile(motion, (len(layout.bodies), 1, 1))

    timings = []
    for _ in range(4):  # the first compiles
        start = time.process_time()
        offsets = layout.offsets(pose)
        tension = layout.line_set.solve(offsets[3], offsets[2]).tension
        timings.append((time.process_time() - start) / tension.size)

    hung = layout.hung[0]
    peer = MoorPyLine(hung.catenary.segments, hung.span, hung.height)
    chosen = np.arange(COMPARED) * 3  # one surge period, in order, so that MoorPy starts each solve close by
    start = time.process_time()
    expected = np.array([peer.tension(offsets[3, 0, index], offsets[2, 0, index]) for index in chosen])
    theirs, ours = (time.process_time() - start) / COMPARED, min(timings)

    error = np.abs(tension[0, chosen] / expected - 1).max()
    print(f"Tension from pose: {ours * 1e9:.0f} ns a line and sample; MoorPy {theirs * 1e3:.2f} ms")
    print(f"  {theirs / ours:,.0f}× MoorPy {verdict(f'{TARGET:,}×', theirs / ours >= TARGET)}")
    print(f"  largest difference {error * 100:.4f} % {verdict(f'{TOLERANCE * 100:g} %', error <= TOLERANCE)}")
    if error > TOLERANCE:
        raise SystemExit("the tensions differ from MoorPy's")


if __name__ == "__main__":
    main()
