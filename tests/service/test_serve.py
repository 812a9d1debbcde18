"""`moortwin serve` as a process, between a real Mosquitto and a real InfluxDB."""

import json
import subprocess

import numpy as np
import pytest

from moortwin.core.blocks import Block
from moortwin.examples import EXAMPLES, example_text
from moortwin.ingest.files.options import FileOptions
from moortwin.ingest.files.reading import read_files
from moortwin.site.loading import load_site
from moortwin.streams.replay import replay
from tests.support.needs import program, shared
from tests.support.servers import InfluxDB, Mosquitto, Serve, Webhook, messages, moortwin, wait_for
from tests.support.twins import START, assert_same_summary, simulated


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path / "broker") as running:
        yield running


@pytest.fixture
def influx(tmp_path):
    with InfluxDB(tmp_path / "influx") as running:
        yield running


def test_a_real_record_survives_sigkill_and_an_influx_outage(tmp_path, broker, influx):
    site_file, recording = tmp_path / "site.yaml", shared("data/moorings/oc4_semi.csv")
    # Line 2 peaks at a utilisation of 0.715, so this limit is exceeded.
    site_file.write_text(shared("examples/oc4_semi.yaml").read_text().replace("warning: 0.8", "warning: 0.6"))
    expected = json.loads(moortwin("replay", site_file, recording, "--json", "--start", "2026-01-05T10:00:00Z").stdout)
    site = load_site(site_file)
    whole = Block.join([block for _, block in read_files(site, [recording], FileOptions(start=START))])
    sent = messages(site.assets[0], [whole], size=1)

    with (
        Webhook() as hook,
        Serve(tmp_path, site_file, broker.url, "--influx", influx.url, "--notify", hook.url) as serve,
    ):
        broker.send(sent[:300])
        wait_for(lambda: influx.query("SELECT * FROM channel LIMIT 1"), "the first write")
        influx.kill()
        broker.send(sent[300:700])
        serve.kill()
        broker.send(sent[700:1000])
        serve.start()
        broker.send(sent[1000:])
        summary = serve.summary_after(whole.samples)
        wait_for(lambda: "influx" in serve.get("/healthz")["problems"], "the outage to show")
        influx.start()
        damage = next(r for r in expected["results"] if (r["element"], r["quantity"]) == ("L2/main", "fatigue_damage"))
        latest = "SELECT last(value) FROM result WHERE element = 'L2/main' AND quantity = 'fatigue_damage'"
        wait_for(lambda: [row["last"] for row in influx.query(latest)] == [pytest.approx(damage["value"], 1e-9)])
        wait_for(lambda: hook.received, "the notification")
        assert serve.stop() == 0

    assert_same_summary(summary, expected)
    assert [(alarm["element"], alarm["check"]) for alarm in summary["alarms"]] == [("L2", "utilization")]
    assert "semi L2" in hook.received[0]["title"]
    assert influx.query("SELECT * FROM alarm")[0]["check"] == "utilization"
    seconds = influx.query("SELECT * FROM channel WHERE channel = 'FAIRTEN2'")
    tension = whole.values[list(site.assets[0].channels).index("FAIRTEN2"), :1200].reshape(60, 20)
    for name in ("min", "mean", "max"):
        np.testing.assert_allclose([row[name] for row in seconds[:60]], getattr(tension, name)(axis=1), rtol=1e-12)


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_is_quiet_when_healthy_and_equals_its_replay(tmp_path, broker, influx, name):
    (tmp_path / "site.yaml").write_text(example_text(name), encoding="utf-8")
    site = load_site(tmp_path / "site.yaml")
    (asset,) = site.assets
    blocks = list(simulated(asset, 300))
    with Serve(tmp_path, tmp_path / "site.yaml", broker.url, "--influx", influx.url) as serve:
        broker.send(messages(asset, blocks))
        summary = serve.summary_after(sum(block.samples for block in blocks))
    assert summary["alarms"] == []
    assert_same_summary(summary, replay(site, [(asset.id, block) for block in blocks]), rel=1e-6)
    written = influx.query("SELECT last(value) FROM result GROUP BY element, quantity")
    assert {(r["element"], r["quantity"]) for r in summary["results"]} <= {
        (r["element"], r["quantity"]) for r in written
    }


def test_bad_and_retained_messages_silence_and_a_second_service(tmp_path, broker):
    site_file, topic = tmp_path / "site.yaml", "moortwin/pif/data"
    site_file.write_text(shared("examples/pile_frame.yaml").read_text() + "    timing: {stale_after: 8 s}\n")
    good = json.dumps({"time": "2026-01-05T10:00:00Z", "values": {"incl_x": 0.01, "incl_y": None}})
    address = ["-h", "127.0.0.1", "-p", str(broker.port), "-q", "1"]
    subprocess.run([program("mosquitto_pub"), *address, "-r", "-t", topic, "-m", good], check=True)
    listen = [program("mosquitto_sub"), *address, "-c", "-i", "listener", "-t", "moortwin/+/alarms"]
    subprocess.run([*listen, "-E"], check=True)
    bad = [b"\xff{", b"[" * 100_000, b" " * 30_000_000, good.replace("2026", "2099").encode()]
    bad.append(good.replace("incl_x", "incl_z").encode())

    with Webhook() as hook, Serve(tmp_path, site_file, broker.url, env={"MOORTWIN_NOTIFY": hook.url}) as serve:
        broker.send([(topic, payload) for payload in bad] + [("moortwin/nobody/data", good.encode())])
        wait_for(lambda: serve.get("/api/summary")["samples"]["rejected"] == 6, "the rejects")
        second = moortwin(
            "serve", site_file, "--data-dir", serve.data_dir, "--mqtt", broker.url, "--http", "127.0.0.1:0"
        )
        assert second.returncode == 2 and "in use by another moortwin" in second.stderr
        wait_for(lambda: hook.received, "the stale alarm")
        assert serve.get("/healthz")["status"] == "degraded"
        serve.stop()
        serve.start()
        wait_for(lambda: serve.get("/api/summary")["samples"]["duplicate"] == 1, "the retained message")
        summary = serve.get("/api/summary")

    assert summary["samples"] == {"accepted": 1, "duplicate": 1, "late": 0, "rejected": 6}
    assert [(alarm["check"], alarm["element"]) for alarm in summary["alarms"]] == [("stale", "gateway")]
    assert len(hook.received) == 1
    published = json.loads(subprocess.run([*listen, "-C", "1", "-W", "60"], capture_output=True, check=True).stdout)
    assert (published["event"], published["id"]) == ("raised", summary["alarms"][0]["id"])
