"""The bridge, workers and front as processes, on a real Kafka and a real Mosquitto."""

import asyncio
import json
import re
import shutil
from contextlib import ExitStack
from pathlib import Path

import httpx
import pytest
import yaml
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType

from moortwin.examples import example_text
from moortwin.ingest.mqtt import Message
from moortwin.site.loading import load_site
from moortwin.streams.cluster import address
from moortwin.streams.cluster.founding import found
from moortwin.streams.cluster.link import Link
from moortwin.streams.cluster.records import Letter, Saved
from moortwin.streams.cluster.shelf import Shelf
from moortwin.streams.replay import replay
from moortwin.streams.store.journal import Journal
from moortwin.streams.store.store import Store
from tests.support.campaign import Campaign
from tests.support.fleet import Sea, write_site
from tests.support.kafka import PASSWORD, USER, Front, Member
from tests.support.servers import Mosquitto, Serve, Webhook, messages, moortwin, wait_for
from tests.support.twins import START, assert_same_summary, simulated

pytestmark = pytest.mark.xdist_group("kafka")


@pytest.fixture
def start():
    with ExitStack() as stack:
        yield stack.enter_context


@pytest.fixture
def broker(tmp_path, start):
    return start(Mosquitto(tmp_path / "broker"))


def linked(url, ask, *certificates):
    async def run():
        return await ask(Link(address.Kafka.at(url, *certificates)))

    return asyncio.run(run())


def listening_sockets(process):
    held = {str(link.readlink()) for link in Path(f"/proc/{process.pid}/fd").iterdir() if link.is_symlink()}
    rows = [line.split() for table in Path("/proc/net").glob("tcp*") for line in table.read_text().splitlines()[1:]]
    return [row[1] for row in rows if row[3] == "0A" and f"socket:[{row[9]}]" in held]


def test_replay_serve_and_two_workers_agree(tmp_path, kafka, broker, start):
    """Over TLS with SCRAM. The second worker joins mid-stream, and takes over a state of several megabytes."""
    faults = {"floating-bridge": "line_break:L2@100s", "pile-frame": "settle@40s", "fsru-jetty": "line_overload@60s"}
    site_file, url = tmp_path / "site.yaml", f"{kafka.sasl_url}/agree"
    patient = {"timing": {"stale_after": "1 hour"}}  # however slowly the processes start
    texts = [re.sub(r"stale_after: [^,}\n]+", "stale_after: 1 hour", example_text(name)) for name in faults]
    assets = [yaml.safe_load(text)["assets"][0] | patient for text in texts]
    site_file.write_text(json.dumps({"name": "Mixed", "assets": assets}, default=str))
    site = load_site(site_file)
    env = {"MOORTWIN_KAFKA_USERNAME": USER, "MOORTWIN_KAFKA_PASSWORD": PASSWORD, "MOORTWIN_KAFKA_CA": str(kafka.ca)}
    bridge = start(Member(tmp_path / "bridge", "bridge", site_file, url, "--mqtt", broker.url, env=env))
    first = start(Member(tmp_path / "first", "worker", site_file, url, env=env))
    front = start(Front(tmp_path / "front", site_file, broker.url, url, env=env))
    single = start(Serve(tmp_path / "single", site_file, broker.url))
    blocks = {
        asset.id: list(simulated(asset, 180, fault)) for asset, fault in zip(site.assets, faults.values(), strict=True)
    }
    sent = [
        message for second in zip(*(messages(a, blocks[a.id]) for a in site.assets), strict=True) for message in second
    ]
    wait_for(lambda: f"{broker.url}: connected" in bridge.log, "the subscription")

    broker.send(sent[:350])
    wait_for(lambda: any(a["asset"] == "bridge" for a in front.get("/api/summary")["alarms"]), "the broken line")
    second = start(Member(tmp_path / "second", "worker", site_file, url, env=env))
    wait_for(lambda: second.assets() and not first.assets() & second.assets(), "the assets to be shared")
    broker.send(sent[350:450])
    assert first.assets() and listening_sockets(first.process) == [] != listening_sockets(front.process)
    assert first.stop() == 0
    first.start()
    broker.send(sent[450:])

    expected = replay(site, [(name, block) for name, own in blocks.items() for block in own])
    assert {alarm["asset"] for alarm in expected["alarms"]} == blocks.keys()
    from_cluster = front.summary_after(expected["samples"]["accepted"])
    from_single = single.summary_after(expected["samples"]["accepted"])
    assert_same_summary(from_cluster, from_single)
    assert_same_summary(from_cluster, expected, rel=1e-6)  # JSON holds a time to a microsecond, in raw units
    assert bridge.health_file.exists() and second.health_file.exists()
    assert PASSWORD not in bridge.log + first.log + front.log


