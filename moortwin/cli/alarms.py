"""Alarm actions and other operator commands, sent to a running service; and the test message."""

from typing import Annotated
from urllib.parse import quote

import typer

from moortwin.cli.options import AsJson, Notify, SiteFile, Url, print_json
from moortwin.cli.remote import DEFAULT_URL, call, send_command
from moortwin.core.errors import InputError

app = typer.Typer(no_args_is_help=True, help="List, acknowledge and shelve alarms.")

AlarmId = Annotated[str, typer.Argument(metavar="ALARM", help="The id that `alarms list` shows.")]
Note = Annotated[str, typer.Option(help="Kept in the audit log.")]


def _act(url: str, alarm: str, action: str, **arguments: str) -> None:
    asset = call(url, f"/api/alarms/{quote(alarm, safe='')}")["asset"]
    send_command(url, asset, action, {"alarm": alarm, **arguments})


@app.command("list")
def list_alarms(url: Url = DEFAULT_URL, as_json: AsJson = False) -> None:
    """Print the open alarms."""
    alarms = call(url, "/api/alarms")["alarms"]
    if as_json:
        print_json(alarms)
    else:
        from moortwin.cli.printing import print_alarms

        print_alarms(alarms)


@app.command()
def acknowledge(alarm: AlarmId, note: Note = "", url: Url = DEFAULT_URL) -> None:
    """Say that the alarm has been seen."""
    _act(url, alarm, "acknowledge", note=note)


@app.command()
def shelve(
    alarm: AlarmId,
    duration: Annotated[str, typer.Option("--for", help="How long, with its unit.")] = "8h",
    note: Note = "",
    url: Url = DEFAULT_URL,
) -> None:
    """Silence the alarm for a while."""
    _act(url, alarm, "shelve", duration=duration, note=note)


@app.command()
def unshelve(alarm: AlarmId, note: Note = "", url: Url = DEFAULT_URL) -> None:
    """End the shelving early."""
    _act(url, alarm, "unshelve", note=note)


@app.command()
def disable(alarm: AlarmId, note: Note = "", url: Url = DEFAULT_URL) -> None:
    """Take the alarm out of service."""
    _act(url, alarm, "disable_alarm", note=note)


@app.command()
def enable(alarm: AlarmId, note: Note = "", url: Url = DEFAULT_URL) -> None:
    """Return the alarm to service."""
    _act(url, alarm, "enable_alarm", note=note)


def command(
    asset: Annotated[str, typer.Argument(help="The asset's id.")],
    action: Annotated[str | None, typer.Argument(help="Leave it out to list the asset's commands.")] = None,
    arguments: Annotated[list[str] | None, typer.Argument(metavar="KEY=VALUE", show_default=False)] = None,
    url: Url = DEFAULT_URL,
) -> None:
    """Send an operator command, such as `baseline`. It goes to the running service."""
    if action is None:
        for entry in call(url, f"/api/assets/{quote(asset, safe='')}/commands")["commands"]:
            keys = [f"{f['name']}=..." if f["required"] else f"[{f['name']}=...]" for f in entry["fields"]]
            print(" ".join([entry["action"], *keys]), entry["description"], sep="\n    ")
        return
    if malformed := [argument for argument in arguments or () if "=" not in argument]:
        raise InputError(f"write {malformed[0]!r} as KEY=VALUE, such as element=L3")
    send_command(url, asset, action, dict(argument.split("=", 1) for argument in arguments or ()))


def notify_test(site: SiteFile, notify: Notify = None) -> None:
    """Send a test message to every notification target."""
    from moortwin.alerts.delivery import recipients
    from moortwin.alerts.wording import Notification
    from moortwin.site.loading import load_site

    loaded, failures = load_site(site), []
    addresses = recipients(loaded.notifications, notify or ())
    if not addresses:
        raise InputError("no notification address is set; give --notify URL, or set MOORTWIN_NOTIFY")
    for recipient in addresses:
        body = f"This is a test of the target {recipient.target!r}. No action is needed."
        try:
            recipient.send(Notification(recipient.target, f"[{loaded.name}] Test message", body, "info"))
            print(f"{recipient.name}: delivered")
        except ConnectionError:
            failures.append(recipient.name)
    if failures:
        raise InputError(f"not delivered to {', '.join(failures)}; check the address, its credentials and the network")
