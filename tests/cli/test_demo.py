"""The demo, from a wheel that is installed outside the checkout."""

import json
import os
import subprocess
import sys

from moortwin.core.clock import SECOND, parse_time
from tests.support.needs import ROOT, shared
from tests.support.servers import HTTP, Process, free_port, wait_for


def test_the_demo_and_replay_run_from_a_wheel(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = {"check": True, "capture_output": True}
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", ".", ROOT], **run)
    (wheel,) = tmp_path.glob("*.whl")
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", "site", wheel], **run
    )
    env, command = {"PYTHONPATH": str(tmp_path / "site")}, [sys.executable, "-m", "moortwin"]
    where = subprocess.run([sys.executable, "-c", "import moortwin; print(moortwin)"], env=os.environ | env, **run)
    assert str(tmp_path) in where.stdout.decode()

    port = free_port()
    with Process(tmp_path, [*command, "demo", "--http", f"127.0.0.1:{port}"], port, env) as demo:

        def summary_with_both_alarms():
            summary = HTTP.get(f"http://127.0.0.1:{port}/api/summary", timeout=300).json()
            return summary if {"pretension_drift", "levelling"} <= {a["check"] for a in summary["alarms"]} else None

        summary = wait_for(summary_with_both_alarms, "the scripted alarms", timeout=400)
        assert HTTP.get(f"http://127.0.0.1:{port}/", timeout=60).is_success
        wait_for(lambda: "(pretension_drift) bridge" in demo.log, "the alarm on the terminal")
        assert demo.stop() == 0
    consequence = {"pile_inclination"}  # a frame that is out of level holds its piles out of plumb
    assert {alarm["check"] for alarm in summary["alarms"]} - consequence == {"pretension_drift", "levelling"}
    assert "Traceback" not in demo.log
    newest = max(parse_time(result["time"]) for result in summary["results"])
    covered = max(r["value"] for r in summary["results"] if r["quantity"] == "covered_time") * 3600 * SECOND
    assert all(parse_time(alarm["raised_at"]) - (newest - covered) < 60 * SECOND for alarm in summary["alarms"])

    arguments = ["replay", shared("examples/oc4_semi.yaml"), shared("data/moorings/oc4_semi.csv"), "--json"]
    replayed = subprocess.run([*command, *arguments], env=os.environ | env, **run)
    assert json.loads(replayed.stdout)["samples"]["accepted"] == 10809
