"""`moortwin dashboards`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from moortwin.cli.options import InfluxDatabase, SiteFile, writing

app = typer.Typer(no_args_is_help=True, help="Grafana dashboards, generated from the site file.")

_SOURCE = "InfluxDB's address, as Grafana reaches it."
Login = Annotated[
    Literal["none", "password", "token"],
    typer.Option(help="How Grafana logs in to InfluxDB, with MOORTWIN_DATASOURCE_USERNAME and _PASSWORD, or _TOKEN."),
]


@app.command()
def export(
    site: SiteFile,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The directory to write.", show_default=False)],
    provisioning_path: Annotated[str, typer.Option(help="Where Grafana will find it.")] = "/etc/grafana/provisioning",
    datasource_url: Annotated[str, typer.Option(metavar="URL", help=_SOURCE)] = "http://127.0.0.1:8086",
    datasource_login: Login = "none",
    influx_database: InfluxDatabase = "moortwin",
) -> None:
    """Write the dashboards' JSON and Grafana's provisioning files."""
    from moortwin.dashboards.grafana.boards import folder_of
    from moortwin.dashboards.grafana.datasource import Datasource
    from moortwin.dashboards.grafana.export import export as write
    from moortwin.site.loading import load_site

    folder = folder_of(load_site(site))
    with writing(out):
        paths = write(folder, Datasource(datasource_url, influx_database, datasource_login), out, provisioning_path)
    print(*paths, f"Grafana reads these from {provisioning_path} when it starts.", sep="\n")


@app.command()
def push(
    site: SiteFile,
    grafana: Annotated[str, typer.Option(metavar="URL", help="Grafana's address.")] = "http://127.0.0.1:3000",
    datasource_url: Annotated[str | None, typer.Option(metavar="URL", help=f"{_SOURCE} Needed the first time.")] = None,
    datasource_login: Login = "none",
    influx_database: InfluxDatabase = "moortwin",
) -> None:
    """Send the dashboards to a Grafana server. It logs in with MOORTWIN_GRAFANA_TOKEN."""
    from moortwin.dashboards.grafana.boards import folder_of
    from moortwin.dashboards.grafana.datasource import Datasource
    from moortwin.dashboards.grafana.push import push as send
    from moortwin.site.loading import load_site

    datasource = Datasource(datasource_url, influx_database, datasource_login) if datasource_url else None
    for outcome, subject in send(grafana, folder_of(load_site(site)), datasource):
        print(f"{outcome}: {subject}")
