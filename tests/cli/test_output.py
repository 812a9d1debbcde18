"""What commands print and where they write, run in this process."""

from pathlib import Path

from moortwin.cli.printing import print_table
from moortwin.streams.store.store import Store
from tests.support.commands import run

SITE = """
name: Quay
assets:
  - id: buoy
    kind: moored
    channels:
      T1: {unit: kN, topic: plant/cell/1}
    lines:
      - {id: L1, tension: T1, breaking_load: 5 MN}
"""


def test_check_names_every_topic_and_counts_in_the_singular(tmp_path):
    (tmp_path / "site.yaml").write_text(SITE)
    said = run("check", tmp_path / "site.yaml")
    assert "- moortwin/buoy/data: " in said and "- plant/cell/1: T1\n" in said
    assert "(moored, 1 channel)" in said and "- Tension of 1 line: " in said
    assert "1 lines" not in said and "1 channels" not in said


def test_a_backup_makes_the_directory_that_a_closing_slash_names(tmp_path):
    Store(tmp_path, create=True)
    written = Path(run("backup", "--data-dir", tmp_path, "--out", f"{tmp_path}/kept/daily/").strip())
    assert written.is_file() and (written.parent, written.suffix) == (tmp_path / "kept" / "daily", ".zip")
    assert run("backup", "--data-dir", tmp_path, "--out", tmp_path / "one.zip") == f"{tmp_path / 'one.zip'}\n"


def test_an_id_stays_whole_in_a_table_that_is_too_wide(capsys):
    print_table(["alarm", *["words"] * 14], [["748b988a17c4", *["unacknowledged"] * 14]])
    assert "748b988a17c4" in capsys.readouterr().out
