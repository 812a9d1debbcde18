"""What the speed benchmarks share."""

import subprocess
import sys
import time
from pathlib import Path

import psutil
import yaml

from moortwin.examples import example_text

MOORTWIN = (sys.executable, "-m", "moortwin")
THREE_LINES = Path(__file__).with_name("three_lines.yaml")


def timed(*command: object) -> tuple[float, str]:
    """The seconds from a process's start to its end, and what it printed."""
    start = time.perf_counter()
    done = subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True)
    return time.perf_counter() - start, done.stdout


def megabytes(pid: int | None = None) -> float:
    """Resident memory, by default of this process."""
    return psutil.Process(pid).memory_info().rss / 1e6


def peak_megabytes(pid: int) -> float:
    """The most that has been resident. Linux only."""
    fields = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    return int(fields["VmHWM"].split()[0]) * 1024 / 1e6


def verdict(target: str, met: bool) -> str:
    return f"(target {target}: {'met' if met else 'MISSED'})"


def bridges(count: int, folder: Path) -> Path:
    """A site file with copies of the example bridge, named b0, b1 and so on."""
    bridge = yaml.safe_load(example_text("floating-bridge"))["assets"][0]
    site = {"name": "Bridges", "assets": [bridge | {"id": f"b{number}"} for number in range(count)]}
    path = folder / "bridges.yaml"
    path.write_text(yaml.safe_dump(site, sort_keys=False))
    return path
