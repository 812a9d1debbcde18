"""The JSON API and the commands that use it, against a real `serve`."""

import json
import re

import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.support.commands import run
from tests.support.console import CALM, FULL, OVERLOAD
from tests.support.needs import ROOT
from tests.support.servers import messages, moortwin, wait_for
from tests.support.twins import example, simulated

pytestmark = pytest.mark.xdist_group("console")


def test_an_overload_shows_in_every_view(site):
    alarm = site.overload("api")
    assert site.get(f"/api/alarms/{alarm['id']}")["element"] == "L1"
    assert alarm["id"] in [each["id"] for each in site.get("/api/summary")["alarms"]]

    def utilization():
        results = {r["element"]: r for r in site.state("api")["results"] if r["quantity"] == "utilization"}
        return results if results.get("L1", {}).get("level") else None

    results = wait_for(utilization)
    assert results["L1"]["value"] == pytest.approx(OVERLOAD / FULL, rel=0.011)
    assert [(r["level"], r["stale"]) for r in (results["L1"], results["L2"])] == [("alarm", False), (None, False)]

    def headline():
        tile = next(each for each in site.get("/api/fleet")["assets"] if each["asset"] == "api")
        return next((f["worst"] for f in tile["figures"][:1] if f["worst"] and f["worst"]["level"]), None)

    assert wait_for(headline)["element"] == "L1"
    assert site.get("/api/alarm-rates?asset=api")["most_frequent"][0]["element"] == "L1"

    def metrics():
        families = text_string_to_metric_families(site.request("GET", "/metrics").text)
        return {(s.name, *sorted(s.labels.values())): s.value for family in families for s in family.samples}

    wait_for(lambda: metrics()["moortwin_samples_total", "accepted", "api"] == 2 * 5 * 60)
    found = metrics()
    assert found["moortwin_open_alarms", "alarm", "api", "unacknowledged"] == 1
    assert found["moortwin_data_age_seconds", "unheard"] == float("inf")
    assert found["moortwin_broker_connected",] == 1


def test_an_asset_without_data_is_not_healthy(site):
    state = site.state("unheard")
    assert (state["data"]["state"], state["results"]) == ("none", [])
    health = site.request("GET", "/healthz")
    assert (health.status_code, health.json()["status"]) == (200, "degraded")


def test_history_keeps_peaks_and_breaks_at_a_gap(site):
    site.feed("gappy", a=CALM, b=CALM)
    site.feed("gappy", 100)
    site.feed("gappy", a=2 * CALM, b=CALM)

    def series():
        found = site.get("/api/assets/gappy/history?quantity=tension&element=L1")["series"]
        return found if found and len(found[0]["value"]) >= 7 else None

    (line,) = wait_for(series)
    peak = 1.01 * CALM * 1000
    assert line["value"].pop(3) is None
    assert line["value"][:6] == pytest.approx([peak] * 3 + [2 * peak] * 3, rel=1e-3)


def test_the_command_line_takes_an_alarm_through_its_life(site):
    alarm = site.overload("cli")["id"]
    listed = json.loads(run("alarms", "list", "--json", "--url", site.url))
    assert alarm in [each["id"] for each in listed]
    for arguments, state in [
        (("shelve", "--for", "2h", "--note", "divers in the water"), "shelved"),
        (("unshelve",), "unacknowledged"),
        (("disable",), "out_of_service"),
        (("enable",), "unacknowledged"),
        (("acknowledge",), "acknowledged"),
    ]:
        run("alarms", arguments[0], alarm, *arguments[1:], "--url", site.url)
        assert site.get(f"/api/alarms/{alarm}")["state"] == state
    refused = moortwin("alarms", "unshelve", alarm, "--url", site.url)
    assert refused.returncode == 2 and "is not shelved" in refused.stderr

    log = site.get("/api/audit?asset=cli")["entries"]
    assert (log[0]["what"], log[0]["type"]) == ("unshelve", "command") and "is not shelved" in log[0]["refusal"]
    steps = ["acknowledged", "returned_to_service", "removed_from_service", "unshelved", "shelved"]
    assert [entry["what"] for entry in log[1:6]] == steps
    assert log[5]["note"] == "divers in the water"


def test_the_command_line_lists_and_gives_an_assets_commands(site):
    assert "location name=... [rename=...]" in run("command", "frame", "--url", site.url)
    assert run("command", "frame", "location", "name=B01", "rename=true", "--url", site.url) == "location: done\n"
    wait_for(lambda: any(f["topic"] == "location" and "B01" in f["text"] for f in site.state("frame")["findings"]))


