"""A real Apache Kafka on loopback, and moortwin's processes around it."""

import asyncio
import subprocess
import sys

import trustme
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import KafkaError
from cryptography.hazmat.primitives import serialization

from moortwin.streams.store.store import Store
from tests.support.needs import ROOT, missing, program
from tests.support.servers import Process, Serve, free_port, wait_for

LIBS = ROOT / ".cache" / "kafka" / "libs"
USER, PASSWORD = "twin", "loopback-only"


class Kafka(Process):
    """One KRaft node. `url` is plain; `sasl_url` takes a login over TLS; `tls_url` takes a client certificate."""

    def __init__(self, directory, heap="256m"):
        if not LIBS.is_dir():
            missing("Kafka is not here; run scripts/fetch-kafka")
        plain, sasl, tls, controller = (free_port() for _ in range(4))
        self.url = f"kafka://127.0.0.1:{plain}"
        self.sasl_url, self.tls_url = f"kafkas://127.0.0.1:{sasl}", f"kafkas://127.0.0.1:{tls}"
        java = [program("java"), f"-Xmx{heap}", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-cp", f"{LIBS}/*"]
        java.append("-Dorg.slf4j.simpleLogger.defaultLogLevel=warn")
        settings = directory / "server.properties"
        super().__init__(directory, [*java, "kafka.Kafka", settings], plain)
        self.ca, self.client_cert = directory / "ca.pem", directory / "client.pem"
        self._issue_certificates()
        listeners = f"PLAINTEXT://127.0.0.1:{plain},SASL_SSL://127.0.0.1:{sasl},SSL://127.0.0.1:{tls}"
        module = "org.apache.kafka.common.security"
        settings.write_text(
            f"""process.roles=broker,controller
            node.id=1
            controller.quorum.voters=1@127.0.0.1:{controller}
            controller.listener.names=CONTROLLER
            listeners={listeners},CONTROLLER://127.0.0.1:{controller}
            advertised.listeners={listeners}
            listener.security.protocol.map=PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL,SSL:SSL,CONTROLLER:PLAINTEXT
            log.dirs={directory}/data
            auto.create.topics.enable=false
            offsets.topic.replication.factor=1
            offsets.topic.num.partitions=1
            group.initial.rebalance.delay.ms=0
            broker.session.timeout.ms=6000
            broker.heartbeat.interval.ms=500
            log.cleaner.dedupe.buffer.size=4000000
            log.cleaner.backoff.ms=500
            log.index.size.max.bytes=100000
            ssl.keystore.type=PEM
            ssl.keystore.location={directory}/server.pem
            ssl.truststore.type=PEM
            ssl.truststore.location={self.ca}
            listener.name.ssl.ssl.client.auth=required
            sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-512
            listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config={module}.scram.ScramLoginModule required;
            listener.name.sasl_ssl.plain.sasl.jaas.config={module}.plain.PlainLoginModule required \\
                user_{USER}="{PASSWORD}";
            """
        )
        scram = f"SCRAM-SHA-512=[name={USER},password={PASSWORD}]"
        storage = ["kafka.tools.StorageTool", "format", "-t", "bW9vcnR3aW4tdGVzdHMtMQ", "-c", settings, "-S", scram]
        done = subprocess.run([*java, *storage], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr

    def ready(self):
        try:
            return super().ready() and self.admin(lambda admin: admin.describe_cluster())["brokers"]
        except KafkaError:
            return False

    def admin(self, ask):
        """The result of `await ask(client)`, with aiokafka's admin client."""

        async def run():
            client = AIOKafkaAdminClient(bootstrap_servers=f"127.0.0.1:{self.port}")
            try:
                await client.start()
                return await ask(client)
            finally:
                await client.close()

        return asyncio.run(run())

    def _issue_certificates(self):
        authority = trustme.CA()
        authority.cert_pem.write_to_path(self.ca)
        authority.issue_cert("client.test").private_key_and_cert_chain_pem.write_to_path(self.client_cert)
        server = authority.issue_cert("127.0.0.1")
        key = serialization.load_pem_private_key(server.private_key_pem.bytes(), None).private_bytes(
            serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
        (self.directory / "server.pem").write_bytes(key + server.cert_chain_pems[0].bytes())


class Member(Process):
    """`moortwin bridge` or `moortwin worker`. Starting does not wait for it."""

    def __init__(self, directory, role, site, kafka_url, *options, env=None):
        self.health_file = directory / "alive"
        where = ["--kafka", kafka_url, "--health-file", self.health_file]
        super().__init__(directory, [sys.executable, "-m", "moortwin", role, site, *where, *options], env=env)

    def assets(self):
        """Those that a worker last said it runs."""
        lines = [line.partition(": ")[2] for line in self.log.splitlines() if " INFO running " in line]
        return set(lines[-1].split(", ")) - {"standing by"} if lines else set()


class Front(Serve):
    def __init__(self, directory, site, broker_url, kafka_url, *options, env=None):
        super().__init__(directory, site, broker_url, "--kafka", kafka_url, "--kafka-partitions", 4, *options, env=env)

    def ready(self):
        return self.get("/healthz")

    def summary_after(self, samples):
        """Data also grows old while a worker is away, so the twins' own word is awaited too."""
        super().summary_after(samples)
        store = Store(self.data_dir)
        wait_for(lambda: all(store.status(name).get("quiet", 7) > 6 for name in store.positions()), "idle twins")
        return self.get("/api/summary")
