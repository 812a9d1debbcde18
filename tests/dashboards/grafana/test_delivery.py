"""`dashboards export`, and `dashboards push` against a stand-in for Grafana."""

import json

import pytest
import yaml

from moortwin.core.errors import InputError
from moortwin.dashboards.grafana.boards import Folder, folder_of
from moortwin.dashboards.grafana.datasource import Datasource
from moortwin.dashboards.grafana.export import export
from moortwin.dashboards.grafana.push import push
from moortwin.examples import example_text
from tests.support.commands import run
from tests.support.grafana import StandIn
from tests.support.servers import moortwin
from tests.support.twins import example

SOURCE = Datasource("http://influx.test:8086", "moortwin", "none")


@pytest.fixture(scope="module")
def folder():
    return folder_of(example("pile-frame"))


@pytest.fixture
def grafana(monkeypatch):
    monkeypatch.setenv("MOORTWIN_GRAFANA_TOKEN", StandIn.TOKEN)
    with StandIn() as running:
        yield running


def outcomes(*arguments):
    return [outcome for outcome, _ in push(*arguments)]


def test_export_writes_provisioning_files_that_hold_no_secret(tmp_path, folder):
    site, out = tmp_path / "site.yaml", tmp_path / "out"
    site.write_text(example_text("pile-frame"))
    options = ["--out", out, "--provisioning-path", out, "--datasource-login", "token", "--influx-database", "a$b"]
    done = moortwin("dashboards", "export", site, *options, env={"MOORTWIN_DATASOURCE_TOKEN": "a-secret"})
    assert done.returncode == 0, done.stderr
    (source,) = yaml.safe_load((out / "datasources/moortwin.yaml").read_text())["datasources"]
    assert (source["uid"], source["jsonData"]["dbName"]) == ("moortwin-influxdb", "a$$b")
    assert source["secureJsonData"] == {"httpHeaderValue1": "Token $MOORTWIN_DATASOURCE_TOKEN"}
    (provider,) = yaml.safe_load((out / "dashboards/moortwin.yaml").read_text())["providers"]
    found = [json.loads(path.read_text()) for path in sorted((out / provider["options"]["path"]).iterdir())]
    assert found == sorted(folder.dashboards, key=lambda dashboard: dashboard["uid"])


def test_export_removes_only_its_own_outdated_files(tmp_path, folder):
    *kept, last = export(folder, SOURCE, tmp_path, "/provisioning")
    own = last.with_name("mine.json")
    own.write_text("{}")
    export(Folder(folder.uid, folder.title, folder.dashboards[:-1]), SOURCE, tmp_path, "/provisioning")
    assert {path for path in tmp_path.rglob("*") if path.is_file()} == {*kept, own}


def test_a_second_push_writes_nothing(tmp_path, folder, monkeypatch):
    (tmp_path / "site.yaml").write_text(example_text("pile-frame"))
    monkeypatch.setenv("MOORTWIN_GRAFANA_USERNAME", StandIn.USERNAME)
    monkeypatch.setenv("MOORTWIN_GRAFANA_PASSWORD", StandIn.PASSWORD)
    with StandIn("/behind/a-proxy") as grafana:
        command = ["dashboards", "push", tmp_path / "site.yaml", "--grafana", grafana.url]
        run(*command, "--datasource-url", SOURCE.url)
        assert {saved["meta"]["folderUid"] for saved in grafana.dashboards.values()} == {folder.uid}
        assert list(grafana.dashboards) == [dashboard["uid"] for dashboard in folder.dashboards]
        grafana.writes.clear()
        second = run(*command, "--datasource-url", SOURCE.url)
    assert {line.partition(":")[0] for line in second.splitlines()} == {"unchanged"}
    assert not grafana.writes


def test_push_follows_the_site_and_leaves_a_users_copy(grafana, folder):
    outcomes(grafana.url, folder, SOURCE)
    first, *middle, last = folder.dashboards
    grafana.dashboards["copy"] = {"dashboard": last | {"uid": "copy"}, "meta": {"folderUid": folder.uid}}
    edited = Folder(folder.uid, folder.title, [first | {"panels": []}, *middle])
    assert outcomes(grafana.url, edited, None) == ["unchanged", "removed", "updated"] + ["unchanged"] * len(middle)
    assert set(grafana.dashboards) == {"copy", *(dashboard["uid"] for dashboard in edited.dashboards)}
    assert grafana.dashboards[first["uid"]]["dashboard"]["panels"] == []


def test_the_data_sources_login_comes_from_the_environment(grafana, folder, monkeypatch):
    source = Datasource(SOURCE.url, "moortwin", "password")
    monkeypatch.setenv("MOORTWIN_DATASOURCE_USERNAME", "reader")
    with pytest.raises(InputError, match="set MOORTWIN_DATASOURCE_PASSWORD"):
        outcomes(grafana.url, folder, source)
    for password, outcome in (("first", "created"), ("second", "updated")):
        monkeypatch.setenv("MOORTWIN_DATASOURCE_PASSWORD", password)
        assert outcomes(grafana.url, folder, source)[0] == outcome
        assert grafana.datasources["moortwin-influxdb"]["secureJsonData"] == {"basicAuthPassword": password}


def test_each_refusal_names_its_mend(grafana, folder, monkeypatch):
    with pytest.raises(InputError, match="give InfluxDB's address as --datasource-url"):
        outcomes(grafana.url, folder, None)
    with pytest.raises(InputError, match="leave the login out"):
        outcomes(grafana.url, folder, Datasource("http://reader:secret@influx.test", "moortwin", "none"))
    with pytest.raises(InputError, match="404 Not found; check that --grafana"):
        outcomes(f"{grafana.url}/elsewhere", folder, SOURCE)
    grafana.role = "Viewer"
    with pytest.raises(InputError, match="403 Access denied; dashboards need the Editor role"):
        outcomes(grafana.url, folder, SOURCE)
    monkeypatch.setenv("MOORTWIN_GRAFANA_TOKEN", "a-wrong-token")
    with pytest.raises(InputError, match="401 Unauthorized; set MOORTWIN_GRAFANA_TOKEN"):
        outcomes(grafana.url, folder, SOURCE)
    grafana.stop()
    with pytest.raises(InputError, match="no Grafana answers") as refusal:
        outcomes(grafana.url.replace("//", "//admin:a-secret@"), folder, SOURCE)
    assert "a-secret" not in str(refusal.value)
