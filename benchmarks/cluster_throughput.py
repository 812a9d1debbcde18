"""What a cluster costs while it keeps up with a live fleet, and how fast one and two workers can go.

python -m benchmarks.cluster_throughput [--example floating-bridge] [--assets 100] [--live 150] [--backlog 60]

Every asset sends one message a second, of 10 samples on each channel. For LIVE seconds they come through Mosquitto
and the bridge in real time, and each process's CPU time is read. Then BACKLOG seconds of the same input, with its two
ticks a second, are put into Kafka at once: for one worker, for two, and for bare twins in this process. Linux only.
"""

import argparse
import json
import os
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import yaml

from moortwin.core.clock import SECOND
from moortwin.examples import EXAMPLES, example_text
from moortwin.ingest.mqtt import Broker, Connection, Message
from moortwin.site.loading import load_site
from moortwin.streams.cluster import address
from moortwin.streams.cluster.link import Background, Link
from moortwin.streams.cluster.records import Letter, Parcel, Tick
from moortwin.streams.commands import Request
from moortwin.streams.store.store import Store
from moortwin.streams.twin import Twin
from tests.support.kafka import Front, Kafka, Member
from tests.support.servers import Mosquitto, messages, wait_for
from tests.support.twins import simulated

WARM_UP = 10  # seconds of data


