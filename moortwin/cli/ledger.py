"""`moortwin ledger`: read the fatigue ledger, re-evaluate it, and record life events."""

import getpass
import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from moortwin.cli.options import DEFAULT_DATA_DIR, AsJson, DataDir, End, SiteFile, Start, period, print_json
from moortwin.core.errors import InputError

if TYPE_CHECKING:
    from moortwin.site.asset import Asset
    from moortwin.streams.ledger import Account, Ledger
    from moortwin.streams.ledger.component import Component

app = typer.Typer(help="Read the fatigue ledger, and record life events.", no_args_is_help=True)

AssetId = Annotated[str | None, typer.Option(help="The asset's id, if the site has several.")]
Element = Annotated[str | None, typer.Option(help="One component, or a line or pile. Default: all.")]

_SHARES = {"life_consumed", "budget_ratio", "coverage", "estimated", "share"}
_UNITS = {"wave_height": " m", "peak_period": " s", "direction": " deg", "wind_speed": " m/s"}  # of a storm


@app.command()
def show(
    site: SiteFile,
    data_dir: DataDir = DEFAULT_DATA_DIR,
    by: Annotated[
        Literal["component", "day", "cycle", "sea-state", "direction", "storm"], typer.Option(help="What a row is.")
    ] = "component",
    asset: AssetId = None,
    element: Element = None,
    start: Start = None,
    end: End = None,
    as_json: AsJson = False,
) -> None:
    """Print damage and remaining life. With --by, damage by day, cycle, sea state, direction or storm."""
    from moortwin.streams.ledger import tables

    first, last = period(start, end)
    opened = _open(site, data_dir, asset)
    accounts = opened.accounts(element)
    if by == "component":
        _print([tables.standing(one, first, last, opened.asset.fatigue.min_history) for one in accounts], as_json)
        return
    accounts = [account.between(first, last) for account in accounts]
    if by == "cycle":
        histograms = opened.ledger.histograms(accounts)
        _print([row for account in accounts for row in tables.cycles(account, histograms)], as_json)
        return
    rows = {"day": tables.daily, "sea-state": tables.sea_states, "direction": tables.directions, "storm": tables.storms}
    _print([row for account in accounts for row in rows[by](account)], as_json)


@app.command()
def reevaluate(
    site: SiteFile,
    data_dir: DataDir = DEFAULT_DATA_DIR,
    asset: AssetId = None,
    element: Element = None,
    curve: Annotated[str | None, typer.Option(help="A built-in curve to try instead of the site file's.")] = None,
    scf: Annotated[float | None, typer.Option(help="An SCF to try instead of the site file's.")] = None,
    as_json: AsJson = False,
) -> None:
    """Work out all damage again. It takes the site file's present curves and factors, and changes nothing."""
    from moortwin.streams.ledger import tables

    if scf is not None and not 0 < scf < math.inf:
        raise InputError(f"--scf {scf}: give a number above zero")
    opened = _open(site, data_dir, asset)
    recorded = {account.component.element: account for account in opened.accounts(element)}
    parts = [opened.components.get(name, account.component) for name, account in recorded.items()]
    parts = [replace(_on_curve(part, curve), scf=part.scf if scf is None else scf) for part in parts]
    revalued, history = opened.ledger.reevaluate(parts), opened.asset.fatigue.min_history
    _print([tables.compared(recorded[name], account, history) for name, account in revalued.items()], as_json)


@app.command()
def events(
    site: SiteFile, data_dir: DataDir = DEFAULT_DATA_DIR, asset: AssetId = None, as_json: AsJson = False
) -> None:
    """Print the life events, with who recorded each and when."""
    from moortwin.streams.ledger import tables

    _print(tables.life_events(_open(site, data_dir, asset).ledger.events()), as_json)


