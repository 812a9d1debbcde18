"""A served site for the console's tests. Each test has an asset of its own, so none depends on another."""

import json
import time
from urllib.parse import quote

import numpy as np
import yaml

from tests.support.servers import HTTP, Serve, wait_for

ODD = "<b>\"L1'"
# Utilisation is 2.2 × tension ÷ (0.95 × 2,200 kN), so 950 kN is exactly 100 %.
CALM, OVERLOAD, FULL = 400.0, 1140.0, 950.0


def buoy(name, line="L1", stale_after="2 h"):
    """Two lines with load cells `a` and `b`."""
    lines = [
        {"id": id, "body": "hull", "fairlead": [side, 0, 0], "anchor": [300 * side, 200, -50], "tension": channel}
        | {"breaking_load": "2200 kN"}
        for id, channel, side in ((line, "a", 1), ("L2", "b", -1))
    ]
    channels = {"a": {"unit": "kN"}, "b": {"unit": "kN"}}
    about = {"id": name, "kind": "moored", "water_depth": "50 m", "timing": {"stale_after": stale_after}}
    return about | {"channels": channels, "bodies": [{"id": "hull"}], "lines": lines}


class Site(Serve):
    def __init__(self, directory, broker, assets, name="Test site", env=None):
        path = directory / "site.yaml"
        path.write_text(yaml.safe_dump({"name": name, "assets": assets}))
        super().__init__(directory, path, broker.url, env=env)
        self.broker, self.login, self._clocks = broker, None, {}

    def request(self, method, path, **options):
        return HTTP.request(method, self.url + path, **{"auth": self.login} | options)

    def get(self, path):
        return self.request("GET", path).json()

    def state(self, asset):
        return self.get(f"/api/assets/{quote(asset)}")

    def post(self, asset, action, user="tester", **arguments):
        body = {"action": action, "arguments": arguments, "user": user}
        return self.request("POST", f"/api/assets/{quote(asset)}/commands", json=body)

    def feed(self, asset, seconds=30, **levels):
        """A swell of 1 % round these tensions in kN, at 5 Hz. An asset's data begins 10 minutes ago, and runs on."""
        start = self._clocks.get(asset, time.time() // 10 * 10 - 600)
        self._clocks[asset] = start + seconds
        swell = 1 + 0.01 * np.sin(2 * np.pi * np.arange(5 * seconds) / 25)
        values = {channel: (level * swell).tolist() for channel, level in levels.items()}
        self.broker.send([(f"moortwin/{asset}/data", json.dumps({"time": start, "interval": 0.2, "values": values}))])

    def overload(self, asset):
        """Returns the alarm that it raises on the first line."""
        self.feed(asset, a=CALM, b=CALM)
        self.feed(asset, a=OVERLOAD, b=CALM)
        return self.alarm(asset, check="utilization", severity="alarm")

    def alarm(self, asset, **wanted):
        def found():
            alarms = self.get(f"/api/alarms?asset={quote(asset)}")["alarms"]
            return next((alarm for alarm in alarms if wanted.items() <= alarm.items()), None)

        return wait_for(found, f"an alarm with {wanted}")
