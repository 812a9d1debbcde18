"""Each case runs in a process of its own, where no other test has loaded a kernel."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import moortwin

ROOT = Path(__file__).parents[2]
PRELUDE = """
import gc
from moortwin.streams import warming
from tests.support.servers import messages
from tests.support.twins import START, Twin, example, simulated

def loaded():
    kernels = [k for k in gc.get_objects() if type(k).__name__ == "CPUDispatcher" and k.signatures]
    return {k: len(k.signatures) for k in kernels if k.py_func.__module__.startswith("moortwin.")}

bridge, frame = (example(name).assets[0] for name in ("floating-bridge", "pile-frame"))
"""


def run(script, cwd=ROOT, env=None):
    done = subprocess.run([sys.executable, "-c", script], cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def test_after_the_rehearsal_live_messages_need_no_more_kernels():
    script = """
warming.rehearse([bridge, frame])
backlogs = [messages(asset, simulated(asset, 630)) for asset in (bridge, frame)]
before = loaded()
for asset, backlog in zip((bridge, frame), backlogs):
    twin = Twin(asset)
    for second, (topic, payload) in enumerate(backlog, 1):
        twin.receive(topic, payload, START + second * 10**9)
        twin.tick(START + second * 10**9)
    twin.flush()
    assert twin.status()["results"]
assert before and loaded() == before, set(loaded().items()) - set(before.items())
"""
    run(PRELUDE + script)


def test_the_second_core_compiles_for_the_types_that_twins_use():
    script = """
warming.rehearse([bridge, frame])
before = loaded()
warming._compile_last_kernels()
assert before and loaded() == before, set(loaded().items()) - set(before.items())
"""
    run(PRELUDE + script)


def test_kernels_work_where_no_cache_can_be_written(tmp_path):
    shutil.copytree(Path(moortwin.__file__).parent, tmp_path / "moortwin", ignore=shutil.ignore_patterns("__pycache__"))
    obstacle = tmp_path / "moortwin/ingest/__pycache__"
    obstacle.touch()  # a file in a directory's place stops even root
    env = os.environ | dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(obstacle))
    done = run("import numpy; from moortwin.ingest.buffer import *; print(increasing(numpy.arange(3)))", tmp_path, env)
    assert done.stdout == "True\n"
    assert done.stderr.count("set NUMBA_CACHE_DIR") == 1
