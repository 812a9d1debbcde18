"""`replay` of three days of a three-line asset at 10 Hz, beside a pandas and `rainflow` script that only counts."""

import json
import math
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measuring import MOORTWIN, THREE_LINES, timed, verdict

REPEATS = 2
PEER = """
import sys, pandas, rainflow
frame = pandas.read_csv(sys.argv[1], usecols=lambda title: title.startswith("T"))
for title in frame:
    print(sum(count * span**3 for span, _, count, _, _ in rainflow.extract_cycles(frame[title].tolist())))
"""


def chain_damage(cubes: float) -> float:
    """From Σ n·range³ in kN, for 157 mm studless chain on the curve of DNV-OS-E301: N = 6e10 ÷ (stress in MPa)³."""
    return cubes * (1e3 / (2 * math.pi * 157**2 / 4)) ** 3 / 6e10


def compare(title: str, site: Path, recording: Path, theirs: float, expected: list[float]) -> None:
    ours, summary = min(timed(*MOORTWIN, "replay", site, recording, "--json") for _ in range(REPEATS))
    damage = {r["element"]: r["value"] for r in json.loads(summary)["results"] if r["quantity"] == "fatigue_damage"}
    np.testing.assert_allclose([damage[f"L{line}/bottom"] for line in (1, 2, 3)], expected, rtol=1e-6)
    print(f"  {title}: {ours:.2f} s, same damage, {theirs / ours:.2f}× as fast {verdict('over 1×', ours < theirs)}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        recording, plain = Path(folder) / "recording.csv", Path(folder) / "plain.yaml"
        plain.write_text(THREE_LINES.read_text().replace("bending: {}", ""))
        timed(*MOORTWIN, "simulate", THREE_LINES, "--duration", "3day", "--rate", 10, "--out", recording)
        theirs, cubes = min(timed(sys.executable, "-c", PEER, recording) for _ in range(REPEATS))
        expected = [chain_damage(float(line)) for line in cubes.split()]
        print(f"three days, three lines ({recording.stat().st_size / 1e6:.0f} MB): pandas and rainflow {theirs:.2f} s")
        compare("replay with every check", THREE_LINES, recording, theirs, expected)
        compare("without fairlead bending", plain, recording, theirs, expected)


if __name__ == "__main__":
    main()
