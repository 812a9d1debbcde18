"""`moortwin report`."""

from pathlib import Path
from typing import Annotated

import typer

from moortwin.cli.options import DEFAULT_DATA_DIR, DataDir, End, OneAsset, SiteFile, Start, period, writing
from moortwin.core.errors import InputError


def report(
    site: SiteFile,
    data_dir: DataDir = DEFAULT_DATA_DIR,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The HTML file to write.")] = Path("report.html"),
    start: Start = None,
    end: End = None,
    asset: OneAsset = None,
    csv: Annotated[Path | None, typer.Option(metavar="DIR", help="Also write the tables here as CSV.")] = None,
    parquet: Annotated[Path | None, typer.Option(metavar="DIR", help="Also write the tables here as Parquet.")] = None,
) -> None:
    """Write the integrity report. The service may keep running."""
    from moortwin.dashboards.report import as_html, reports, sheets
    from moortwin.site.loading import load_site
    from moortwin.streams.store.store import Store

    loaded, (first, last) = load_site(site), period(start, end)
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {out}: the report is HTML, so end the name in .html; a browser prints it to PDF")
    with reports(Store(data_dir), [loaded.asset(asset)] if asset else loaded.assets, first, last) as found:
        text, frames = as_html(loaded.name, found), sheets.frames(found) if csv or parquet else {}
    with writing(out):
        out.write_text(text, encoding="utf-8")
    for directory, suffix, write in ((csv, "csv", sheets.write_csv), (parquet, "parquet", sheets.write_parquet)):
        if directory:
            with writing(directory):
                directory.mkdir(parents=True, exist_ok=True)
                for name, frame in frames.items():
                    write(frame, directory / f"{name}.{suffix}")
    for one in found:
        print(f"{one.source.asset.id}: {one.headline.lower()}")
    print(f"Wrote {out}" + "".join(f", and {len(frames)} tables in {place}" for place in (csv, parquet) if place))
