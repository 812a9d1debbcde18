"""Servers for the console's tests. Mark their users with xdist_group("console"), so that one worker starts them."""

import pytest
import yaml

from moortwin.examples import example_text
from tests.support.console import ODD, Site, buoy
from tests.support.servers import Mosquitto

OWN_ASSETS = ("api", "cli", "paged", "garbled", "seen", "typed", "folded", "unheard", "guarded")


@pytest.fixture(scope="session")
def broker(tmp_path_factory):
    with Mosquitto(tmp_path_factory.mktemp("broker")) as server:
        yield server


@pytest.fixture(scope="session")
def site(tmp_path_factory, broker):
    """Without logins."""
    frame = yaml.safe_load(example_text("pile-frame"))["assets"][0] | {"id": "frame"}
    brief = [buoy(name, stale_after="4 s") for name in ("brief", "gappy")]
    assets = [*map(buoy, OWN_ASSETS), *brief, buoy(ODD, ODD) | {"name": ODD}, frame]
    with Site(tmp_path_factory.mktemp("open"), broker, assets, ODD) as server:
        yield server


@pytest.fixture(scope="session")
def locked(tmp_path_factory, broker):
    """With logins, from a variable and from a file. Its own requests are made as the operator anna."""
    directory = tmp_path_factory.mktemp("locked")
    (directory / "viewers").write_text("vera:only-looking\nwall:display-panel\n")
    env = {
        "MOORTWIN_OPERATORS": "anna:blåbær:syltetøy, olav:second-operator",
        "MOORTWIN_VIEWERS_FILE": str(directory / "viewers"),
        "MOORTWIN_LOG_LEVEL": "debug",
    }
    server = Site(directory, broker, [buoy(name) for name in ("roles", "kept", "watched", "lost")], env=env)
    server.login = ("anna", "blåbær:syltetøy")
    with server:
        yield server
