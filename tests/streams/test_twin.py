"""The twin as a whole: silence, late data, commands, site edits and failing checks."""

import numpy as np
import pytest

from moortwin.alerts.routing import Notifier
from moortwin.core.blocks import Block
from moortwin.core.clock import HOUR, SECOND
from moortwin.core.errors import InputError
from moortwin.core.state import pack, unpack
from moortwin.examples import EXAMPLES
from moortwin.site.loading import parse_site
from moortwin.site.notifications import Notifications
from moortwin.streams.batch import Batch
from moortwin.streams.commands import Request
from moortwin.streams.twin import Twin
from tests.support.link import payload
from tests.support.twins import START, Run, assert_chunking_changes_nothing, block, example, simulated


def rig(lines=3, gateways=("one",)):
    """Lines that have only a load cell and a breaking load. Utilisation is 1 at 1 MN."""
    channels = {f"T{n}": {"unit": "N", "gateway": gateways[n % len(gateways)]} for n in range(lines)}
    listed = [{"id": f"L{n}", "tension": f"T{n}", "segments": [{"id": "main", "type": "chain"}]} for n in range(lines)]
    chain = {"material": "studless_chain", "diameter": "76 mm", "breaking_load": "2 MN"}
    asset = {"id": "a", "kind": "moored", "channels": channels, "line_types": {"chain": chain}, "lines": listed}
    return parse_site(str({"name": "x", "assets": [asset | {"limits": {"safety_factor": 1.9}}]})).assets[0]


def calm(second):
    return 5e5 + 1e4 * np.sin(second)


def live(run, seconds, channels, lag=0, tension=calm):
    for second in seconds:
        if channels:
            sent = payload(second, **dict.fromkeys(channels, tension(second)))
            run.twin.receive("moortwin/a/data", sent, START + (second + lag) * SECOND)
        run.twin.tick(START + (second + lag) * SECOND)
    run.collect()
    return run


@pytest.mark.parametrize("name", EXAMPLES)
def test_chunks_and_restarts_change_nothing(name):
    (asset,) = example(name).assets
    first = next(iter(asset.channels))
    assert_chunking_changes_nothing(asset, simulated(asset, 700, f"dropout:{first}@100s=90s", "gateway@400s=100s"))


def test_a_dead_gateway_is_one_alarm_and_one_notification():
    asset = rig(120, ("one", "two"))
    run = live(Run(asset), range(20), list(asset.channels))
    live(run, range(20, 200), list(asset.channels)[1::2])
    assert [(a.check, a.element, a.raised_at) for a in run.alarms] == [("stale", "one", START + 79 * SECOND)]
    notifier = Notifier("Site", Notifications(), ["default"])
    assert sum(len(notifier.step(run.alarms, START + second * SECOND)) for second in range(80, 3600)) == 1


