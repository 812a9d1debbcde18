"""`moortwin serve`."""

from typing import Annotated

import typer

from moortwin.cli import cluster, options
from moortwin.cli.options import DEFAULT_DATA_DIR, DEFAULT_HTTP, DEFAULT_MQTT


def serve(
    site: options.SiteFile,
    mqtt: options.Mqtt = DEFAULT_MQTT,
    data_dir: options.DataDir = DEFAULT_DATA_DIR,
    http: options.Http = DEFAULT_HTTP,
    influx: options.InfluxUrl = None,
    influx_database: options.InfluxDatabase = "moortwin",
    influx_org: options.InfluxOrg = "moortwin",
    notify: options.Notify = None,
    mqtt_ca: options.MqttCa = None,
    mqtt_cert: options.MqttCert = None,
    mqtt_key: options.MqttKey = None,
    kafka: Annotated[str | None, typer.Option(metavar="URL", help="Leave the twins to workers on this Kafka.")] = None,
    kafka_partitions: cluster.Partitions = cluster.DEFAULT_PARTITIONS,
    kafka_ca: cluster.KafkaCa = None,
    kafka_cert: cluster.KafkaCert = None,
    kafka_key: cluster.KafkaKey = None,
) -> None:
    """Run the live service. With --kafka it is the front of a cluster."""
    from moortwin.alerts.delivery import heartbeat_recipients, recipients
    from moortwin.dashboards.console import Console
    from moortwin.ingest.mqtt import Broker
    from moortwin.site.loading import load_site
    from moortwin.streams.cluster.address import Kafka
    from moortwin.streams.desk import Outlets
    from moortwin.streams.serve import SingleMachine
    from moortwin.streams.service import Service
    from moortwin.streams.store.database import exclusive

    options.start_logging()
    loaded, broker = load_site(site), Broker.at(mqtt, mqtt_ca, mqtt_cert, mqtt_key)
    writer = options.open_influx(influx, influx_database, influx_org)
    outlets = Outlets(writer, recipients(loaded.notifications, notify or ()), heartbeat_recipients())
    address = Kafka.at(kafka, kafka_ca, kafka_cert, kafka_key) if kafka else None
    with exclusive(data_dir):
        console = Console(http)
        if address:
            from moortwin.streams.cluster.front import Front

            service: Service = Front(loaded, data_dir, broker, outlets, address, kafka_partitions)
        else:
            service = SingleMachine(loaded, data_dir, broker, outlets)
        with service:
            console.run(service)
