"""Runs recordings through the twins."""

import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from moortwin.alerts.lifecycle import Alarm
from moortwin.core.blocks import Block, Reject
from moortwin.core.errors import InputError
from moortwin.site.schema import Site
from moortwin.streams.batch import Batch
from moortwin.streams.summary import Document, summarise
from moortwin.streams.twin import Twin
from moortwin.streams.warming import compile_on_two_cores

if TYPE_CHECKING:
    from moortwin.streams.influx.writer import Influx

Recording = Iterable[tuple[str, Block | Reject]]


def replay(site: Site, recording: Recording, data_dir: Path | None = None, influx: "Influx | None" = None) -> Document:
    """The summary. With a data directory the recording is added to its history, which the summary then covers."""
    compile_on_two_cores()
    if data_dir is None and influx is None:
        return _in_memory(site, recording)
    if data_dir is not None:
        return _stored(site, recording, data_dir, influx)
    with tempfile.TemporaryDirectory() as scratch:
        return _stored(site, recording, Path(scratch), influx)


def _in_memory(site: Site, recording: Recording) -> Document:
    twins = {asset.id: Twin(asset, history=False) for asset in site.assets}
    alarms: dict[str, Alarm] = {}
    for asset, item in recording:
        twins[asset].feed(item)
        alarms |= _alarms_in(twins[asset].take())
    for twin in twins.values():
        twin.finish()
        alarms |= _alarms_in(twin.take())
    return summarise([twin.status() for twin in twins.values()], list(alarms.values()))


def _alarms_in(batch: Batch) -> dict[str, Alarm]:
    return {event.alarm.id: event.alarm for event in batch.events}


def _stored(site: Site, recording: Recording, directory: Path, influx: "Influx | None") -> Document:
    from moortwin.streams.courier import Courier
    from moortwin.streams.desk import INFLUX_BATCH, stored_notifier
    from moortwin.streams.influx import lines, writer
    from moortwin.streams.store.database import exclusive
    from moortwin.streams.store.store import Checkpoint, Store

    def commit(twin: Twin) -> None:
        twin.flush()
        batch = twin.take()
        notifier.mute(list(_alarms_in(batch).values()), time.time_ns())
        with store.db.transaction():
            store.commit([Checkpoint(batch, twin.status(), twin.save(), positions[batch.asset])], encoders)
            store.set_setting("notifier", notifier.state())
            store.tidy(batch.asset)
        try:
            while courier and courier.deliver():
                pass
        except ConnectionError as error:
            raise InputError(f"{error}; run the replay again when it is up") from None

    with exclusive(directory):
        store = Store(directory, create=True)
        encoders = {writer.DESTINATION: lines.encode} if influx else {}
        courier = Courier(store, writer.DESTINATION, influx.write, INFLUX_BATCH) if influx else None
        notifier = stored_notifier(site, store, set())
        twins = {asset.id: Twin(asset) for asset in site.assets}
        positions = store.resume(twins)
        for asset, item in recording:
            twins[asset].feed(item)
            if isinstance(item, Block):
                commit(twins[asset])
        for twin in twins.values():
            twin.finish()
            commit(twin)
        summary = summarise([twin.status() for twin in twins.values()], store.alarms())
        store.db.close()
        return summary