def test_silence_is_dated_the_same_live_as_in_a_recording_and_a_channel_that_stays_away_follows():
    asset, seconds = rig(), np.r_[0:20, 200:300]
    recorded = Run(
        asset, block(asset, seconds, T0=calm(seconds), T1=calm(seconds), T2=np.where(seconds < 20, 5e5, np.nan))
    )
    run = live(Run(asset), range(20), ["T0", "T1", "T2"])
    live(live(run, range(20, 200), []), range(200, 300), ["T0", "T1"])
    for found in (run, recorded):
        stale = [(a.element, (a.raised_at - START) // SECOND, a.active) for a in found.alarms if a.check == "stale"]
        assert stale == [("one", 79, False), ("T2", 260, True)]
        assert found.value("T0", "data_coverage") == pytest.approx(118 / 299)


def test_a_dead_sensor_stays_in_alarm_when_a_gateway_of_the_same_name_returns():
    run = live(Run(rig(2, ("T1",))), range(100), ["T0"])
    live(live(run, range(100, 200), []), range(200, 300), ["T0"])
    assert [(alarm.element, alarm.level) for alarm in run.alarms if alarm.active] == [("T1", "warning")]


def test_an_asset_that_never_sends_is_not_healthy():
    run = live(Run(rig()), range(70), [])
    assert run.raised() == {("stale", "one")}
    assert run.value("L0", "utilization_max") is None


def test_a_clock_far_ahead_is_reported():
    run = live(Run(rig()), range(90), ["T0", "T1", "T2"], lag=-1800)
    assert [(alarm.check, round(alarm.value)) for alarm in run.alarms] == [("clock", 1800)]


def test_a_backlog_reaches_peaks_and_history_once_and_raises_no_present_alarm():
    def overload(second):
        return calm(second) + 6e5 * np.exp(-(((second - 120) / 8) ** 2))

    channels, run = ["T0", "T1", "T2"], Run(rig())
    live(live(run, range(100), channels), range(140, 200), channels)
    for lag in (3 * HOUR // SECOND, 3 * HOUR // SECOND + 50):
        live(live(run, range(100, 140), channels, lag, overload), range(140, 148), [], lag)
    assert run.twin.intake.counts() == {"accepted": 480, "duplicate": 120, "late": 120, "rejected": 0}
    assert run.value("L0", "tension_max") == overload(np.arange(100, 140)).max()
    assert not [alarm for alarm in run.alarms if alarm.check != "stale" and alarm.state == "unacknowledged"]


@pytest.mark.parametrize(
    ("lasts", "backlog", "state"),
    [(0, 7200, "returned_to_normal"), (1, 7200, "unacknowledged"), (1, 3000, "unacknowledged")],
)
def test_a_backlog_in_order_raises_a_present_alarm_only_for_what_still_holds(lasts, backlog, state):
    """The logger is away for two hours, then sends all of it, or stays over an hour behind."""
    run, seconds = live(Run(rig(1)), range(20), ["T0"]), np.arange(20, backlog)
    tension = calm(seconds) + 6e5 * np.interp(seconds, [1000, 1030, 1100, 1130], [0, 1, 1, lasts])
    live(run, range(20, 100), [])
    for first in range(0, len(seconds), 100):
        now = START + 7200 * SECOND + first * SECOND // 1000
        run.twin.receive("moortwin/a/data", payload(seconds[first], 1, T0=tension[first : first + 100]), now)
        run.twin.tick(now)
        if seconds[first] < 2500:
            assert not [alarm for alarm in run.restart().alarms if alarm.check == "utilization" and alarm.active]
    live(run, range(7210, 7250), [])
    assert [alarm.state for alarm in run.alarms if alarm.check == "utilization"] == [state]


def test_a_command_is_audited_and_carried_out_once():
    asset = rig()
    run = Run(asset, block(asset, np.arange(100), T0=np.linspace(5e5, 1.1e6, 100), T1=calm(np.arange(100)), T2=5e5))
    alarm = next(alarm for alarm in run.alarms if alarm.check == "utilization")
    assert "did you mean 'shelve'" in run.command("shelf")
    assert "needs its unit" in run.command("shelve", alarm=alarm.id, duration=5)
    assert "7 days" in run.command("shelve", alarm=alarm.id, duration="8 day")
    request = Request("a", "shelve", {"alarm": alarm.id, "duration": "1 h"}, "ann", START)
    assert run.twin.command(request).body["user"] == "ann"
    assert run.restart().twin.command(request) is None
    assert [event.what for event in run.events].count("shelved") == 1
    assert len([key for key in run.records if key[0] == "command"]) == 4


def test_a_site_edit_keeps_other_lines_and_ends_the_alarms_of_a_removed_one():
    asset, seconds = rig(), np.arange(100)
    run = Run(asset, block(asset, seconds, T0=calm(seconds), T1=calm(seconds), T2=np.linspace(5e5, 1.1e6, 100)))
    run.restart(rig(2)).feed(block(rig(2), [100, 101], T0=5e5, T1=5e5))
    assert run.value("L0", "tension_max") == calm(seconds).max()
    assert run.value("L2", "tension_max") is None
    assert run.alarms and not any(alarm.active for alarm in run.alarms)
    assert run.restart(asset).feed(block(asset, [102], T0=5e5, T1=5e5, T2=1e6)).value("L2", "tension_max") == 1.1e6


def test_state_from_a_newer_release_or_another_kind_is_refused():
    saved = Twin(rig()).state()
    for change, says in (({"format": 2}, "newer release"), ({"kind": "pile_frame"}, "new id")):
        with pytest.raises(InputError, match=says):
            Twin(rig()).load(pack(saved | change))


def test_a_failing_check_is_an_alarm_and_stops_no_other(monkeypatch):
    asset = rig()
    twin = Twin(asset, tolerant=True)
    monkeypatch.setattr(twin.checks["freshness"], "update", lambda *_: 1 / 0)
    for second in range(5):
        twin.feed(block(asset, [second], T0=calm(second), T1=5e5, T2=5e5))
    (alarm,) = twin.book.alarms.values()
    assert (alarm.check, alarm.element, alarm.state, alarm.count) == ("service", "freshness", "unacknowledged", 1)
    assert any(row[:2] == ["L0", "tension_max"] for row in twin.status()["results"])


def test_a_fault_before_the_checks_costs_one_message_and_is_an_alarm(monkeypatch):
    run = Run(rig(1))
    run.twin = Twin(run.asset, tolerant=True)
    with monkeypatch.context() as patch:
        patch.setattr(run.twin.intake.guard, "add", lambda *_: 1 / 0)
        live(run, [0], ["T0"])
    live(run, range(1, 10), ["T0"])
    assert (run.twin.intake.counts()["accepted"], run.raised()) == (9, {("service", "intake")})


def test_a_stale_alarm_ends_when_its_channel_leaves_the_site_file_and_returns_with_it():
    asset, seconds = rig(), np.arange(100)
    run = Run(asset, block(asset, seconds, T0=calm(seconds), T1=calm(seconds)))
    for edited, active in ((asset, ["T2"]), (rig(2), []), (asset, ["T2"])):
        assert [alarm.element for alarm in run.restart(edited).alarms if alarm.active] == active
    assert not any(alarm.active for alarm in run.feed(block(asset, [100], T0=5e5, T1=5e5, T2=5e5)).alarms)


def test_the_alarm_of_a_check_that_has_left_the_site_file_ends():
    asset, seconds = rig(1), np.arange(100)
    run = Run(asset, block(asset, seconds, T0=np.linspace(5e5, 1.1e6, 100)))
    run.collect()
    saved, run.twin = run.twin.save(), Twin(asset)
    del run.twin.checks["strength"]
    run.twin.load(saved)
    assert [alarm.active for alarm in run.alarms if alarm.check == "utilization"] == [False]


def test_each_overload_in_late_data_is_a_past_alarm_of_its_own():
    asset = rig(1)
    run = Run(asset, block(asset, 20_000 + np.arange(10), T0=5e5))
    for start in (0, 10_000):
        run.feed(block(asset, start + np.arange(100), T0=np.linspace(5e5, 1.1e6, 100)))
    assert [alarm.past for alarm in run.alarms if alarm.check == "utilization"] == [True, True]


def test_weather_is_stored_beside_the_results_and_a_batch_survives_packing():
    (asset,) = example("floating-bridge").assets
    twin, whole = Twin(asset), Block.join(list(simulated(asset, 30)))
    twin.feed(whole)
    batch = Batch.from_state(unpack(pack(twin.take().to_state())))
    current = next(points for points in batch.points if points.quantity == "current_speed")
    expected = whole.values[asset.rows([asset.weather.current_speed])[0], :200].reshape(2, 100).mean(axis=1)
    np.testing.assert_allclose(current.values[0], expected)


def test_a_check_that_fails_on_a_command_refuses_it_and_raises_an_alarm(monkeypatch):
    """Were it to raise, the journal would give the service the same command again at every start."""
    twin = Twin(rig(), tolerant=True)
    taker = next(each for each in twin.checks.values() if "line_out_of_service" in [c.action for c in each.commands])
    monkeypatch.setattr(taker, "command", lambda *_: 1 / 0)
    record = twin.command(Request("a", "line_out_of_service", {"element": "L0"}, "ann", START))
    assert f"check {taker.name} failed" in record.body["refusal"]
    assert [(alarm.check, alarm.element) for alarm in twin.book.alarms.values()] == [("service", taker.name)]


def test_a_line_that_returns_to_the_site_file_still_overloaded_raises_its_alarm_again():
    asset, seconds = rig(), np.arange(100)
    run = Run(asset, block(asset, seconds, T0=calm(seconds), T1=calm(seconds), T2=np.linspace(5e5, 1.1e6, 100)))
    run.restart(rig(2)).restart(asset)
    run.feed(block(asset, seconds + 100, T0=calm(seconds), T1=calm(seconds), T2=calm(seconds) + 5.5e5))
    assert ("utilization", "L2", "alarm") in {(alarm.check, alarm.element, alarm.level) for alarm in run.alarms}


def test_a_message_whose_interval_is_in_milliseconds_does_not_make_the_next_hours_late():
    run = live(Run(rig(1)), range(20), ["T0"])
    run.twin.receive("moortwin/a/data", payload(20, 1000, T0=calm(np.arange(20, 30))), START + 20 * SECOND)
    live(run, range(21, 200), ["T0"], tension=lambda second: calm(second) + 7e3 * min(second - 20, 100))
    assert run.twin.intake.counts() == {"accepted": 200, "duplicate": 0, "late": 0, "rejected": 9}
    assert [(alarm.check, alarm.active) for alarm in run.alarms] == [("utilization", True)]
