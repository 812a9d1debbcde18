"""The compose file's commands, settings and health checks, run outside containers. InfluxDB 1.6 stands in for 2.x."""

import json
import re
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
import yaml
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType

from moortwin.core.clock import HOUR
from tests.support.grafana import View
from tests.support.kafka import Kafka
from tests.support.needs import program
from tests.support.servers import HTTP, InfluxDB, wait_for


@pytest.fixture
def influx(stack):
    with InfluxDB(stack.directory / "influxdb") as running:
        stack.ports[8086] = running.port
        yield running


def client(stack, tool, user, *arguments, **options):
    login = ["-u", user, "-P", stack.environment("mosquitto")[f"MQTT_{user.upper()}_PASSWORD"]] if user else []
    command = [program(f"mosquitto_{tool}"), "-h", "127.0.0.1", "-p", str(stack.ports[1883]), "-q", "1"]
    return subprocess.run([*command, *login, *arguments], capture_output=True, text=True, timeout=180, **options)


def accepted(stack, name):
    login = tuple(stack.environment(name)["MOORTWIN_OPERATORS"].split(":"))
    return HTTP.get(f"{stack.url}/api/summary", auth=login, timeout=180).json()["samples"]["accepted"]


def test_the_broker_wants_a_login_and_keeps_a_long_queue_over_a_restart(stack):
    session, numbers = ["-c", "-i", "twin", "-t", "vendor/load"], [str(n) for n in range(3000)]
    with stack.mosquitto() as broker:
        assert stack.healthy("mosquitto")
        assert "not authorised" in client(stack, "pub", None, "-t", "vendor/load", "-m", "1").stderr
        assert client(stack, "sub", "moortwin", *session, "-E").returncode == 0
        client(stack, "pub", "gateway", "-t", "vendor/load", "-l", input="\n".join(numbers) + "\n")
        assert broker.stop() == 0
        assert not stack.healthy("mosquitto")
        broker.start()
        assert client(stack, "sub", "moortwin", *session, "-C", "3000").stdout.split() == numbers


def test_only_the_service_publishes_alarms_and_a_listener_sees_nothing_else(stack):
    session = ["-c", "-i", "follower", "-t", "#"]
    with stack.mosquitto():
        client(stack, "sub", "listener", *session, "-E")
        for user, topic in (("gateway", "alarms"), ("listener", "alarms"), ("gateway", "data"), ("moortwin", "alarms")):
            client(stack, "pub", user, "-t", f"moortwin/bridge/{topic}", "-m", user)
        assert client(stack, "sub", "listener", *session, "-C", "1").stdout.split() == ["moortwin"]


def test_the_single_profile_carries_the_simulator_to_the_provisioned_dashboards(stack, influx):
    with stack.moortwin("dashboards") as export:
        assert export.process.wait(300) == 0, export.log
    provisioning = Path(stack.mounts("grafana")["/etc/grafana/provisioning"])
    source = (provisioning / "datasources/moortwin.yaml").read_text()
    assert yaml.safe_load(source)["datasources"][0]["url"] == influx.url
    assert set(re.findall(r"\$(\w+)", source)) == {v for v in stack.environment("grafana") if "DATASOURCE" in v}
    (provider,) = yaml.safe_load((provisioning / "dashboards/moortwin.yaml").read_text())["providers"]
    (mooring,) = Path(stack.local("grafana", provider["options"]["path"])).glob("*-mooring.json")

    assert not stack.healthy("moortwin")
    with stack.mosquitto(), stack.moortwin("moortwin") as service, stack.moortwin("simulator"):
        wait_for(lambda: stack.healthy("moortwin"), "the service")
        assert HTTP.get(f"{stack.url}/api/summary").status_code == 401
        wait_for(lambda: accepted(stack, "moortwin"), "samples")
        wait_for(lambda: influx.query("SELECT * FROM result WHERE quantity = 'utilization'"), "results")
        now = time.time_ns()
        view = View(influx, "moortwin", json.loads(mooring.read_text()), now - HOUR, now)
        assert len(view.rows("Load cells and virtual sensors")) == 16
        assert service.stop() == 0, service.log
    assert (Path(stack.mounts("moortwin")["/var/lib/moortwin"]) / "store.db").exists()


def test_the_kafka_profile_carries_the_simulator_to_the_console(stack, influx):
    kafka = Kafka(stack.directory / "kafka")
    stack.ports[9092] = kafka.port
    # How the image turns its variables into settings: "Using Environment Variables" in Kafka's Docker guide.
    variables = {name: value for name, value in stack.environment("kafka").items() if name.startswith("KAFKA_")}
    settings = {name.removeprefix("KAFKA_").lower().replace("_", "."): value for name, value in variables.items()}
    small = {"log.cleaner.dedupe.buffer.size": 4_000_000, "log.index.size.max.bytes": 100_000}
    *java, _, properties = kafka.command
    Path(properties).write_text("".join(f"{name}={value}\n" for name, value in (settings | small).items()))
    storage = ["kafka.tools.StorageTool", "format", "-t", "bW9vcnR3aW4tdGVzdHMtMg", "-c", properties]
    subprocess.run([*java, *storage], check=True, capture_output=True)

    with ExitStack() as running:
        running.enter_context(kafka)
        (answer,) = kafka.admin(lambda admin: admin.describe_configs([ConfigResource(ConfigResourceType.BROKER, "1")]))
        known = {entry[0]: entry[1] for entry in answer.resources[0][4]}
        assert {name: known.get(name) for name in settings} == settings
        running.enter_context(stack.mosquitto())
        assert not stack.healthy("worker")
        for name in ("console", "bridge", "worker", "simulator"):
            running.enter_context(stack.moortwin(name))
        for name in ("bridge", "worker", "console"):
            wait_for(lambda name=name: stack.healthy(name), name, timeout=400)
        wait_for(lambda: accepted(stack, "console"), "samples")
        wait_for(lambda: influx.query("SELECT * FROM result LIMIT 1"), "results")
