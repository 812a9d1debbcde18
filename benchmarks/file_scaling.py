"""How reading time and memory grow with the size of a file, and the speed of clean CSV beside pandas.

python benchmarks/file_scaling.py [--rows 260000] [FORM ...]

Each form is written with ROWS rows and with ten times as many, of a time and nine channels, and read in a fresh
process. Times are CPU seconds. Start-up is left out of the ratio, as it would hide a reader that slows with size.
"""

import argparse
import gzip
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CHANNELS = [f"c{number}" for number in range(9)]
FORMS = ["seconds", "iso", "european", "spaces", "newest-first", "gzip", "parquet", "ten-files", "nmea", "xlsx"]
SHRINK = {"xlsx": 20, "nmea": 4}  # these are read row by row, and a sheet ends at a million rows


def write(form: str, rows: int, folder: Path) -> list[Path]:
    import numpy as np
    import polars as pl

    noise = np.random.default_rng(0).normal(1000, 100, (len(CHANNELS), rows)).round(3)
    frame = pl.DataFrame({"time": np.arange(rows) / 10, **dict(zip(CHANNELS, noise, strict=True))})
    dated = frame.with_columns(time=pl.Series(1769335200_000 + 100 * np.arange(rows)).cast(pl.Datetime("ms")))
    path = folder / "recording"
    if form == "ten-files":
        parts = frame.iter_slices(-(-rows // 10))
        return [(part.write_csv(folder / str(n)), folder / str(n))[1] for n, part in enumerate(parts)]
    if form == "iso":
        dated.write_csv(path, datetime_format="%Y-%m-%dT%H:%M:%S%.3fZ")
    elif form == "european":
        dated.write_csv(path, separator=";", decimal_comma=True, datetime_format="%d.%m.%Y %H:%M:%S%.3f")
    elif form == "parquet":
        dated.write_parquet(path)
    elif form == "xlsx":
        dated.write_excel(path.with_suffix(".xlsx"))
        path = path.with_suffix(".xlsx")
    elif form == "nmea":
        lines = frame.select(pl.format("{} $HEHDT,{},T", "time", (pl.col("c0") % 360).round(2)))
        lines.write_csv(path, include_header=False, quote_style="never")
    else:
        text = (frame.reverse() if form == "newest-first" else frame).write_csv().encode()
        text = text.replace(b",", b"   ") if form == "spaces" else text
        path.write_bytes(gzip.compress(text, 1) if form == "gzip" else text)
    return [path]


def measure(reader: str, paths: list[str]) -> None:
    """Runs in the fresh process."""
    if reader == "pandas":
        import pandas as pd

        ready = time.process_time()
        frame = pd.read_csv(paths[0])
        if not pd.api.types.is_numeric_dtype(frame["time"]):
            pd.to_datetime(frame["time"], format="ISO8601")
        rows, total = len(frame), float(frame["c0"].sum())
    else:
        from moortwin.ingest.files.reading import read_files
        from moortwin.site.asset import Asset
        from moortwin.site.schema import Site

        channels = {name: {"unit": "N"} for name in CHANNELS}
        if reader == "nmea":
            channels = {"c0": {"unit": "deg", "nmea": "HDT.heading"}}
        site = Site.model_construct(name="", assets=[Asset(id="a", kind="channels", channels=channels)])
        ready, rows, total = time.process_time(), 0, 0.0
        for _, block in read_files(site, paths):
            rows, total = rows + len(block), total + float(block.values[0].sum())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(json.dumps({"rows": rows, "sum": total, "start": ready, "cpu": time.process_time() - ready, "mb": peak}))


def fresh(*arguments: object) -> dict:
    done = subprocess.run([sys.executable, __file__, *map(str, arguments)], check=True, stdout=subprocess.PIPE)
    return json.loads(done.stdout)


def compare(form: str, usual: int) -> None:
    runs, peer = [], ""
    for rows in (usual, 10 * usual):
        with tempfile.TemporaryDirectory() as folder:
            paths = fresh("--write", form, rows, folder)  # elsewhere, as a child inherits its parent's peak memory
            runs.append(min((fresh("--measure", form, *paths) for _ in range(2)), key=lambda run: run["cpu"]))
            assert runs[-1]["rows"] == rows
            if rows > usual and form in ("seconds", "iso"):
                pandas = fresh("--measure", "pandas", *paths)
                assert abs(pandas["sum"] / runs[-1]["sum"] - 1) < 1e-9
                peer = f"; {pandas['cpu'] / runs[-1]['cpu']:.1f}x as fast as pandas ({pandas['mb']:.0f} MB)"
    small, large = runs
    print(
        f"{form:13} {large['rows']:>9,} rows: {large['cpu']:5.2f} s after {large['start']:.2f} s of start-up, "
        f"{large['mb']:3.0f} MB; against a tenth: time x{large['cpu'] / small['cpu']:.1f}, "
        f"memory x{large['mb'] / small['mb']:.2f}{peer}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("forms", nargs="*", default=FORMS)
    parser.add_argument("--rows", type=int, default=260_000)
    parser.add_argument("--measure", nargs="+", help=argparse.SUPPRESS)
    parser.add_argument("--write", nargs=3, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.measure:
        measure(arguments.measure[0], arguments.measure[1:])
    elif arguments.write:
        form, rows, folder = arguments.write
        print(json.dumps([str(path) for path in write(form, int(rows), Path(folder))]))
    else:
        for form in arguments.forms:
            compare(form, arguments.rows // SHRINK.get(form, 1))


if __name__ == "__main__":
    main()
