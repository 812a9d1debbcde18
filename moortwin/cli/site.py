"""`moortwin init` and `moortwin check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from moortwin.cli.options import Force, SiteFile, write_site_file
from moortwin.core.words import counted, listed, sentence
from moortwin.examples import EXAMPLES, example_text

if TYPE_CHECKING:
    from moortwin.site.asset import Asset


def init(
    example: Annotated[str, typer.Argument(help=f"One of {', '.join(EXAMPLES)}.")],
    out: Annotated[Path, typer.Option(help="The file to write.")] = Path("site.yaml"),
    force: Force = False,
) -> None:
    """Write an example site file."""
    write_site_file(out, example_text(example), force=force)
    print(f"Wrote {out}. Next: moortwin check {out}")


def check(site: SiteFile) -> None:
    """Validate a site file, and say what it monitors. It also names the keys that would monitor more."""
    from moortwin.site.loading import load_site
    from moortwin.streams.design import design_of

    loaded = load_site(site)
    designs = [design_of(asset) for asset in loaded.assets]
    print(f"{site} is valid: {loaded.name}")
    for asset, design in zip(loaded.assets, designs, strict=True):
        print(f"\n{asset.id} ({asset.kind}, {counted(len(asset.channels), 'channel')})")
        for heading, lines in (
            ("Topics", _topics(asset)),
            ("Monitored", [sentence(each.describe()) for each in design.checks]),
            ("Not monitored", design.unmonitored),
        ):
            if lines:
                print(f"  {heading}:", *lines, sep="\n    - ")


def _topics(asset: "Asset") -> list[str]:
    from moortwin.ingest.payloads.router import edge_nodes, standard_topic, vendor_topics

    return [
        f"{standard_topic(asset)}: any channel, in the standard payload",
        *(f"{topic}: {listed(channels)}" for topic, channels in vendor_topics(asset).items()),
        *(f"Sparkplug node {node}: {listed(channels)}" for node, channels in edge_nodes(asset).items()),
    ]
