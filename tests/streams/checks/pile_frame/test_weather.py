import numpy as np
import pytest

from moortwin.core.clock import parse_time
from moortwin.ingest.files.reading import read_files
from moortwin.site.loading import parse_site
from moortwin.site.pile_frame.phases import Phase
from tests.support.frames import BUOY_SITE, BUOY_YEAR, WEATHER, active, finding, frame, play
from tests.support.needs import shared
from tests.support.twins import Run, reason

ASSET = frame("phase", *WEATHER.values(), phase="phase", weather=WEATHER)


def weather(hs, tp, current=0.5, phase=Phase.DRIVING):
    return play(ASSET, 0, 5, hs=hs, tp=tp, current=current, phase=phase)


@pytest.mark.parametrize(
    ("sea", "verdict", "driving", "alarms"),
    [
        ((2.0, 6.5), "go", "go", set()),
        ((1.2, 8), "no-go: above the wave limit", "no-go: weather", {"frame"}),
        ((1, 6, 1.3), "no-go: above the current limit", "no-go: weather", {"current"}),
        ((3.6, 13), "no-go: above the survival limit", "no-go: weather", {"survival"}),
        ((0.2, 13), "not assessed: a period of 13 s is outside", "not assessed (unknown: weather)", set()),
        ((np.nan, 6), "not assessed: no recent wave", "not assessed (unknown: weather)", set()),
        ((1, 6, np.nan), "not assessed: no recent reading of the current", "not assessed (unknown: weather)", set()),
    ],
)
def test_go_no_go_and_not_assessed(sea, verdict, driving, alarms):
    run = weather(*sea)
    assert finding(run, "weather").startswith(verdict)
    assert finding(run, "driving") == driving
    assert active(run) == {("weather_limit", element): "alarm" for element in alarms}


@pytest.mark.parametrize(("hs", "driving"), [(1.9, "go"), (2.0, "no-go: weather")])
def test_a_stricter_alarm_limit_on_the_sea_state_stops_the_driving(hs, driving):
    """80 % of the table's 2.43 m is 1.944 m."""
    asset = frame(*WEATHER.values(), weather=WEATHER, limits={"sea_state": {"alarm": "80 %"}})
    run = play(asset, 0, 5, hs=hs, tp=6.0, current=0.5)
    assert finding(run, "driving") == driving
    assert bool(active(run)) == ("alarm limit" in finding(run, "weather")) == (driving != "go")


def test_utilization_is_linear_in_the_table_and_absent_outside_it():
    assert weather(2.0, 6.5).value("frame", "sea_state_utilization") == pytest.approx(2.0 / 2.16)
    assert "outside the operating table" in reason(weather(2.0, 3.5), "frame", "sea_state_utilization")


def test_on_standby_only_survival_counts_and_on_deck_nothing_does():
    assert weather(2.8, 8.2, 1.5, Phase.STANDBY).raised() == set()
    assert weather(3.6, 8.2, 1.5, Phase.STANDBY).raised() == {("weather_limit", "survival")}
    on_deck = weather(5, 8.2, 1.5, Phase.ON_DECK)
    assert on_deck.raised() == set()
    assert finding(on_deck, "weather").startswith("no-go")


def test_the_buoy_year_has_a_survival_alarm_in_force_on_30_october_and_none_a_week_before():
    site = parse_site(BUOY_SITE)
    run = Run(site.assets[0], [item for _, item in read_files(site, [shared(BUOY_YEAR)])], history=False).finish()
    run.collect()

    def level(moment):
        past = [each for each in run.events if each.alarm.element == "survival" and each.time <= parse_time(moment)]
        return past[-1].alarm.level

    assert [level(moment) for moment in ("2012-10-23", "2012-10-30T04:50")] == [None, "alarm"]
