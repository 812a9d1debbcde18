"""`moortwin backup` and `moortwin restore`."""

import os
import time
from pathlib import Path
from typing import Annotated

import typer

from moortwin.cli.options import DEFAULT_DATA_DIR, DataDir, writing


def backup(
    out: Annotated[str, typer.Option(metavar="FILE|DIR/", help="A file, or a directory for a dated one.")] = ".",
    data_dir: DataDir = DEFAULT_DATA_DIR,
) -> None:
    """Copy a data directory into one file. The service may keep running."""
    from moortwin.streams.store.backup import back_up

    archive = Path(out)
    with writing(archive):
        if archive.is_dir() or out.endswith(("/", os.sep)):
            archive.mkdir(parents=True, exist_ok=True)
            archive /= time.strftime("moortwin-%Y%m%dT%H%M%SZ.zip", time.gmtime())
        back_up(data_dir, archive)
    print(archive)


def restore(
    archive: Annotated[Path, typer.Argument(metavar="BACKUP", help="A file that `backup` wrote.", show_default=False)],
    data_dir: DataDir = DEFAULT_DATA_DIR,
) -> None:
    """Make a data directory from a backup. It never overwrites one."""
    from moortwin.streams.store.backup import restore as unpack

    with writing(data_dir):
        taken = unpack(archive, data_dir)
    print(f"Restored {data_dir} as it was at {taken}.")
