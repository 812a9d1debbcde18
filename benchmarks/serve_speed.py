"""The message rate of `serve` beside a bare paho subscriber that only journals, and its memory.

Each is paused while a backlog is published to Mosquitto, so that the publisher takes none of its time.
"""

import signal
import sqlite3
import sys
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path

import httpx

from benchmarks.measuring import THREE_LINES, bridges, peak_megabytes, verdict
from moortwin.site.loading import load_site
from tests.support.servers import Mosquitto, Process, Serve, messages, wait_for
from tests.support.twins import simulated

REPEATS = 2

Backlog = list[tuple[str, bytes]]


def journalled(journal: Path) -> int | None:
    """None until the journal exists."""
    with suppress(sqlite3.OperationalError), closing(sqlite3.connect(f"file:{journal}?mode=ro", uri=True)) as db:
        return db.execute("SELECT coalesce(max(position), 0) FROM entries").fetchone()[0]


def take_in(subscriber: Process, journal: Path, broker: Mosquitto, backlog: Backlog) -> float:
    """Returns the moment at which the subscriber began, once it has journalled the backlog."""
    subscriber.process.send_signal(signal.SIGSTOP)
    try:
        broker.send(backlog)
    finally:
        subscriber.process.send_signal(signal.SIGCONT)
    start = time.perf_counter()
    while (journalled(journal) or 0) < len(backlog):
        assert time.perf_counter() - start < 300, subscriber.log
        time.sleep(0.02)
    return start


def bare_rate(backlog: Backlog, folder: Path) -> float:
    journal = folder / "bare.db"
    with Mosquitto(folder / "broker") as broker:
        command = [sys.executable, Path(__file__).with_name("bare_subscriber.py"), broker.port, journal]
        with Process(folder / "bare", command) as bare:
            wait_for(lambda: journalled(journal) == 0, "the subscription")
            start = take_in(bare, journal, broker, backlog)
            return len(backlog) / (time.perf_counter() - start)


def serve_rates(site: Path, backlog: Backlog, samples: int, folder: Path) -> tuple[float, float, float]:
    """Messages a second into the journal and through every check, and the peak of memory in MB."""
    with Mosquitto(folder / "broker") as broker, Serve(folder, site, broker.url) as serve, httpx.Client() as client:
        start = take_in(serve, serve.data_dir / "journal.db", broker, backlog)
        stored = time.perf_counter() - start
        wait_for(lambda: "\nmoortwin_journal_backlog_messages 0.0" in client.get(serve.url + "/metrics").text)
        checked = time.perf_counter() - start
        counts = serve.summary_after(samples)["samples"]
        assert counts == {"accepted": samples, "duplicate": 0, "late": 0, "rejected": 0}, counts
        return len(backlog) / stored, len(backlog) / checked, peak_megabytes(serve.process.pid)


def compare(title: str, site: Path, instants: int, count: int) -> float:
    asset = load_site(site).assets[0]
    backlog = messages(asset, simulated(asset, count * instants / 10), instants)
    runs = []
    for _ in range(REPEATS):
        with tempfile.TemporaryDirectory() as folder:
            bare = bare_rate(backlog, Path(folder) / "peer")
            runs.append((bare, *serve_rates(site, backlog, count * instants * len(asset.channels), Path(folder))))
    bare, stored, checked, memory = map(max, zip(*runs, strict=True))  # the best rates, and the worst memory
    print(
        f"{title} ({len(backlog[0][1]):,} bytes): bare paho {bare:,.0f} messages/s\n"
        f"  serve journals {stored:,.0f}/s, {stored / bare:.2f}× {verdict('0.5×', stored >= bare / 2)}\n"
        f"  and checks {checked:,.0f}/s, {checked / bare:.2f}× {verdict('0.5×', checked >= bare / 2)}"
    )
    return memory


def main() -> None:
    compare("single instants of three lines", THREE_LINES, 1, 50_000)
    with tempfile.TemporaryDirectory() as folder:
        memory = compare("one-second blocks of the bridge", bridges(1, Path(folder)), 10, 10_000)
    print(
        f"serve with one bridge, at its peak in that backlog: {memory:.0f} MB {verdict('under 400 MB', memory < 400)}"
    )


if __name__ == "__main__":
    main()
