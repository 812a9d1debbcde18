"""`moortwin bridge`, `moortwin worker` and `moortwin migrate`."""

import logging
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from moortwin.cli import options
from moortwin.cli.options import DEFAULT_DATA_DIR, DEFAULT_MQTT
from moortwin.core.errors import InputError

DEFAULT_KAFKA = "kafka://127.0.0.1:9092"
DEFAULT_PARTITIONS = 24

KafkaUrl = Annotated[
    str, typer.Option("--kafka", metavar="URL", help="Kafka, as kafka:// or kafkas://HOST:PORT[/NAME].")
]
KafkaCa = Annotated[Path | None, typer.Option(help="Certificate authority to trust for kafkas://.")]
KafkaCert = Annotated[Path | None, typer.Option(help="Client certificate for kafkas://.")]
KafkaKey = Annotated[Path | None, typer.Option(help="Key of that client certificate.")]
Partitions = Annotated[int, typer.Option(min=1, max=1000, help="Of a new cluster; the most workers it can use.")]
HealthFile = Annotated[Path | None, typer.Option(help="A file to touch every few seconds while all is working.")]

log = logging.getLogger(__name__)


def bridge(
    site: options.SiteFile,
    kafka: KafkaUrl = DEFAULT_KAFKA,
    mqtt: options.Mqtt = DEFAULT_MQTT,
    health_file: HealthFile = None,
    mqtt_ca: options.MqttCa = None,
    mqtt_cert: options.MqttCert = None,
    mqtt_key: options.MqttKey = None,
    kafka_ca: KafkaCa = None,
    kafka_cert: KafkaCert = None,
    kafka_key: KafkaKey = None,
) -> None:
    """Carry MQTT messages to Kafka. A cluster has one bridge."""
    from moortwin.ingest.mqtt import Broker
    from moortwin.site.loading import load_site
    from moortwin.streams.cluster.address import Kafka

    address = Kafka.at(kafka, kafka_ca, kafka_cert, kafka_key)
    from moortwin.streams.cluster.bridge import Bridge
    from moortwin.streams.cluster.link import Background, Link

    options.start_logging()
    loaded, broker, alive = load_site(site), Broker.at(mqtt, mqtt_ca, mqtt_cert, mqtt_key), _toucher(health_file)
    link, background = Link(address), Background()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        Bridge(loaded, broker, link, background.call(link.await_charter()), background).run(alive)
    background.call(link.close())


def worker(
    site: options.SiteFile,
    kafka: KafkaUrl = DEFAULT_KAFKA,
    health_file: HealthFile = None,
    kafka_ca: KafkaCa = None,
    kafka_cert: KafkaCert = None,
    kafka_key: KafkaKey = None,
) -> None:
    """Run a share of a cluster's twins. Start as many as the load needs."""
    from moortwin.site.loading import load_site
    from moortwin.streams.cluster.address import Kafka

    address = Kafka.at(kafka, kafka_ca, kafka_cert, kafka_key)
    from moortwin.streams.cluster.worker import Broken, work

    options.start_logging()
    try:
        work(load_site(site), address, _toucher(health_file))
    except Broken as error:
        log.warning("%s; starting again", error)
        os.execv(sys.executable, [sys.executable, *sys.orig_argv[1:]])


def migrate(
    site: options.SiteFile,
    kafka: KafkaUrl = DEFAULT_KAFKA,
    data_dir: options.DataDir = DEFAULT_DATA_DIR,
    kafka_partitions: Partitions = DEFAULT_PARTITIONS,
    kafka_ca: KafkaCa = None,
    kafka_cert: KafkaCert = None,
    kafka_key: KafkaKey = None,
) -> None:
    """Move a stopped service into a new cluster. Its twins keep all their history."""
    from moortwin.site.loading import load_site
    from moortwin.streams.cluster.address import Kafka
    from moortwin.streams.store.database import exclusive
    from moortwin.streams.store.store import Store

    address = Kafka.at(kafka, kafka_ca, kafka_cert, kafka_key)
    from moortwin.streams.cluster import founding
    from moortwin.streams.cluster.link import Link

    async def move() -> list[str]:
        link = Link(address)
        try:
            return await founding.migrate(loaded, store, link, kafka_partitions)
        except ConnectionError as error:
            raise InputError(f"{error}; check the address, certificates and login, and run this again") from None
        finally:
            await link.close()

    import asyncio

    logging.getLogger("moortwin").addHandler(logging.NullHandler())  # the error says it once
    loaded, store = load_site(site), Store(data_dir)
    with exclusive(data_dir):
        moved = asyncio.run(move())
    print(f"Moved to {address}: {', '.join(moved) or 'no twin had a state yet'}.")
    print(f"Now start `serve` on {data_dir} with --kafka, one `bridge`, and a `worker` or more.")


def _toucher(path: Path | None) -> Callable[[], None]:
    def touch() -> None:
        if path:
            with suppress(OSError):  # the health check fails, which is warning enough
                path.touch()

    if path and not os.access(path.parent, os.W_OK):
        raise InputError(f"--health-file: cannot write in {path.parent}; choose another place")
    return touch
