"""Limits, staleness and health, without a server."""

import asyncio
from time import time_ns
from types import SimpleNamespace

import httpx
import numpy as np
import pytest

from moortwin.core.clock import DAY, HOUR, SECOND, iso
from moortwin.dashboards.console import digests, readings
from moortwin.dashboards.console.access import Accounts
from moortwin.dashboards.console.app import create_app
from moortwin.dashboards.console.layout import Layout
from moortwin.dashboards.figures import severity
from moortwin.examples import EXAMPLES
from moortwin.site.schema import Site
from moortwin.streams.batch import Points
from moortwin.streams.design import design_of
from moortwin.streams.service import Latest, Service
from moortwin.streams.store.store import Checkpoint, Store
from moortwin.streams.views import Limit
from tests.support.console import buoy
from tests.support.twins import START, Run, block, example


class Stored(Service):
    """A service with nothing but its store, as in front of a cluster, whose workers never answer."""

    def __init__(self, directory, count=1):
        self.site = Site(name="site", assets=[buoy(f"b{number}", stale_after="60 s") for number in range(count)])
        self.store, self.fault = Store(directory, create=True), {}

    start = stop = submit = lambda *_: None
    problems = gauges = lambda _: {}

    def faults(self):
        return self.fault

    def carry_out(self, request):
        return super().carry_out(request, patience=0)

    def request(self, method, path, **options):
        client = httpx.AsyncClient(transport=httpx.ASGITransport(create_app(self, Accounts(), "localhost")))
        return asyncio.run(client.request(method, f"http://localhost{path}", **options))


def swell(asset, seconds, *channels):
    time = np.arange(*seconds, 0.2)
    return block(asset, time, **dict.fromkeys(channels, 4e5 + 4e3 * np.sin(time)))


@pytest.mark.parametrize(
    ("limit", "levels"),
    [
        (Limit(1, 2), {-3: None, 1: None, 1.5: "warning", 3: "alarm"}),
        (Limit(1, 2, "either"), {-3: "alarm", -1.5: "warning", 0.5: None}),
        (Limit(0.3, 0.0, "below"), {-0.1: "alarm", 0.1: "warning", 5: None}),
        (Limit(alarm=2), {1.9: None, 2.1: "alarm"}),
    ],
)
def test_levels(limit, levels):
    assert {value: severity(value, limit) for value in levels} == levels


@pytest.mark.parametrize(
    ("age", "behind", "failing", "state"),
    [(None, 0, 0, "none"), (59, 59, 0, "live"), (61, 61, 0, "stale"), (1, 1, 1, "stale"), (1, 600, 0, "delayed")],
)
def test_data_states(age, behind, failing, state):
    asset = Site(name="site", assets=[buoy("b", stale_after="60 s")]).assets[0]
    latest = None if age is None else Latest(time_ns() - behind * SECOND, age)
    assert readings.data_state(asset, latest, failing)["state"] == state


def test_the_values_of_a_silent_sensor_are_stale_while_the_rest_are_not():
    asset = Site(name="site", assets=[buoy("b", stale_after="60 s")]).assets[0]
    run = Run(asset, [swell(asset, (0, 60), "a", "b"), swell(asset, (60, 300), "b")])
    layout = Layout(asset, design_of(asset))
    results = readings.results(layout, run.twin.status())
    assert {(r["element"], r["stale"]) for r in results if r["element"][0] == "L"} == {("L1", True), ("L2", False)}
    figure = next(f for f in readings.figures(layout, results) if f["quantity"]["name"] == "utilization")
    assert (figure["worst"]["element"], figure["current"], figure["elements"]) == ("L2", 1, 2)

    later = readings.results(layout, run.twin.status() | {"time": START + HOUR})
    assert next(r["stale"] for r in later if (r["element"], r["quantity"]) == ("L2", "tension"))


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_declares_all_that_its_pages_need(name):
    for asset in example(name).assets:
        layout = Layout(asset, design_of(asset))
        document = layout.document()
        used = {q for panel in document["panels"] for q in panel["quantities"]}
        used |= {shape["quantity"] for shape in document["plan"] if shape["quantity"]}
        assert used <= document["quantities"].keys()
        assert document["plan"] and layout.figures
        assert all(form["description"] for form in layout.forms)


def test_a_service_that_only_has_a_store(tmp_path):
    service = Stored(tmp_path)
    assert service.request("GET", "/api/assets/b0").json()["data"]["state"] == "none"
    answer = service.request(
        "POST", "/api/assets/b0/commands", json={"action": "acknowledge", "arguments": {"alarm": "x"}}
    )
    assert (answer.status_code, answer.json()["status"]) == (202, "pending")
    service.fault = {"store": "the disk is full"}
    assert service.request("GET", "/healthz").status_code == 503


