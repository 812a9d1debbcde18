"""The summary and alarms for people to read."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from moortwin.core.quantities import readable
from moortwin.core.words import listed
from moortwin.site.schema import Site
from moortwin.streams.design import design_of, quantities_of
from moortwin.streams.summary import Document

MAX_COLUMNS = 6
_SENSOR_DETAIL = ("freshness", "quality")  # checks whose results are left to --json


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]], *, numbers: bool = False) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for index, heading in enumerate(headings):
        # The first column holds ids, which must stay whole to be copied, however narrow the terminal.
        table.add_column(
            Text(heading), justify="right" if numbers and index else "left", overflow="fold", no_wrap=not index
        )
    for row in rows:
        table.add_row(*(Text(str(cell)) for cell in row))
    console = Console()
    console.width = console.width if console.is_terminal else 160
    console.print(table)


def print_alarms(alarms: list[Document]) -> None:
    if not alarms:
        print("No alarms.")
        return
    rows = [
        (a["id"], a["raised_at"][:19], a["severity"], a["state"], f"{a['asset']} {a['element']}", a["title"], _value(a))
        for a in alarms
    ]
    print_table(("alarm", "raised (UTC)", "severity", "state", "where", "what", "value / limit"), rows)


def print_summary(site: Site, summary: Document) -> None:
    for asset in site.assets:
        design = design_of(asset)
        quantities = quantities_of(design)
        detail = {q.name for check in design.checks if check.name in _SENSOR_DETAIL for q in check.quantities}
        results = [r for r in summary["results"] if r["asset"] == asset.id and r["quantity"] not in detail]
        cells: dict[str, dict[str, str]] = {}
        for r in sorted(results, key=lambda r: (len(r["element"].partition("/")[0]), r["element"])):
            percent = r["quantity"] in quantities and quantities[r["quantity"]].percent
            cells.setdefault(r["element"], {})[r["quantity"]] = readable(r["value"], r["unit"], percent)
        coverage = [r["coverage"] for r in results if r["coverage"] is not None]
        print(
            f"{asset.name or asset.id}" + (f" (data coverage {100 * min(coverage):.1f} % at worst)" if coverage else "")
        )
        _print_results(cells, list(quantities))
        notes = [(f["element"], f"{f['topic']}: {f['text']}") for f in summary["findings"] if f["asset"] == asset.id]
        notes += [
            (u["element"], f"no {u['quantity']}: {u['reason']}")
            for u in summary["unavailable"]
            if u["asset"] == asset.id
        ]
        _print_notes(notes)
    print("Samples: " + ", ".join(f"{count:,} {name}" for name, count in summary["samples"].items()))
    print_alarms(summary["alarms"])


def _print_results(cells: dict[str, dict[str, str]], order: list[str]) -> None:
    """Elements that share a quantity share a table."""
    groups: list[tuple[set[str], list[str]]] = []
    for element, values in cells.items():
        group = next((group for group in groups if group[0] & values.keys()), None)
        if group is None:
            groups.append(group := (set(), []))
        group[0].update(values)
        group[1].append(element)
    for names, elements in groups:
        for first in range(0, len(elements), MAX_COLUMNS):
            shown = elements[first : first + MAX_COLUMNS]
            rows = [[name, *(cells[element].get(name, "-") for element in shown)] for name in order if name in names]
            print_table(["", *shown], rows, numbers=True)


def _print_notes(notes: list[tuple[str, str]]) -> None:
    elements: dict[str, list[str]] = {}
    for element, text in notes:
        elements.setdefault(text, []).append(element)
    for text, names in elements.items():
        print(f"  {listed(names)}: {text}")
    print()


def _value(alarm: Document) -> str:
    numbers = (alarm["value"], alarm["limit"])
    return " / ".join(readable(number, alarm["unit"], alarm["percent"]) for number in numbers if number is not None)