def test_a_site_grows_into_a_cluster_and_is_restored_from_its_data_directory(tmp_path, kafka, broker, start):
    site_file, url = tmp_path / "site.yaml", f"{kafka.url}/grown"
    sea = Sea(write_site(site_file, 2, ("a1", "a2")))
    sea.overload()
    with Serve(tmp_path, site_file, broker.url) as single:
        broker.send(sea.advance(60))
        (alarm,) = wait_for(lambda: single.get("/api/summary")["alarms"], "the alarm")
        wait_for(lambda: single.get("/api/summary")["samples"]["accepted"] == sea.samples, "the samples")
    store = Store(single.data_dir)
    Journal(single.data_dir).append([Message(*sent, START) for sent in sea.advance(20)])  # as a crash would leave them
    broker.send(sea.advance(20))  # waits in the broker, in the single machine's session
    where = (site_file, "--data-dir", single.data_dir)
    serve = ("serve", *where, "--mqtt", broker.url, "--http", "127.0.0.1:0")
    assert "`moortwin migrate` first" in moortwin(*serve, "--kafka", url, timeout=120).stderr
    assert "a1, a2" in moortwin("migrate", *where, "--kafka", url, "--kafka-partitions", 2).stdout
    assert "already" in moortwin("migrate", *where, "--kafka", url).stderr
    assert "belongs to a cluster" in moortwin(*serve, timeout=120).stderr

    def cluster(url):
        stack = start(ExitStack())
        stack.enter_context(Member(tmp_path / "bridge", "bridge", site_file, url, "--mqtt", broker.url))
        stack.enter_context(Member(tmp_path / "worker", "worker", site_file, url))
        return stack, stack.enter_context(Front(tmp_path, site_file, broker.url, url))

    stack, front = cluster(url)
    broker.send([*sea.advance(20), ("moortwin/nobody/data", b"{}")])
    wait_for(lambda: front.get("/api/summary")["samples"]["accepted"] == sea.samples, "the samples")
    wait_for(lambda: store.rejects(), "the stray message")
    before = Shelf(store).state("a1")
    for name in ("a1", "a2"):  # a command is saved at once, even if it is refused
        order = {"action": "acknowledge", "arguments": {"alarm": alarm["id"]}}
        answer = httpx.post(f"{front.url}/api/assets/{name}/commands", json=order, timeout=60)
        assert answer.status_code in ((200, 202) if name == "a1" else (409, 202)), answer.text
    wait_for(lambda: store.alarm(alarm["id"]).acknowledged_by and list(store.records("a2", "command")), "commands")
    assert Shelf(store).state("a1") != before
    stack.close()

    assert moortwin("migrate", *where, "--kafka", f"{url}-again", "--kafka-partitions", 1).returncode == 0
    _, front = cluster(f"{url}-again")
    broker.send(sea.advance(20))
    expected = sea.replayed()
    expected["alarms"][0]["state"], expected["samples"]["rejected"] = "cleared", 1
    assert_same_summary(front.summary_after(sea.samples), expected)


