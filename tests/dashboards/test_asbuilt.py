import csv
import io
import re
from types import SimpleNamespace

import pytest

from moortwin.core.errors import InputError
from moortwin.dashboards.asbuilt import as_csv, as_html, documents, render
from tests.support.frames import as_built
from tests.support.twins import Run, example, simulated

pytestmark = pytest.mark.xdist_group("asbuilt")  # so that the location is simulated once


@pytest.fixture(scope="module")
def record():
    asset = example("pile-frame").assets[0]
    return as_built(Run(asset, simulated(asset, 560, "overdrive:S2=250mm")).finish())[0]


def test_the_table_has_a_verdict_for_every_pile_and_tolerance(record):
    rows = list(csv.DictReader(io.StringIO(as_csv("pif", record))))
    assert len(rows) == 4 + 6 + 4 + 1
    failed = {(row["tolerance"], row["element"]): row for row in rows if row["verdict"] != "pass"}
    assert list(failed) == [("top elevation", "S2"), ("relative height", "all")]
    assert float(failed["top elevation", "S2"]["value"]) == pytest.approx(-250, abs=20)
    assert {(row["location"], row["record"]) for row in rows} == {("A01", "final")}


def test_the_page_stands_alone_and_leads_with_the_verdict(record):
    page = as_html("pif", record)
    assert re.findall(r'class="badge \w+">([^<]+)', page)[:5] == ["fail", "pass", "pass", "fail", "fail"]
    assert not re.search(r"<script|src=|href=|Provisional", page)
    assert "Provisional" in as_html("pif", record | {"finished": None})


def test_names_stay_text(record):
    hostile = record | {"location": "=1+1<b>"}
    assert "<b>" not in as_html("<b>", hostile)
    assert next(csv.DictReader(io.StringIO(as_csv("pif", hostile))))["location"] == "'=1+1<b>"


def holding(*bodies):
    return SimpleNamespace(records=lambda asset, kind: [SimpleNamespace(body=body) for body in bodies])


def test_every_visit_has_its_own_safely_named_documents(record):
    asset = example("pile-frame").assets[0]
    store = holding(record, record | {"location": "a01", "finished": None}, record | {"location": "../B/1"})
    assert list(documents(store, asset))[::2] == ["as-built-_B_1.html", "as-built-a01.2.html", "as-built-A01.html"]
    media_type, text = render(store, asset, "as-built-a01.2.csv")
    assert (media_type, "provisional" in text) == ("text/csv", True)
    with pytest.raises(InputError, match="unknown document"):
        render(store, asset, "as-built-A01.pdf")
    with pytest.raises(InputError, match="upgrade"):
        documents(holding(record | {"format": 2}), asset)