def test_a_tile_shows_old_data_as_delayed_before_its_figures_are_in(tmp_path, monkeypatch):
    service = Stored(tmp_path)
    twin = Run(service.site.assets[0], swell(service.site.assets[0], (0, 30), "a", "b")).twin
    service.store.commit([Checkpoint(twin.take(), twin.status(), None, 0)], {})
    monkeypatch.setattr(digests.Digests, "renew", lambda _: None)
    (tile,) = service.request("GET", "/api/fleet").json()["assets"]
    assert (tile["data"]["state"], tile["figures"]) == ("delayed", [])


def test_the_fleets_figures_are_stale_when_the_assets_data_is(tmp_path, monkeypatch):
    service = Stored(tmp_path)
    twin = Run(service.site.assets[0], swell(service.site.assets[0], (0, 30), "a", "b")).twin
    monkeypatch.setattr(digests, "PATIENCE", None)
    for quiet, stale in ((0, False), (600, True)):
        service.store.commit([Checkpoint(twin.take(), twin.status() | {"quiet": quiet}, None, 0)], {})
        (tile,) = service.request("GET", "/api/fleet").json()["assets"]
        assert (tile["data"]["state"] == "stale", tile["figures"][0]["worst"]["stale"]) == (stale, stale)


def test_thinned_history_breaks_only_at_a_real_gap(tmp_path):
    """The line's data ends five days before the asset's, and lacks hours 4 to 7."""
    service, time = Stored(tmp_path), START + HOUR * np.array([0, 1, 2, 3, 8, 9])
    twin = Run(service.site.assets[0], swell(service.site.assets[0], (5 * 86400, 5 * 86400 + 30), "b")).twin
    service.store.commit([Checkpoint(twin.take(), twin.status(), None, 0)], {})
    service.store.history.write("b0", [Points("tension", "N", "max", ("L1", "L2"), time, np.ones((2, 6)))])
    query = {"quantity": "tension", "element": "L1", "start": iso(START), "end": iso(START + 6 * DAY)}
    (line,) = service.request("GET", "/api/assets/b0/history", params=query).json()["series"]
    assert line["value"] == [1, 1, 1, 1, None, 1, 1]


def test_a_large_fleet_is_digested_within_its_share_and_old_figures_are_withheld(tmp_path, monkeypatch):
    service = Stored(tmp_path, 12)
    for asset in service.site.assets:
        twin = Run(asset, swell(asset, (0, 30), "a", "b")).twin
        service.store.commit([Checkpoint(twin.take(), twin.status(), None, 0)], {})
    clock = SimpleNamespace(cpu=0.0, wall=0.0, thread_time=lambda: clock.cpu, monotonic=lambda: clock.wall)
    monkeypatch.setattr(digests, "time", clock)
    monkeypatch.setattr(digests, "PATIENCE", None)

    def dear_layout(name):
        clock.cpu += digests.BURST / 4
        return Layout(service.site.asset(name), service.design(service.site.asset(name)))

    fleet = digests.Digests(service.store, [asset.id for asset in service.site.assets], dear_layout)

    def shown_after(seconds):
        clock.wall += seconds
        return sum(bool(digest.figures) for digest in fleet.current().values())

    refill = digests.BURST / digests.SHARE
    assert [shown_after(seconds) for seconds in (0, 0, refill / 2, refill, refill)] == [4, 4, 6, 10, 12]
    monkeypatch.setattr(fleet, "renew", lambda: None)
    assert shown_after(3600) == 0


def test_the_console_withholds_a_ropes_negligible_pace_which_the_summary_keeps():
    asset, time = example("floating-bridge").assets[0], np.arange(0, 40, 0.2)
    run = Run(asset, block(asset, time, L1_tension=2.3e6 + 1e5 * np.sin(time))).finish()
    status = run.twin.status()
    shown = readings.results(Layout(asset, design_of(asset)), status)
    paced = {result["element"] for result in shown if result["quantity"] == "fatigue_budget_ratio"}
    assert paced == {"L1/bottom", "L1/top"}
    [why] = [item for item in readings.unavailable(status) if item["reason"].startswith("negligible")]
    assert (why["element"], why["quantity"]) == ("L1/rope", "fatigue_budget_ratio")
    assert run.value("L1/rope", "fatigue_budget_ratio") > 0
