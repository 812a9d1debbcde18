"""The report as a page: on every example, in print, and with hostile names."""

import re
import subprocess
from dataclasses import replace

import pytest

from moortwin.dashboards import report
from moortwin.dashboards.report.parts import Chapter, Level, Outcome, Remark
from moortwin.site.base import Threshold
from moortwin.streams.replay import replay
from moortwin.streams.store.store import Store
from tests.support.needs import program
from tests.support.reports import SITE, Read, stored
from tests.support.twins import example, simulated

FAULTS = {
    "floating-bridge": ("line_break:L2@5min", "L2"),
    "turret": ("line_break:L2@5min", "L2"),
    "guided-pontoon": ("overload:P3@5min", "P3"),
    "fsru-jetty": ("line_overload:B2@5min", "B2"),
    "pile-frame": ("settle@5min", "frame"),
}


def read_example(name, directory, *faults):
    site = example(name)
    asset = site.assets[0]
    replay(site, ((asset.id, block) for block in simulated(asset, 720, *faults, rate=2.0)), directory)
    return Read(Store(directory), asset)


@pytest.mark.parametrize("name", FAULTS)
def test_every_example_names_its_fault_in_a_file_that_stands_alone(name, tmp_path):
    fault, element = FAULTS[name]
    read = read_example(name, tmp_path, fault)
    assert any(re.search(rf"\(.*\b{element}\b.*\)", remark.what) for remark in read.report.findings)
    assert read.report.level > Level.UNKNOWN
    assert "<svg" in read.html
    assert not re.search(r"<script|<link|<img|url\(|@import|href=\"[^#]", read.html)
    assert not re.search(r"\b(nan|inf|None)\b", read.html.partition("<body>")[2].replace("None of", ""))


@pytest.mark.parametrize("name", FAULTS)
def test_a_healthy_example_needs_no_action(name, tmp_path):
    read = read_example(name, tmp_path)
    assert read.report.findings == []
    if read.report.standings:  # twelve minutes say nothing of a life
        assert read.report.headline == "Not fully assessed"
        assert "a life projection needs 30 days of data" in read.text


def test_a_limit_passed_without_an_alarm_calls_for_review(tmp_path):
    """As when the limit has been tightened since."""
    site = example("fsru-jetty")
    asset = site.assets[0]
    replay(site, ((asset.id, block) for block in simulated(asset, 60, rate=1.0)), tmp_path)
    tight = {"fender_utilization": Threshold(warning=0.01, alarm=0.02)}
    read = Read(Store(tmp_path), asset.model_copy(update={"limits": asset.limits.model_copy(update=tight)}))
    assert read.report.headline == "Review needed"
    assert "passed its alarm limit" in read.verdict
    assert "No such alarm was raised" in read.verdict


def test_names_stay_text(tmp_path):
    name = "<img src=x>&</svg>"
    text = SITE.replace("id: weld", f"id: '{name}'").replace("id: frame", f"id: frame\n    name: '{name}'")
    read = Read(*stored(tmp_path, text, slice(0, 1)))
    assert "<img" not in read.html
    assert read.html.count("<svg") == read.html.count("</svg>")
    assert f"Rainflow count of {name}" in read.text


def test_the_console_is_offered_recent_days_and_all_data(tmp_path):
    store, asset = stored(tmp_path, days=slice(0, 1))
    for name in report.documents(store, asset):
        media_type, text = report.render(store, asset, name)
        assert (media_type, "2026-03-01 00:00 to 2026-03-01 23:59" in text) == ("text/html", True)


def crowded(made, length):
    """The report with 30 findings and 30 unknowns of about `length` letters each, and 40 checks."""
    words = "Tension of L12 was 2,310 kN " * 20
    remarks = [
        Remark(level, f"Item{level.name}{index}x {words[: length // 2]}", f"{index} {words[: length // 2]}")
        for level in (Level.ACTION, Level.UNKNOWN)
        for index in range(30)
    ]
    outcomes = [Outcome(words, "2,310 kN", words, "1,000 kN / 2,000 kN", Level.WITHIN)] * 40
    return replace(made, chapters=[Chapter("All", [], remarks, outcomes)])


def test_a_crowded_verdict_prints_on_one_page_and_loses_nothing(tmp_path):
    from playwright.sync_api import sync_playwright

    made = Read(*stored(tmp_path, days=slice(0, 1))).report
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program("chromium")).new_page()
        for length in (40, 400):
            page.set_content(report.as_html("Site", [crowded(made, length)]))
            page.pdf(path=tmp_path / "report.pdf", prefer_css_page_size=True)
            printed = subprocess.check_output([program("pdftotext"), tmp_path / "report.pdf", "-"], text=True)
            assert "not an inspection or an approval" in " ".join(printed.partition("\f")[0].split()), length
            assert len(set(re.findall(r"Item\w+x", printed))) == 60, length
