"""The console in Chromium, against a real `serve`."""

import re
from contextlib import ExitStack, contextmanager
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.console import CALM, FULL, ODD
from tests.support.needs import program
from tests.support.servers import wait_for

pytestmark = pytest.mark.xdist_group("console")

PATIENCE = 120_000  # ms
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program("chromium"), args=["--disable-background-networking"])


@contextmanager
def watched(browser, server, login, width):
    """A page that may raise no error, break no policy and ask for nothing outside the service."""
    credentials = login and {"username": login[0], "password": login[1]}
    with browser.new_context(viewport={"width": width, "height": 900}, http_credentials=credentials) as context:
        page, faults = context.new_page(), []
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        page.on("request", lambda request: request.url.startswith(f"{server.url}/") or faults.append(request.url))
        yield page
        assert not faults


@pytest.fixture
def visit(browser):
    with ExitStack() as stack:

        def visit(server, login=None, width=1300, **place):
            page = stack.enter_context(watched(browser, server, login, width))
            answer = page.goto(f"{server.url}/#{urlencode(place)}")
            assert "default-src 'none'" in answer.headers["content-security-policy"]
            expect(page.locator("h1")).to_be_visible()
            return page

        yield visit


def row_of(page, alarm):
    return page.locator(f'[data-alarm="{alarm["id"]}"]')


def let_it_update(page):
    for _ in range(2):
        expect(page.locator("time")).not_to_have_text(page.locator("time").text_content())


def test_an_alarm_appears_and_is_acknowledged(site, visit):
    site.feed("seen", a=CALM, b=CALM)
    page = visit(site, asset="seen")
    expect(page.locator(".heading")).to_contain_text("No active alarms")
    expect(page.locator(".figure").first).to_be_visible()
    expect(page.locator("main :is(.alarm, .warning, .stale):not(.legend *)")).to_have_count(0)

    alarm = site.overload("seen")
    row = row_of(page, alarm)
    for text in (alarm["title"], alarm["cause"], alarm["action"], "L1", "121 %", "limit 100 %", "Unacknowledged"):
        expect(row).to_contain_text(text)
    expect(page.locator(".plan .part.alarm")).to_have_count(1)
    expect(page.locator("svg.plan").first.get_by_role("img", name="alarm")).to_be_visible()
    row.get_by_role("button", name="Acknowledge").click()
    expect(row).to_contain_text("Acknowledged by console")
    assert site.get(f"/api/alarms/{alarm['id']}")["state"] == "acknowledged"


def test_a_name_with_markup_stays_text_on_every_page_of_a_phone(site, visit):
    alarm = site.overload(ODD)
    site.broker.send([(f"moortwin/{ODD}/data", f"<i>{ODD}")])
    assert site.post(ODD, "acknowledge", user=f"<i>{ODD}", alarm=alarm["id"], note="<i>note").is_success
    page = visit(site, width=360)
    expect(page).to_have_title(re.compile(re.escape(ODD)))

    def check(selector, text=ODD):
        expect(page.locator(selector, has_text=text).first).to_be_visible()
        assert page.locator("i").count() == 0
        assert not [text for text in page.locator("b").all_text_contents() if text.startswith('"L1')]
        wait_for(lambda: page.evaluate("document.documentElement.scrollWidth <= innerWidth"), "a page that fits", 20)

    check(".tile h2")
    page.locator(".tile", has_text=ODD).click()
    check("h1")
    check(".plan text")
    page.locator(".plan text", has_text=ODD).click()
    check(".chosen-element h2")
    page.get_by_role("link", name="Close").click()
    page.locator(".tabs").get_by_role("link", name="Mooring").click()
    check(".bar-row")
    check(".trend text")
    page.get_by_label("Element").select_option(ODD)
    expect(page.locator(".bar-row", has_text="L2")).to_have_count(0)
    page.locator(".tabs").get_by_role("link", name="Sensors").click()
    check("code", f"<i>{ODD}")
    page.locator(".pages").get_by_role("link", name="Alarms").click()
    page.get_by_label("Asset").select_option(ODD)
    check(".alarm-row .state", f"<i>{ODD}")
    page.get_by_role("link", name="Audit log").click()
    check("td", "<i>note")