@app.command()
def record(
    site: SiteFile,
    event: Annotated[
        Literal["replaced", "inspected", "retensioned", "recalibrated", "brought-forward"],
        typer.Argument(help="What happened."),
    ],
    element: Annotated[str, typer.Argument(help="A component, or a line or pile.")],
    data_dir: DataDir = DEFAULT_DATA_DIR,
    asset: AssetId = None,
    date: Annotated[str | None, typer.Option(help="When it happened. Default: at the latest data.")] = None,
    size: Annotated[str | None, typer.Option(help="For inspected: the diameter or wall found, as '143.5 mm'.")] = None,
    damage: Annotated[float | None, typer.Option(help="For brought-forward: the Miner sum, without DFF.")] = None,
    note: Annotated[str | None, typer.Option(help="A work order, certificate or other reference.")] = None,
    user: Annotated[str | None, typer.Option(help="Who records it. Default: your login name.")] = None,
) -> None:
    """Record a life event, whether or not the service is running."""
    from moortwin.streams.commands import Request
    from moortwin.streams.ledger.submit import submit
    from moortwin.streams.store.store import Store

    chosen = _asset(site, asset)
    given = {"element": element, "date": date, "size": size, "damage": damage, "note": note}
    arguments = {name: value for name, value in given.items() if value is not None}
    submit(Store(data_dir), chosen, Request(chosen.id, event.replace("-", "_"), arguments, user or getpass.getuser()))
    print(f"Recorded: {element} {event}.")


@dataclass(frozen=True)
class _Opened:
    asset: "Asset"
    components: dict[str, "Component"]  # as the site file has them now
    ledger: "Ledger"

    def accounts(self, element: str | None) -> list["Account"]:
        from moortwin.site.base import unknown

        if not self.ledger.elements:
            raise InputError(f"the ledger of {self.asset.id} is empty; run `serve` or `replay` with this --data-dir")
        chosen = [name for name in self.ledger.elements if element is None or f"{name}/".startswith(f"{element}/")]
        if not chosen:
            raise InputError(unknown("component", element, self.ledger.elements))
        return [self.ledger.account(name) for name in chosen]


def _asset(site: Path, name: str | None) -> "Asset":
    from moortwin.site.loading import load_site

    loaded = load_site(site)
    if name is None and len(loaded.assets) > 1:
        raise InputError(f"{site} has several assets; give --asset {' or '.join(a.id for a in loaded.assets[:20])}")
    return loaded.asset(name or loaded.assets[0].id)


def _open(site: Path, data_dir: Path, name: str | None) -> _Opened:
    from moortwin.streams.checks.fatigue import FatigueCheck
    from moortwin.streams.design import design_of
    from moortwin.streams.ledger import Ledger
    from moortwin.streams.store.store import Store

    asset = _asset(site, name)
    checks = [check for check in design_of(asset).checks if isinstance(check, FatigueCheck)]
    components = {part.element: part for check in checks for part in check.components}
    return _Opened(asset, components, Ledger.of(Store(data_dir), asset.id, components))


def _on_curve(part: "Component", name: str | None) -> "Component":
    from moortwin.models.curves import CURVES
    from moortwin.site.base import unknown

    if name is None:
        return part
    if name not in CURVES:
        raise InputError(f"--curve: {unknown('curve', name, CURVES)}")
    if CURVES[name].measure != part.curve.measure:
        raise InputError(f"curve {name} does not fit {part.element}, which is on {part.curve.name}; give --element")
    return replace(part, curve=CURVES[name].at_thickness(part.curve.thickness))


def _print(rows: list[dict[str, Any]], as_json: bool) -> None:
    if as_json:
        print_json(rows)
    elif rows:
        _print_rows(rows)
    else:
        print("Nothing is recorded.")


def _print_rows(rows: list[dict[str, Any]]) -> None:
    """Without the columns that are empty. A remark that all rows share stands once, below them."""
    from moortwin.cli.printing import print_table

    remarks = {row.get("remark", "") for row in rows}
    footnote = remarks.pop() if len(remarks) == 1 else ""
    names = [name for name in rows[0] if any(row[name] not in (None, "", footnote) for row in rows)]
    headings = [name.replace("_", " ") + _UNITS.get(name, "") for name in names]
    print_table(headings, ([_cell(name, row[name]) for name in names] for row in rows))
    if footnote:
        print(f"Remark: {footnote}.")


def _cell(name: str, value: Any) -> str:
    if isinstance(value, float):
        return f"{100 * value:.4g} %" if name in _SHARES else f"{value:.4g}"
    return "-" if value is None else "".join(letter if letter.isprintable() else " " for letter in str(value))
