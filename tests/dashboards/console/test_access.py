"""Logins, roles and the guards on actions. Every request goes to a `serve` that the tests started on loopback."""

import json
import signal
import socket

import pytest

from moortwin.core.errors import InputError
from moortwin.dashboards.console import Console
from moortwin.dashboards.console.access import MAX_BODY
from tests.support.commands import run

pytestmark = pytest.mark.xdist_group("console")

VIEWER = ("vera", "only-looking")


@pytest.fixture(autouse=True)
def no_logins(monkeypatch):
    for role in ("OPERATORS", "VIEWERS"):
        monkeypatch.delenv(f"MOORTWIN_{role}", raising=False)
        monkeypatch.delenv(f"MOORTWIN_{role}_FILE", raising=False)


def test_another_address_needs_credentials():
    with pytest.raises(InputError, match="no credentials are set; set MOORTWIN_OPERATORS"):
        Console("0.0.0.0:0")


def test_a_port_in_use_is_bad_input():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="already in use"):
        Console(f"127.0.0.1:{taken.getsockname()[1]}")


@pytest.mark.parametrize("address", ["127.0.0.1:http", "127.0.0.1:70000", ":8080", "anna:hush-hush@127.0.0.1:0"])
def test_a_malformed_address_is_bad_input(address):
    with pytest.raises(InputError, match="--http") as error:
        Console(address)
    assert "hush" not in str(error.value)


@pytest.mark.parametrize("logins", ["hush-hush", "anna:hush", ":hush-hush", "a:hush-hush,a:hush-hush2", " , "])
def test_malformed_logins_stop_the_start_and_are_not_repeated(monkeypatch, logins):
    monkeypatch.setenv("MOORTWIN_OPERATORS", logins)
    with pytest.raises(InputError, match="MOORTWIN_OPERATORS") as error:
        Console("127.0.0.1:0")
    assert "hush" not in str(error.value)


def test_without_logins_only_local_names_are_answered(site):
    for host, status in [("localhost:9000", 200), ("[::1]", 200), ("twin.test", 403), ("127.0.0.1.twin.test", 403)]:
        assert site.request("GET", "/api/fleet", headers={"Host": host}).status_code == status


def test_a_login_is_needed_for_all_but_the_bare_status(locked):
    for path in ("/", "/static/main.js", "/metrics", "/api/summary", "/api/openapi.json", "/healthz/x"):
        assert locked.request("GET", path, auth=None).status_code == 401
    for wrong in [("vera", "second-operator"), ("nobody", "only-looking")]:
        assert locked.request("GET", "/api/summary", auth=wrong).status_code == 401
    assert locked.request("GET", "/", auth=None, headers={"Authorization": "Basic ***"}).status_code == 401
    assert locked.request("GET", "/healthz", auth=None).json().keys() == {"status"}
    assert "data_age" in locked.request("GET", "/healthz", auth=VIEWER).json()
    assert locked.request("GET", "/api/fleet", headers={"Host": "twin.test"}).is_success  # as through a proxy


def test_a_viewer_cannot_act_and_an_operator_cannot_sign_for_another(locked, monkeypatch):
    alarm = locked.overload("roles")["id"]

    def acknowledge(name, password):
        monkeypatch.setenv("MOORTWIN_USERNAME", name)
        monkeypatch.setenv("MOORTWIN_PASSWORD", password)
        run("alarms", "acknowledge", alarm, "--url", locked.url)

    with pytest.raises(InputError, match="wants a login"):
        acknowledge("", "")
    with pytest.raises(InputError, match="a viewer cannot act"):
        acknowledge(*VIEWER)
    assert locked.get(f"/api/alarms/{alarm}")["state"] == "unacknowledged"
    acknowledge(*locked.login)
    assert locked.post("roles", "disable_alarm", user="olav", alarm=alarm).is_success
    assert [entry["user"] for entry in locked.get("/api/audit?asset=roles&limit=2")["entries"]] == ["anna", "anna"]


def test_actions_from_other_sites_and_large_bodies_are_refused(site):
    alarm = site.overload("guarded")["id"]
    body = json.dumps({"action": "acknowledge", "arguments": {"alarm": alarm}})

    def status(headers, content=body):
        headers = {"Content-Type": "application/json"} | headers
        return site.request("POST", "/api/assets/guarded/commands", content=content, headers=headers).status_code

    assert status({"Sec-Fetch-Site": "cross-site"}) == status({"Sec-Fetch-Site": "same-site"}) == 403
    assert status({"Origin": "http://127.0.0.1:1"}) == status({"Origin": "null"}) == 403
    assert status({"Content-Type": "text/plain"}) == 415
    large = body.encode() + b" " * MAX_BODY
    assert status({}, large) == status({}, iter([large])) == 413
    assert site.get(f"/api/alarms/{alarm}")["state"] == "unacknowledged"
    assert status({"Origin": site.url}) == 200


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_stops_it_cleanly_and_the_audit_log_survives(locked, how):
    assert locked.post("kept", "line_out_of_service", element="L2", note=how.name).is_success
    assert locked.post("kept", "line_in_service", element="L2").is_success
    alarm = locked.overload("kept")["id"]
    assert locked.post("kept", "shelve", alarm=alarm, duration="1 h", note=how.name).is_success
    before = locked.get("/api/audit?asset=kept")["entries"]
    assert locked.stop(how) == 0
    locked.start()
    after = locked.get("/api/audit?asset=kept")["entries"]
    assert all(entry in after for entry in before)
    assert {"shelved", "line_out_of_service"} <= {entry["what"] for entry in after if entry["user"] == "anna"}
    assert locked.get(f"/api/alarms/{alarm}")["state"] == "shelved"


def test_no_password_reaches_the_log_or_an_answer(locked):
    locked.request("GET", "/", auth=("only-looking", "typed-in-the-wrong-box"))
    paths = ("/", "/healthz", "/metrics", "/api/session", "/api/fleet", "/api/audit", "/api/openapi.json")
    seen = locked.log + "".join(locked.request("GET", path).text for path in paths)
    assert "wrong login" in seen
    assert not [word for word in ("syltet", "second-operator", "only-looking", "wrong-box") if word in seen]