class Fleet(ExitStack):
    def __init__(self, root: Path, example: str, assets: int, seconds: int) -> None:
        super().__init__()
        self.root, self.site_file = root, root / "site.yaml"
        self.names = [f"asset{number}" for number in range(assets)]
        asset = yaml.safe_load(example_text(example))["assets"][0] | {"timing": {"stale_after": "1 hour"}}
        site = {"name": "Fleet", "assets": [asset | {"id": name} for name in self.names]}
        self.site_file.write_text(json.dumps(site, default=str))
        self.asset = load_site(self.site_file).assets[0]
        blocks = list(simulated(self.asset, seconds))
        self.payloads = [payload for _, payload in messages(self.asset, blocks)]
        self.samples = sum(block.samples for block in blocks) / seconds
        self.second, self.clock = 0, 0

    def start(self) -> None:
        self.kafka = self.enter_context(Kafka(self.root / "kafka", heap="1g"))
        self.broker = self.enter_context(Mosquitto(self.root / "broker"))
        where = (self.site_file, self.kafka.url)
        self.bridge = self.enter_context(Member(self.root / "bridge", "bridge", *where, "--mqtt", self.broker.url))
        self.worker = self.enter_context(Member(self.root / "worker", "worker", *where))
        front = Front(self.root / "front", self.site_file, self.broker.url, self.kafka.url, "--kafka-partitions", 24)
        self.front = self.enter_context(front)
        self.store = Store(front.data_dir)
        wait_for(lambda: len(self.store.positions()) > len(self.names), "every asset's first report", 900)
        self.link, self.call = Link(address.Kafka.at(self.kafka.url)), Background().call
        self.callback(lambda: self.call(self.link.close()))
        self.charter = self.call(self.link.charter())

    def live(self, seconds: int) -> dict[str, object]:
        parts = {"worker": self.worker, "front": self.front, "bridge": self.bridge, "kafka": self.kafka}
        connection = Connection(Broker.at(self.broker.url))
        connection.start()
        wait_for(lambda: connection.problem is None)
        before, started = {name: cpu(part.process.pid) for name, part in parts.items()}, time.monotonic()
        stored = self._stored()
        for second in range(seconds):
            time.sleep(max(started + second - time.monotonic(), 0))
            connection.publish([(f"moortwin/{name}/data", self.payloads[self.second]) for name in self.names])
            self.second += 1
        connection.stop()
        time.sleep(1.0)  # the last messages are on their way through the bridge
        self._finish()
        load = seconds * len(self.names)
        return {
            "seconds until all was stored": round(time.monotonic() - started, 1),
            "CPU ms for each asset-second": {
                name: round(1000 * (cpu(part.process.pid) - before[name]) / load, 2) for name, part in parts.items()
            },
            "resident MB": {name: resident(part.process.pid) for name, part in parts.items()},
            "kB into Kafka for each asset-second": {
                topic: round((size - stored[topic]) / load / 1000, 1) for topic, size in self._stored().items()
            },
        }

    def backlog(self, seconds: int) -> float:
        """Asset-seconds a second, until the front has stored the last."""
        started, topic = time.monotonic(), self.link.kafka.input
        letters = []
        for payload in self.payloads[self.second : self.second + seconds]:
            self.clock = max(self.clock + SECOND, time.time_ns())
            for name in self.names:
                parcel = Parcel(name, [Message(f"moortwin/{name}/data", payload, self.clock)])
                letters.append(Letter(topic, self.charter.partition(name), name, parcel))
            for tick in (Tick(self.clock), Tick(self.clock + SECOND // 2)):
                letters += [Letter(topic, partition, "", tick) for partition in range(self.charter.partitions)]
        for first in range(0, len(letters), 1000):
            self.call(self.link.send(letters[first : first + 1000]))
        self.second += seconds
        self._finish()
        return seconds * len(self.names) / (time.monotonic() - started)

    def bare(self, seconds: int) -> float:
        twin, started = Twin(self.asset), 0.0
        for second, payload in enumerate(self.payloads[: WARM_UP + seconds]):
            started = time.process_time() if second == WARM_UP else started
            now = time.time_ns() + second * SECOND
            twin.receive(f"moortwin/{self.asset.id}/data", payload, now)
            twin.tick(now)
            twin.tick(now + SECOND // 2)
        return seconds / (time.process_time() - started)

    def _finish(self) -> None:
        """A command is reported at once, so one at the end of each partition shows when the workers have got there."""
        last = {self.charter.partition(name): Request(name, "unshelve", {}, "benchmark") for name in self.names}
        self.call(self.link.send([Letter(self.link.kafka.input, p, order.asset, order) for p, order in last.items()]))
        wait_for(lambda: all(self.store.record(o.asset, "command", o.id) for o in last.values()), "the end", 900)
        for order in last.values():
            assert self.store.status(order.asset)["samples"]["accepted"] > 0.98 * self.second * self.samples

    def _stored(self) -> dict[str, int]:
        logs = self.kafka.directory / "data"
        sizes = {t: logs.glob(f"moortwin.{t}-*/*.log") for t in ("input", "state", "output")}
        return {topic: sum(file.stat().st_size for file in files) for topic, files in sizes.items()}


def cpu(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def resident(pid: int) -> int:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") // 10**6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--example", choices=EXAMPLES, default="floating-bridge")
    parser.add_argument("--assets", type=int, default=100)
    parser.add_argument("--live", type=int, default=150, help="seconds")
    parser.add_argument("--backlog", type=int, default=60, help="seconds")
    arguments = parser.parse_args()
    seconds = 2 * WARM_UP + arguments.live + 2 * arguments.backlog
    with (
        tempfile.TemporaryDirectory() as root,
        Fleet(Path(root), arguments.example, arguments.assets, seconds) as fleet,
    ):
        fleet.start()
        fleet.live(WARM_UP)
        print(
            json.dumps({"samples in an asset-second": round(fleet.samples)} | fleet.live(arguments.live), indent=1),
            flush=True,
        )
        fleet.bridge.stop()
        rates = {"one worker": fleet.backlog(arguments.backlog)}
        second = fleet.enter_context(Member(Path(root) / "second", "worker", fleet.site_file, fleet.kafka.url))
        wait_for(second.assets, "the second worker", 900)
        fleet.backlog(WARM_UP)
        rates |= {"two workers": fleet.backlog(arguments.backlog), "bare twins": fleet.bare(arguments.backlog)}
        for name, rate in rates.items():
            share = rate / rates["bare twins"]
            print(
                f"{name}: {rate:.0f} asset-seconds/s, {rate * fleet.samples:.0f} samples/s, {share:.2f} of bare twins"
            )


if __name__ == "__main__":
    main()
