"""The forked reader. It runs in a process of its own, since this one may have threads."""

import json
import subprocess
import sys

import pytest

SCRIPT = """
import json, os, signal, sys
import numpy as np
from moortwin.core.blocks import Block, Reject
from moortwin.core.errors import InputError
from moortwin.ingest import ahead

ahead._SLOT_SIZE = 100
items = [Block(np.arange(n) + 2**62, np.arange(3.0 * n).reshape(3, n)) for n in (1, 25, 26, 0, 7, 9, 500, 8, 2)]
items.insert(4, Reject("line 5", "broken"))

def steps(ending):
    try:
        yield from (ahead.Step(("a", item), [str(os.getpid())], n / 10) for n, item in enumerate(items))
        ending()
        yield ahead.Step(None, ["last"], 1.0)
    finally:
        print("closed", file=sys.stderr, flush=True)

def refuse():
    raise InputError("line 9: bad")

def plain(item):
    return (item.time.tolist(), item.values.tolist()) if isinstance(item, Block) else item

found = {}
endings = {"whole": int, "refused": refuse, "fault": lambda: 1 / 0, "killed": lambda: signal.raise_signal(9)}
for name, ending in endings.items():
    got, end = [], None
    with ahead.read_ahead(lambda: steps(ending)) as stream:
        try:
            for step in stream:
                got.append(step)
            end = got.pop().notices[0]
        except Exception as error:
            end = f"{type(error).__name__}: {error}"
    same = [(plain(step.item[1]), step.done) for step in got] == [(plain(it), n / 10) for n, it in enumerate(items)]
    found[name] = [same and got[0].notices != [str(os.getpid())], end]
with ahead.read_ahead(lambda: steps(int)) as stream:
    next(stream)
print(json.dumps(found))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_items_arrive_whole_and_in_order_and_no_ending_passes_for_the_end_of_the_file():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True, timeout=120)
    found = json.loads(done.stdout)
    assert found["whole"] == [True, "last"]
    assert found["refused"] == [True, "InputError: line 9: bad"]
    assert found["fault"][0] and "ZeroDivisionError" in found["fault"][1]
    assert found["killed"][1].startswith("InputError: the process that read the files was ended")
    assert done.stderr.count("closed") == 4  # also when the twin stops early; not when killed
