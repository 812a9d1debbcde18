"""`moortwin replay` as a user runs it. Reference damage is from the `rainflow` package (data/README.md)."""

import gzip
import json
import os
import pty
import subprocess
import sys
import tempfile
from contextlib import suppress

import pytest

from moortwin.cli import app, main
from tests.support.needs import shared
from tests.support.servers import moortwin

DAMAGE = {"L1/main": 8.363573e-09, "L2/main": 2.534409e-07, "L3/main": 9.569977e-09}


@pytest.fixture
def site():
    return shared("examples/oc4_semi.yaml")


@pytest.fixture
def table():
    return [line.split(",") for line in shared("data/moorings/oc4_semi.csv").read_text().splitlines()]


def test_a_record_split_up_and_saved_badly_gives_the_reference_damage(site, table, tmp_path):
    def text(rows, separator):
        return "".join(separator.join(row) + "\r\n" for row in rows)

    tensions = [[row[0], *row[9:]] for row in table]
    motions = [row[:9] for row in table]
    motions[500][2] = "#REF!"
    stray = ["1e8", *tensions[700][1:]]
    files = {
        "late.csv.gz": gzip.compress(text([*tensions[:2], *tensions[590:700], stray, *tensions[700:]], "\t").encode()),
        "early.csv": text(tensions[:2] + tensions[599:1:-1], ";").replace(".", ",").encode("utf-16"),
        "motions.csv": text([["Hull motions"], [], *motions], ",").encode("utf-8-sig"),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    done = moortwin("replay", site, *files, "--json", cwd=tmp_path)
    summary = json.loads(done.stdout)
    assert summary["samples"] == {"accepted": 10_808, "duplicate": 30, "late": 0, "rejected": 4}
    damage = {r["element"]: r["value"] for r in summary["results"] if r["quantity"] == "fatigue_damage"}
    assert damage == pytest.approx(DAMAGE, rel=1e-6)
    assert "motions.csv, line 503: '#REF!'" in done.stderr and not summary["alarms"]


def test_an_ambiguous_file_exits_2_with_one_message_and_the_option_settles_it(site, tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("Time,FAIRTEN1 [kN]\n" + "".join(f"03/04/2026 10:00:{second:02},3000\n" for second in range(60)))
    refused = moortwin("replay", site, path, "--json")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert refused.stderr.count("\n") == 1 and f"{path}, line 2" in refused.stderr and "--date-order" in refused.stderr
    done = moortwin("replay", site, path, "--json", "--timezone", "+02:00", env={"MOORTWIN_DATE_ORDER": "mdy"})
    assert json.loads(done.stdout)["alarms"][0]["raised_at"].startswith("2026-03-04T08:00")
    assert "no column for PtfmSurge" in done.stderr and "FAIRTEN1 in kN, not N" in done.stderr


def test_the_progress_bar_goes_to_a_terminal_and_leaves_the_json_alone(site):
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "moortwin", "replay", site, shared("data/moorings/oc4_semi.outb"), "--json"]
    with (
        tempfile.TemporaryFile() as out,
        subprocess.Popen(command, stdout=out, stderr=theirs, env=os.environ | {"TERM": "xterm"}) as process,
    ):
        os.close(theirs)
        shown = b""
        with suppress(OSError):  # how Linux ends a terminal
            while data := os.read(ours, 4096):
                shown += data
        os.close(ours)
        assert process.wait() == 0 and b"Replaying" in shown and b"100%" in shown
        out.seek(0)
        assert json.load(out)["samples"]["accepted"] == 10_809


def test_a_second_run_starts_neither_pint_nor_the_compiler(site):
    """Each takes half a second or more. It also shows that kernels are kept, and run without the compiler."""
    recording = shared("data/moorings/oc4_semi.csv")
    command = [sys.executable, "-X", "importtime", "-m", "moortwin", "replay", site, recording]
    runs = [subprocess.run(command, capture_output=True, text=True, check=True) for _ in range(2)]
    imported = {line.rpartition("|")[2].strip() for line in runs[1].stderr.splitlines()}
    assert "numba" in imported and not imported & {"pint", "scipy.linalg"}


@pytest.mark.parametrize(("cause", "outcome"), [(KeyboardInterrupt(), SystemExit), (MemoryError(), SystemError)])
def test_ctrl_c_during_a_kernel_is_no_fault(cause, outcome, monkeypatch):
    def kernel():
        raise SystemError("returned a result with an exception set") from cause

    monkeypatch.setattr(app, "command_line", kernel)
    with pytest.raises(outcome):
        main()
