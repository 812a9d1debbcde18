"""`moortwin import`: a MoorDyn input file as a site file."""

from pathlib import Path
from typing import Annotated

import typer

from moortwin.cli.options import Force, write_site_file
from moortwin.core.errors import InputError
from moortwin.core.words import counted

LARGEST_FILE = 5_000_000  # bytes; a mooring of 500 lines takes a fiftieth of it


def import_site(
    file: Annotated[Path, typer.Argument(help="A MoorDyn v1 or v2 input file.")],
    out: Annotated[Path | None, typer.Option(help="The site file to write. Without it, standard output.")] = None,
    asset: Annotated[str | None, typer.Option(help="The asset's id. Default: the file's name.")] = None,
    tension_name: Annotated[str, typer.Option(help="The channel with the tension of line {n}.")] = "FAIRTEN{n}",
    force: Force = False,
) -> None:
    """Turn a MoorDyn input file into a site file. What could not be carried over is named."""
    from moortwin.site.moordyn import import_moordyn

    imported = import_moordyn(_read(file), str(file), asset, tension_name)
    if out is None:
        typer.echo(imported.text, nl=False)
    else:
        write_site_file(out, imported.text, force=force)
    typer.echo(f"Imported {counted(imported.lines, 'line')}. Not carried over:", err=True)
    for note in imported.left_out:
        typer.echo(f"- {note}", err=True)
    typer.echo(f"Tensions are read from {tension_name}; --tension-name sets another, such as 'Fair{{n}}Ten'.", err=True)


def _read(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            data = stream.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; name a MoorDyn input file") from None
    if len(data) > LARGEST_FILE:
        raise InputError(f"{path} is too large for a MoorDyn input file; recordings go to `moortwin replay`")
    return data.decode("utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig", errors="replace")
