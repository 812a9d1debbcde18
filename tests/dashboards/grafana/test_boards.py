"""The dashboards as documents."""

import json
import re
from itertools import combinations

import jsonschema
import pytest

from moortwin.core.quantities import Quantity
from moortwin.dashboards.grafana import boards
from moortwin.dashboards.grafana.boards import folder_of
from moortwin.dashboards.grafana.widgets import ALARM, NORMAL, WARNING, thresholds
from moortwin.examples import EXAMPLES
from moortwin.streams.design import design_of, panels_of
from moortwin.streams.views import Limit, Panel
from tests.support.grafana import panel_of, titled, validate
from tests.support.twins import example, example_entry, site_from


def steps(settings):
    return [(step["value"], step["color"]) for step in settings["steps"]]


def overlap(a, b):
    return all(a[at] < b[at] + b[size] and b[at] < a[at] + a[size] for at, size in ("xw", "yh"))


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_dashboard_is_valid_and_every_declared_panel_is_on_one(name):
    site = example(name)
    dashboards = folder_of(site).dashboards
    for dashboard in dashboards:
        validate(dashboard)
        text = json.dumps(dashboard)
        assert "${DS_" not in text
        assert set(re.findall(r'"datasource": (\{.*?\})', text)) == {'{"type": "influxdb", "uid": "moortwin-influxdb"}'}
        assert all("datasource" in part for panel in dashboard["panels"] for part in [panel, *panel["targets"]])
        assert not any(overlap(a["gridPos"], b["gridPos"]) for a, b in combinations(dashboard["panels"], 2))
    drawn = {(d["uid"].split("-", 2)[2], panel["title"]) for d in dashboards for panel in d["panels"]}
    assert {(panel.section, panel.title) for panel in panels_of(design_of(site.assets[0]))} <= drawn


@pytest.mark.parametrize(
    "spoil",
    [
        lambda dashboard: dashboard.update(pannels=[]),
        lambda dashboard: dashboard["panels"][-1]["fieldConfig"]["defaults"]["thresholds"].update(mode="relative"),
        lambda dashboard: dashboard["panels"][-1]["options"].update(orientation="sideways"),
    ],
)
def test_the_schema_catches_a_mistake(spoil):
    dashboard = titled(folder_of(example("pile-frame")), "Fleet")
    spoil(dashboard)
    with pytest.raises(jsonschema.ValidationError):
        validate(dashboard)


def test_a_site_of_every_kind_has_each_dashboard_once():
    dashboards = folder_of(site_from(*map(example_entry, EXAMPLES))).dashboards
    titles = [dashboard["title"] for dashboard in dashboards]
    assert {"Fleet", "Alarms", "Frame", "Sensor health", "Mooring: bridge", "Fatigue: flng", "Weather: pif"} <= {
        *titles
    }
    assert len(set(titles)) == len({dashboard["uid"] for dashboard in dashboards}) == len(dashboards)
    assert all(re.fullmatch(r"[a-z0-9-]{1,40}", dashboard["uid"]) for dashboard in dashboards)


def test_the_sites_own_limits_are_the_thresholds_in_the_unit_shown():
    frame = example_entry("pile-frame") | {"limits": {"tilt": {"warning": "0.2 deg", "alarm": "0.35 deg"}}}
    tilt = panel_of(titled(folder_of(site_from(frame)), "Frame"), "Tilt")
    fields = tilt["fieldConfig"]["defaults"]
    assert (fields["unit"], steps(fields["thresholds"])[1:]) == ("degree", [(0.2, WARNING), (0.35, ALARM)])
    assert "Alarm above 0.35 deg" in tilt["description"]


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        (None, [(None, NORMAL)]),
        (Limit(8e3, 9e3), [(None, NORMAL), (8, WARNING), (9, ALARM)]),
        (Limit(None, 0.0, "below"), [(None, ALARM), (0, NORMAL)]),
        (Limit(3e3, 1e3, "below"), [(None, ALARM), (1, WARNING), (3, NORMAL)]),
        (Limit(5e3, 7e3, "either"), [(None, ALARM), (-7, WARNING), (-5, NORMAL), (5, WARNING), (7, ALARM)]),
    ],
)
def test_trouble_is_coloured_on_the_side_where_it_lies(limit, expected):
    assert steps(thresholds(limit, Quantity("force", "N", "Force"))) == expected


def test_a_hundred_like_assets_share_their_dashboards_and_keep_their_own_limits():
    frame = example_entry("pile-frame")
    frames = [
        frame | {"id": f"f{n}", "limits": {"tilt": {"warning": "0.1 deg", "alarm": f"{200 + n}e-3 deg"}}}
        for n in range(100)
    ]
    one, hundred = folder_of(site_from(frame)), folder_of(site_from(*frames))
    assert [(d["uid"], len(d["panels"])) for d in hundred.dashboards] == [
        (d["uid"], len(d["panels"])) for d in one.dashboards
    ]
    for title in ("Frame", "Fleet"):
        tilt = panel_of(titled(hundred, title), "Tilt")
        series = tilt["targets"][0]["alias"].replace("$tag_asset", "f7").replace("$tag_element", "frame")
        (own,) = [o for o in tilt["fieldConfig"]["overrides"] if re.fullmatch(o["matcher"]["options"], series)]
        assert steps(own["properties"][0]["value"])[-1] == (0.207, ALARM)
    validate(titled(hundred, "Frame"))


def test_a_section_that_is_new_gets_a_dashboard(monkeypatch):
    ice = Panel("ice", "Ice load", "bars", (Quantity("ice_load", "N", "Load"),), ("leg",), Limit(alarm=2e6))
    monkeypatch.setattr(boards, "panels_of", lambda _: [ice])
    folder = folder_of(example("pile-frame"))
    for title in ("Ice", "Fleet"):
        fields = panel_of(titled(folder, title), "Ice load")["fieldConfig"]["defaults"]
        assert (fields["unit"], steps(fields["thresholds"])[-1]) == ("suffix:kN", (2000, ALARM))
