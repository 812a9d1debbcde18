"""Measures every speed target, or runs the benchmarks named. Use a quiet machine. Method: docs/performance.md."""

import argparse
import compileall
import os
import platform
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
TARGETS = (
    "rainflow_speed",
    "catenary_speed",
    "replay_speed",
    "bridge_speed",
    "serve_speed",
    "fleet_latency",
    "start_up",
)
STUDIES = (
    "file_scaling",
    "console_fleet",
    "cluster_throughput",
    "detection",
    "fault_campaign",
    "fuzz_files",
    "fuzz_payloads",
)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument(
        "names", nargs="*", metavar="NAME", help=f"by default {', '.join(TARGETS)}; also {', '.join(STUDIES)}"
    )
    names = parser.parse_args().names or TARGETS
    if strangers := [name for name in names if name not in TARGETS + STUDIES]:
        parser.error(f"there is no benchmark {strangers[0]!r}; --help lists them")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}", flush=True)
    # As pip does for the peers. An editable installation has no bytecode where Python is told to write none.
    compileall.compile_dir(ROOT / "moortwin", quiet=1)
    failed = []
    for name in names:
        print(f"\n{name}", flush=True)
        if subprocess.run([sys.executable, "-um", f"benchmarks.{name}"], cwd=ROOT).returncode:
            failed.append(name)
    if failed:
        sys.exit(f"failed, or gave a wrong answer: {', '.join(failed)}")


if __name__ == "__main__":
    main()