def test_documents_are_served_apart_from_the_console(site):
    asset = example("pile-frame").assets[0].model_copy(update={"id": "frame"})
    site.broker.send(messages(asset, simulated(asset, 90), 100))
    wait_for(lambda: (site.state("frame")["data"]["age"] or 0) > 6)
    assert site.post("frame", "phase", phase="retrieving").is_success

    def as_built():
        documents = site.get("/api/assets/frame/documents")["documents"]
        return [each["name"] for each in documents if each["title"].startswith("As-built")]

    names = wait_for(as_built)
    page = site.request("GET", f"/api/assets/frame/documents/{next(n for n in names if n.endswith('.html'))}")
    assert page.headers["content-type"].startswith("text/html")
    assert page.headers["content-security-policy"].startswith("sandbox;")
    assert "Integrity report" in site.request("GET", "/api/assets/frame/documents/integrity-report.html").text


def test_pages_cover_the_log_and_cleared_alarms_exactly_once(site):
    cleared = []
    for _ in range(3):
        site.feed("paged", a=OVERLOAD, b=CALM)
        cleared.append(site.alarm("paged", check="utilization", severity="alarm")["id"])
        site.feed("paged", 90, a=0.7 * FULL, b=CALM)
        site.alarm("paged", id=cleared[-1], active=False)
        site.post("paged", "acknowledge", alarm=cleared[-1])

    def paged(path, name):
        entries, offset = [], 0
        while offset is not None:
            answer = site.get(f"{path}&limit=2&offset={offset}")
            entries, offset = entries + answer[name], answer["next_offset"]
        return entries

    alarms = paged("/api/alarms?show=all&asset=paged", "alarms")
    assert [alarm["id"] for alarm in alarms if alarm["check"] == "utilization"] == cleared[::-1]
    assert not set(cleared) & {alarm["id"] for alarm in site.get("/api/alarms")["alarms"]}
    log = site.get("/api/audit?asset=paged")["entries"]
    assert len(log) >= 9 and paged("/api/audit?asset=paged", "entries") == log


def test_rejected_messages_say_why(site):
    site.broker.send([("moortwin/garbled/data", b"\xff not json")])
    (reject,) = wait_for(lambda: site.get("/api/rejects?asset=garbled")["rejects"])
    assert reject["excerpt"] == "\ufffd not json" and reject["reason"]


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("/api/assets/apj", 404, "did you mean 'api'"),
        ("/api/assets/api/history?quantity=tensoin", 404, "did you mean 'tension'"),
        ("/api/assets/api/history?quantity=tension&last=nan", 422, "query.last"),
        ("/api/assets/api/documents/nothing.html", 404, "has no document"),
        ("/api/alarms/nothing", 404, "there is no alarm"),
        ("/api/alarms?show=all&limit=0", 422, "query.limit"),
        ("/api/audit?start=yesterday", 400, "is not a time"),
        ("/api/alarm-rates?start=2026-01-02&end=2026-01-01", 400, "before end"),
    ],
)
def test_a_bad_question_is_told_what_is_wrong(site, path, status, words):
    answer = site.request("GET", path)
    assert answer.status_code == status and words in answer.json()["detail"]


@pytest.mark.parametrize(
    ("asset", "body", "status", "words"),
    [
        ("api", '{"action": "acknowlege"}', 400, "did you mean 'acknowledge'"),
        ("api", '{"action": "shelve", "arguments": {"alarm": "x", "duration": 5}}', 400, "needs its unit"),
        ("api", '{"action": "shelve", "arguments": {"alarm": 100000000000000000000000}}', 400, "too large"),
        ("api", '{"action": "acknowledge", "arguments": {"alarm": "\\ud800"}}', 400, "too broken"),
        ("api", '{"action": "acknowledge", "user": "two\\nlines"}', 422, "body.user"),
        ("api", '{"action": ', 422, "JSON"),
        ("moortwin", '{"action": "acknowledge", "arguments": {"alarm": "x"}}', 409, "moortwin has no open alarm"),
    ],
)
def test_a_bad_command_is_refused_and_the_service_carries_on(site, asset, body, status, words):
    headers = {"Content-Type": "application/json"}
    answer = site.request("POST", f"/api/assets/{asset}/commands", content=body, headers=headers)
    assert answer.status_code == status and words in answer.json()["detail"]
    assert site.ready()


def test_the_manual_lists_every_route_of_the_openapi_description(site):
    paths = site.get("/api/openapi.json")["paths"]
    described = {f"{method.upper()} {path}" for path, methods in paths.items() for method in methods}
    manual = set(re.findall(r"^\| `((?:GET|POST) /\S+)`", (ROOT / "docs/api.md").read_text(), re.MULTILINE))
    assert manual == described
