"""The Faust worker. Faust shares out the partitions, delivers their records, and keeps the table of saved twins.

Offsets are never committed: each table entry holds its own, and that is where reading starts.
"""

import asyncio
import logging
import os
import signal
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import faust
from faust.types import TP

from moortwin.core.words import counted
from moortwin.site.asset import Asset
from moortwin.site.schema import Site
from moortwin.streams.cluster.address import Kafka
from moortwin.streams.cluster.link import Link
from moortwin.streams.cluster.records import MAX_RECORD, Charter, Letter, Parcel, Saved, decode, encode
from moortwin.streams.cluster.shard import Shard, report_interval
from moortwin.streams.commands import Request
from moortwin.streams.warming import compile_on_two_cores, warm_up

SESSION_TIMEOUT = 10.0  # seconds until a dead worker's assets go to the others
STUCK_AFTER = 60.0
CHECK_EVERY = 3.0
STOP_PATIENCE = 10.0

log = logging.getLogger(__name__)


class Broken(Exception):
    """Faust has crashed or hangs. It cannot be started twice in one process."""


def work(site: Site, kafka: Kafka, alive: Callable[[], None]) -> None:
    """Until SIGINT or SIGTERM. Nothing needs saving then: the next owner reads on from the last saved state."""

    async def run(scratch: str) -> None:
        link = Link(kafka)
        await Worker(site, link, await link.await_charter(), scratch).run(alive)

    # Before joining the group, so that assets are not taken from a worker that is ready.
    compile_on_two_cores()
    warm_up({asset.kind: asset for asset in site.assets}.values())
    for library in ("faust", "mode"):
        logging.getLogger(library).setLevel(logging.CRITICAL)
    loop = asyncio.new_event_loop()
    asyncio.set_event_loop(loop)
    with tempfile.TemporaryDirectory() as scratch, suppress(asyncio.CancelledError):
        task = loop.create_task(run(scratch))

        def stop(*_: object) -> None:
            _end_at_the_latest(status=0)
            loop.call_soon_threadsafe(task.cancel)

        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, stop)
        loop.run_until_complete(task)


def _end_at_the_latest(status: int) -> None:
    """Faust may fail to stop its consumer's thread, and both it and Python would then wait for that for ever."""
    timer = threading.Timer(1.2 * STOP_PATIENCE, os._exit, [status])
    timer.daemon = True
    timer.start()


