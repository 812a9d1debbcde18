"""The worker's process, with a stand-in for a Faust that does not stop: the real one does that too seldom to test."""

import sys

from tests.support.servers import Process, wait_for

STUCK = """
import asyncio, threading
from moortwin.streams.cluster import worker
from moortwin.streams.cluster.address import Kafka
from moortwin.site.schema import Site

async def stuck(_):
    threading.Thread(target=threading.Event().wait).start()
    print("running", flush=True)
    await asyncio.Future()

worker.Link.await_charter, worker.STOP_PATIENCE = stuck, 0.2
worker.work(Site.model_construct(name="", assets=[]), Kafka(()), print)
"""


def test_sigterm_ends_a_worker_whose_thread_does_not_stop(tmp_path):
    with Process(tmp_path, [sys.executable, "-c", STUCK]) as process:
        wait_for(lambda: "running" in process.log or process.process.poll(), "the worker")
        assert process.stop() == 0, process.log