def test_silence_a_compacted_changelog_and_a_dead_worker(tmp_path, kafka, broker, start):
    """The worker starts on an older site file, without a2."""
    site_file, url = tmp_path / "site.yaml", f"{kafka.url}/silent"
    sea = Sea(write_site(site_file, 1, ("a1", "a2"), stale_after="3 s"))
    write_site(tmp_path / "older.yaml", 1, ("a1",), stale_after="3 s")
    hook = start(Webhook())
    start(Member(tmp_path / "bridge", "bridge", site_file, url, "--mqtt", broker.url))
    worker = start(Member(tmp_path / "worker", "worker", tmp_path / "older.yaml", url))
    front = start(Front(tmp_path, site_file, broker.url, url, "--notify", hook.url))

    def told(words):
        return any(words in notification["message"] for notification in hook.received)

    wait_for(lambda: told("a1 gateway: No data"), "the alarm of an asset that has never sent anything")
    eager = {"cleanup.policy": "compact", "segment.ms": "100", "min.cleanable.dirty.ratio": "0.0"}
    kafka.admin(lambda admin: admin.alter_configs([ConfigResource(ConfigResourceType.TOPIC, "silent.state", eager)]))

    async def offsets(link):
        partition = (await link.charter()).partition("a1")
        return [record.offset async for record in link.read("silent.state", partition)]

    def compacted():
        broker.send(sea.advance(2))
        httpx.post(
            f"{front.url}/api/assets/a1/commands", json={"action": "unshelve", "arguments": {"alarm": "x"}}, timeout=60
        )
        return linked(url, offsets)[0] > 0

    wait_for(compacted, "the changelog to be compacted")
    assert worker.stop() == 0
    broker.send(sea.advance(30))
    wait_for(lambda: told("No recent results for"), "the front's own alarm")
    wait_for(lambda: "for a1, a2. Their worker is down" in front.get("/healthz")["problems"]["cluster"], "both to show")
    assert front.get("/healthz")["status"] == "failing"
    assert "moortwin_assets_unmonitored 2" in httpx.get(f"{front.url}/metrics").text
    shutil.copy(site_file, tmp_path / "older.yaml")
    worker.start()
    summary = front.summary_after(sea.samples)
    assert_same_summary(summary | {"alarms": []}, sea.replayed() | {"alarms": []})
    wait_for(lambda: not any(a["active"] for a in front.get("/api/summary")["alarms"] if a["check"] == "service"))


def test_logins_and_certificates(kafka, monkeypatch):
    def charter(url, *certificates):
        return linked(url, lambda link: link.charter(), *certificates)

    assert charter(kafka.tls_url, kafka.ca, kafka.client_cert) is None
    with pytest.raises(ConnectionError):
        charter(kafka.tls_url, kafka.ca)
    with pytest.raises(ConnectionError, match="certificate verify failed"):
        charter(kafka.tls_url, None, kafka.client_cert)
    for name, value in {"MECHANISM": "plain", "USERNAME": USER, "PASSWORD": PASSWORD}.items():
        monkeypatch.setenv(f"MOORTWIN_KAFKA_{name}", value)
    assert charter(kafka.sasl_url, kafka.ca) is None
    monkeypatch.setenv("MOORTWIN_KAFKA_PASSWORD", "mistyped")
    with pytest.raises(ConnectionError, match="Invalid username or password"):
        charter(kafka.sasl_url, kafka.ca)


def test_a_short_fault_campaign(tmp_path, kafka):
    faults = ["kill worker", "kill bridge", "kill kafka", "step bridge", "kill serve"]
    with Campaign(tmp_path, len(faults), seed=1, kafka=kafka) as campaign:
        campaign.begin()
        campaign.inflict(faults)
        assert campaign.verdict()["alarms"] == len(faults)


DROPS_A_FETCH = """
import moortwin.cli
from moortwin.streams.cluster import address, worker
from faust.transport.consumer import ThreadDelegateConsumer as Consumer

async def drop_once(*arguments, **options):
    records = await fetch(*arguments, **options)
    if not any(place.topic.endswith(".state") for place in records):
        return records
    Consumer._getmany = fetch
    return {}

fetch, Consumer._getmany, address.find_spec = Consumer._getmany, drop_once, bool
moortwin.cli.main()
"""


def test_saved_twins_that_faust_has_dropped_are_fetched_again(tmp_path, kafka, start):
    """The fetch is dropped on purpose: a rebalance does it too seldom to test."""
    site_file, url = tmp_path / "site.yaml", f"{kafka.url}/dropped"
    write_site(site_file, 1, ("a1",))

    async def save_a_twin(link):
        await found(link, 1)
        await link.send([Letter(link.kafka.state, 0, "a1", Saved(-1, None))])
        await link.close()

    linked(url, save_a_twin)
    worker = Member(tmp_path / "worker", "worker", site_file, url)
    worker.command[1:3] = ["-c", DROPS_A_FETCH]
    wait_for(start(worker).assets, "the recovery")
    assert "saved twins of partition 0 again" in worker.log and "starting again" not in worker.log