class Worker:
    def __init__(self, site: Site, link: Link, charter: Charter, scratch: str) -> None:
        self._link, self._kafka, self._interval = link, link.kafka, report_interval(site)
        self._assets: dict[int, list[Asset]] = defaultdict(list)
        for asset in site.assets:
            self._assets[charter.partition(asset.id)].append(asset)
        self._shards: dict[int, Shard] = {}
        self._opening = asyncio.Lock()
        self._failure: asyncio.Future[None] = asyncio.Future()
        self._progressed = time.monotonic()
        self._app = app = _app(self._kafka, charter, scratch)
        raw: dict[str, Any] = {"key_type": bytes, "value_type": bytes, "partitions": charter.partitions}
        self._table: Any = app.Table(
            "twins",
            changelog_topic=app.topic(self._kafka.state, acks=False, **raw),
            on_recover=self._on_recover,
            on_changelog_event=self._on_progress,
            recovery_buffer_size=16,
            **raw,
        )
        app.agent(app.topic(self._kafka.input, acks=False, **raw), name="twins")(self._consume)

    async def run(self, alive: Callable[[], None]) -> None:
        tasks = [asyncio.ensure_future(job) for job in (self._run_faust(), self._watch(alive), self._failure)]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            _end_at_the_latest(status=1)  # none of them ends unless something has broken
            done.pop().result()
        finally:
            # Leaving the group lets the others take over without waiting for the session to time out.
            await asyncio.wait([asyncio.ensure_future(self._app.stop())], timeout=STOP_PATIENCE)

    async def _run_faust(self) -> None:
        try:
            await self._app.start()
            await self._app.wait_for_stopped()
        except Exception as error:
            raise Broken(f"Faust could not start: {error!r}") from None
        raise Broken(f"Faust has stopped: {self._app.crash_reason!r}")

    async def _consume(self, stream: Any) -> None:
        async for event in stream.events():
            try:
                await self._take(event.message)
            except Exception as error:
                # Faust would log it and carry on with the next record.
                self._failure.set_exception(error)
                await asyncio.Future()

    async def _take(self, message: Any) -> None:
        while True:
            try:
                shard = await self._shard(message.partition)
                if message.offset > shard.next:  # Faust drops what it had buffered when a rebalance begins
                    async for missed in self._link.read(message.topic, message.partition, shard.next, message.offset):
                        await self._step(shard, missed, missed.timestamp / 1000)
                break
            except ConnectionError:
                await asyncio.sleep(1.0)
        await self._step(shard, message, message.timestamp)

    async def _step(self, shard: Shard, message: Any, appended: float) -> None:
        """Reports are confirmed before the state that follows them is saved, so a crash between only repeats them."""
        record = decode(message.value)
        if isinstance(record, Parcel | Request) and record.asset.encode() not in self._table:
            await self._bookmark(record.asset, message)
        reports = shard.step(message.offset, appended, record)
        letters = [Letter(self._kafka.output, message.partition, report.asset, report) for report in reports]
        while letters:
            try:
                await self._link.send(letters)
                break
            except ConnectionError:
                await asyncio.sleep(1.0)
        for report in reports:
            if report.state:
                self._table[report.asset.encode()] = encode(Saved(report.position, report.state))
        self._progressed = time.monotonic()

    async def _bookmark(self, asset: str, message: Any) -> None:
        """Note where a new asset's input begins, even if this worker's site file does not have it yet."""
        if not await self._search({asset}, message.partition):
            self._table[asset.encode()] = encode(Saved(message.offset - 1, None))

    async def _shard(self, partition: int) -> Shard:
        async with self._opening:
            if partition not in self._shards:
                assets = self._assets[partition]
                await self._search({a.id for a in assets if a.id.encode() not in self._table}, partition)
                values = {asset.id: self._table.data.get(asset.id.encode()) for asset in assets}
                saved = {name: entry for name, v in values.items() if v and isinstance(entry := decode(v), Saved)}
                self._shards[partition] = Shard(assets, saved, self._interval)
                self._progressed = time.monotonic()
            return self._shards[partition]

    async def _search(self, names: set[str], partition: int) -> bool:
        """Before a twin is taken for new, the changelog itself is asked: a fresh start would bury its history."""
        found = False
        if names:
            keys = {name.encode() for name in names}
            async for record in self._link.read(self._kafka.state, partition):
                if record.key in keys:
                    self._table.data[record.key], found = record.value, True
        return found

    def _assigned(self) -> set[int]:
        mine = {place.partition for place in self._app.consumer.assignment() if place.topic == self._kafka.input}
        return {partition for partition in mine if self._assets.get(partition)}

    async def _on_recover(self) -> None:
        """After each rebalance, before records flow again."""
        assigned = self._assigned()
        self._shards = {partition: shard for partition, shard in self._shards.items() if partition in assigned}
        try:
            offsets = {TP(self._kafka.input, p): (await self._shard(p)).next for p in assigned}
            await self._app.consumer.seek_wait(offsets)
            names = [asset.id for partition in assigned for asset in self._assets[partition]]
            log.info("running %s: %s", counted(len(names), "asset"), ", ".join(sorted(names)[:20]) or "standing by")
        except Exception as error:
            # Kafka has gone, or the next rebalance has begun. The first record opens its shard, or fails aloud.
            log.debug("could not prepare the partitions: %r", error)

    async def _on_progress(self, _event: object) -> None:
        self._progressed = time.monotonic()

    async def _watch(self, alive: Callable[[], None]) -> None:
        """Input is waiting or a rebalance is open, Kafka answers, and yet nothing happens: then Faust hangs."""
        while True:
            await asyncio.sleep(CHECK_EVERY)
            if time.monotonic() - self._progressed > CHECK_EVERY:
                try:
                    ends = await self._link.ends(self._kafka.input, list(self._assets))
                except ConnectionError:
                    self._progressed = time.monotonic()
                    continue
                if self._idle(ends):
                    self._progressed = time.monotonic()
                elif time.monotonic() - self._progressed > STUCK_AFTER:
                    raise Broken(f"Faust has made no progress for {STUCK_AFTER:.0f} s")
                else:
                    with suppress(Exception):  # as when the next rebalance begins meanwhile
                        await asyncio.wait_for(self._refetch_changelog(), CHECK_EVERY)
            alive()

    async def _refetch_changelog(self) -> None:
        """Faust drops a fetch that a rebalance overtakes. If that held saved twins, it would wait for them for ever."""
        recovery, consumer = self._app.tables.recovery, self._app.consumer
        for place, remaining in recovery.active_remaining().items() if recovery.in_recovery else ():
            if remaining > 0 and await consumer.position(place) > recovery.active_highwaters[place]:
                log.info("fetching the saved twins of partition %d again", place.partition)
                await consumer.seek_wait({place: max(recovery.active_offsets[place], 0)})

    def _idle(self, ends: dict[int, int]) -> bool:
        if self._app.rebalancing or not self._app.rebalancing_count:
            return False
        return all(p in self._shards and self._shards[p].next == ends[p] for p in self._assigned())


def _app(kafka: Kafka, charter: Charter, scratch: str) -> Any:
    credentials: Any = faust.SSLCredentials(kafka.tls) if kafka.tls else None
    if kafka.username:
        credentials = faust.SASLCredentials(
            username=kafka.username, password=kafka.password, ssl_context=kafka.tls, mechanism=kafka.mechanism
        )
    return faust.App(
        kafka.name,
        broker=[f"kafka://{server}" for server in kafka.servers],
        broker_credentials=credentials,
        broker_session_timeout=SESSION_TIMEOUT,
        broker_heartbeat_interval=1.0,
        broker_rebalance_timeout=30.0,
        broker_request_timeout=40.0,
        datadir=scratch,
        env_prefix="MOORTWIN_FAUST_",  # or a stray BROKER_URL would override --kafka
        store="memory://",
        key_serializer="raw",
        value_serializer="raw",
        producer_max_request_size=MAX_RECORD,
        stream_buffer_maxsize=256,
        stream_wait_empty=False,
        table_standby_replicas=0,
        topic_allow_declare=False,
        topic_disable_leader=True,
        topic_partitions=charter.partitions,
        web_enabled=False,
    )
