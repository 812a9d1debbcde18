"""Gets the kernels compiled early, and on two cores. Run as a program, this module is the second core's share."""

import atexit
import gc
import logging
import os
import subprocess
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from functools import cache

import numpy as np
import orjson

from moortwin.core.blocks import Block
from moortwin.core.clock import NEVER, SECOND, parse_time
from moortwin.core.compiling import FIRST
from moortwin.ingest.payloads.router import standard_topic
from moortwin.models import interlink
from moortwin.models.curves import CURVES
from moortwin.models.robust import rolling_mean
from moortwin.models.smoothing import running_median
from moortwin.site.asset import Asset
from moortwin.streams.check import Output
from moortwin.streams.checks.fatigue.quantities import FATIGUE
from moortwin.streams.checks.fatigue.tally import Tally
from moortwin.streams.ledger.component import Component
from moortwin.streams.ledger.pages import Page
from moortwin.streams.trigger import Trigger
from moortwin.streams.twin import Twin
from moortwin.streams.views import Limit
from moortwin.streams.windows import Bins

# Two minutes across the end of an hour, and an instant that waits after a gap.
_TIME = parse_time("2001-01-01T00:59") + SECOND * np.r_[:130, 135]

log = logging.getLogger(__name__)


def warm_up(assets: Iterable[Asset]) -> None:
    """Make a service ready to answer quickly. Never raises."""
    try:
        rehearse(assets)
    except Exception:
        log.exception("the warm-up failed, so the first messages may be slow")
    gc.collect()
    gc.freeze()  # what exists by now stays, and searching it for garbage would hold up alarms


def rehearse(assets: Iterable[Asset]) -> None:
    """Put made-up samples through twins that are then thrown away, so that real ones do not wait for the compiler."""
    for asset in assets:
        twin = Twin(asset)
        block = Block(_TIME, np.ones((len(asset.channels), len(_TIME))))
        twin.feed(Block.join([block[1:], block[:1]]))  # out of order, which has a kernel of its own
        twin.receive(standard_topic(asset), _message(asset), int(_TIME[-1]))
        twin.tick(int(_TIME[-1]))
        twin.finish()
        twin.status()


def _message(asset: Asset) -> bytes:
    values = {str(name): [2, 2] for name in asset.channels}
    return orjson.dumps({"time": int(_TIME[-1]) // SECOND + 1, "interval": 1, "values": values})


@cache
def compile_on_two_cores() -> None:
    """If this process comes to compile, another puts the kernels that it will need last into the cache meanwhile."""
    FIRST.hooks.append(_start_helper)


def _start_helper() -> None:
    if not FIRST.cached or (os.cpu_count() or 1) < 2:
        return
    with suppress(OSError):  # whatever the helper leaves undone is compiled here when it is needed
        nowhere = subprocess.DEVNULL
        helper = subprocess.Popen([sys.executable, "-P", "-m", __name__], stdin=nowhere, stdout=nowhere, stderr=nowhere)
        threading.Thread(target=helper.wait, daemon=True).start()
        atexit.register(helper.terminate)


def _compile_last_kernels() -> None:
    """Fatigue, and then what follows it, with arguments of the types that the checks give."""
    loads = np.ones((1, len(_TIME)))
    tally, page = Tally([Component("", CURVES["F"], (0,))]), Page.blank(0, 0, False, 1, 1)
    tally.begin(int(_TIME[0]), np.ones(1), np.ones(1))
    tally.count(_TIME, loads, np.zeros(loads.shape, np.bool_), page, np.array([NEVER]))
    tally.recent.windows(int(_TIME[-1]))
    page.histograms.cycles()
    rolling_mean(_TIME[:0], loads[:0], 1, 1, loads, tally.covered, tally.covered, loads)
    none, none_1d, none_3d = np.empty((0, 0)), np.empty(0), np.empty((0, 0, 0))
    interlink.fairlead_angles(none_3d, _TIME[:0], none_3d, none, none_3d)
    interlink.fairlead_moments(none, none_3d, none, none_1d, none)
    Trigger(FATIGUE, ("",), Limit(2.0)).update(_TIME, loads, Output())
    Bins(("",), SECOND).feed(_TIME, loads)
    running_median(_TIME, loads[0], SECOND, _TIME)


if __name__ == "__main__":
    _compile_last_kernels()