def test_updates_leave_focus_and_typed_text_alone(site, visit):
    alarm = site.overload("typed")
    page = visit(site, page="alarms", of="typed")
    shelve = row_of(page, alarm).get_by_role("button", name="Shelve")
    shelve.focus()
    let_it_update(page)
    expect(shelve).to_be_focused()

    shelve.click()
    page.get_by_label("Duration").fill("9 day")
    page.get_by_label("Note").fill("divers in")
    let_it_update(page)
    page.keyboard.type(" the water\n")
    expect(page.locator(".refusal")).to_contain_text("7 days at most")
    page.get_by_label("Duration").fill("2 h")
    page.keyboard.press("Enter")
    expect(row_of(page, alarm)).to_contain_text("Shelved until")
    assert site.get("/api/audit?asset=typed")["entries"][0]["note"] == "divers in the water"


def test_a_form_is_made_from_the_commands_model(site, visit):
    page = visit(site, asset="frame", tab="commands")
    page.get_by_role("button", name="Phase").click()
    page.locator("dialog select").select_option("levelling")
    page.locator("dialog").get_by_role("button", name="Phase").click()
    expect(page.get_by_role("status")).to_have_text("Phase: done")
    page.get_by_role("link", name="Overview").click()
    expect(page.locator(".findings > div", has_text=re.compile("^Phase"))).to_contain_text(
        "levelling", ignore_case=True
    )


def test_consequences_stay_folded_under_their_cause(site, visit):
    site.feed("folded", a=CALM, b=CALM)
    site.feed("folded", a=0.9 * FULL, b=CALM)  # a warning, since the unconfirmed loss below hides nothing worse
    overload = site.alarm("folded", check="utilization", severity="warning")
    site.feed("folded", 60, a=1.0, b=CALM)
    hidden = wait_for(lambda: [a for a in site.get("/api/alarms?asset=folded")["alarms"] if a["hidden_by"]])[0]
    page = visit(site, page="alarms", of="folded")
    cause = row_of(page, {"id": hidden["hidden_by"]})
    expect(cause.locator(".consequences > summary")).to_contain_text("from this one")
    expect(row_of(page, hidden)).to_be_hidden()
    cause.locator(".consequences > summary").click()
    let_it_update(page)
    expect(row_of(page, hidden)).to_be_visible()
    expect(row_of(page, overload)).to_be_visible()


def test_stale_data_never_looks_healthy(site, visit):
    site.feed("brief", a=CALM, b=CALM)
    page = visit(site, asset="brief")
    expect(page.get_by_role("alert")).to_contain_text("Stale data.")
    expect(page.locator(".figure .reading.old").first).to_be_visible()
    expect(page.locator(".figure .reading:not(.old)")).to_have_count(0)
    page.get_by_role("link", name="Fleet").click()
    expect(page.locator(".tile", has_text="brief")).to_contain_text("Stale for")
    expect(page.locator(".tile", has_text="unheard")).to_contain_text("Condition unknown")


def test_the_page_says_when_it_has_lost_the_service_and_recovers(locked, visit):
    locked.feed("lost", a=CALM, b=CALM)
    page = visit(locked, ("olav", "second-operator"), asset="lost")
    expect(page.locator(".heading")).to_contain_text("No active alarms")
    locked.stop()
    try:
        expect(page.get_by_role("alert")).to_contain_text("No connection to the service")
        expect(page).to_have_title(re.compile("NO CONNECTION"))
        expect(page.locator(".heading")).to_contain_text("Condition unknown")
        expect(page.locator(".figure .reading:not(.old)")).to_have_count(0)
    finally:
        locked.start()
    expect(page.get_by_role("alert")).to_have_count(0)


def test_a_viewer_gets_no_buttons_and_can_hear_an_alarm(locked, visit):
    page = visit(locked, ("vera", "only-looking"), asset="watched")
    page.get_by_role("button", name="Sound").click()
    expect(page.get_by_role("button", name="Sound")).to_have_attribute("aria-pressed", "true")
    page.evaluate("""() => {
        const start = OscillatorNode.prototype.start;
        OscillatorNode.prototype.start = function (at) {
            document.body.dataset.pitch = this.frequency.value;
            start.call(this, at);
        };
    }""")
    row = row_of(page, locked.overload("watched"))
    expect(row).to_be_visible()
    expect(page.locator(".who")).to_have_text("vera, viewer")
    expect(row.get_by_role("button")).to_have_count(0)
    expect(page.locator("body")).to_have_attribute("data-pitch", "880")
