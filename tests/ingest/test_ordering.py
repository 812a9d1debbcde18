import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.link import Link, plain_asset


def running(*names, seconds=5, **keys):
    """A link that has had one sample a second on each channel."""
    link = Link(plain_asset(*names, **keys))
    for second in range(seconds):
        link.send(second, **dict.fromkeys(names, second)).wait(1)
    return link


def test_samples_in_order_are_not_delayed():
    link = running("x", "y").send(5, x=5, y=5)
    assert link.seen()[0].tolist() == [0, 1, 2, 3, 4, 5]


def test_short_disorder_is_put_right_and_duplicates_are_dropped():
    link = running("x")
    assert link.send(6, x=6).send(6, x=6).seen()[0][-1] == 4
    link.send(5, x=5).send(3, x=99)
    assert link.seen()[1].tolist() == [[0, 1, 2, 3, 4, 5, 6]]
    assert link.counts == (7, 2, 0, 0)


def test_a_lost_message_holds_data_for_the_window_only_and_counts_once_if_it_turns_up():
    link = running("x").send(6, x=6)
    assert link.wait(4.5).seen()[0][-1] == 4
    assert link.wait(0.5).seen()[0][-1] == 6
    link.send(5, x=5).send(5, x=5).wait(6).send(5, x=5).wait(6)
    assert link.seen(late=True)[1].tolist() == [[5]]
    assert link.counts == (6, 2, 1, 0)


def test_channels_on_separate_messages_meet_in_one_instant():
    link = running("x", "y")
    assert link.send(5, x=5).seen()[0][-1] == 4
    assert link.send(5, y=5).seen()[1][:, -1].tolist() == [5, 5]


def test_a_dead_channel_delays_the_others_once_and_is_awaited_again_when_it_returns():
    link = running("x", "y")
    for second in range(5, 15):
        link.send(second, x=second).wait(1)
    assert link.send(15, x=15).seen()[0][-1] == 15
    link.send(15, y=15).send(16, x=16).send(16, y=16)
    assert link.seen()[1][:, -1].tolist() == [16, 16]


def test_weather_that_trails_delays_nothing_and_still_takes_effect():
    link = Link(plain_asset("x", "hs", weather={"wave_height": "hs"}))
    for second in range(30):
        link.send(second, x=0.0)
        assert second < 2 or link.seen()[0][-1] == second
        link.wait(1)
        if second == 15:
            link.send(3, hs=2.5)
    assert link.seen("aligned")[1][1, -1] == 2.5
    assert link.counts == (31, 0, 0, 0)


@pytest.mark.parametrize("ahead", [1800, 3 * 365 * 86400])
def test_one_sample_dated_ahead_makes_nothing_late(ahead):
    link = running("x").send(ahead, x=-1)
    for second in range(5, 20):
        link.send(second, x=second).wait(1)
    assert link.seen()[1].tolist() == [list(range(20))]
    assert link.counts == (20, 0, 0, 1)
    assert "ahead" in link.intake.rejects[0].reason


def test_one_message_dated_ahead_makes_nothing_late_when_the_next_is_slow_to_come():
    link = Link(plain_asset("x"))
    for second in range(0, 100, 10):
        link.send(second + 3600 * (second == 30), 1, x=np.zeros(10)).wait(10).restart()
    assert link.counts == (90, 0, 0, 10)


@pytest.mark.parametrize(("messages", "wait"), [(2, 10), (1, 60)])
def test_a_slow_sender_whose_clock_has_leapt_for_good_is_followed(messages, wait):
    link = running("x")
    for number in range(messages):
        link.send(3600 + 10 * number, 1, x=np.zeros(10)).wait(wait)
    assert link.counts == (5 + 10 * messages, 0, 0, 0)


def test_samples_dated_days_ahead_do_not_cost_those_before_them_in_the_message():
    assert running("x").send(5, 100_000, x=[5, 6, 7]).counts == (6, 0, 0, 2)


def test_a_clock_half_an_hour_ahead_is_followed():
    link = Link(plain_asset("x"))
    for second in range(20):
        link.send(1800 + second, x=second).wait(1)
    assert link.counts == (20, 0, 0, 0)


def test_a_second_device_half_an_hour_ahead_does_not_blind_the_first():
    link = Link(plain_asset("x", "y"))
    for second in range(30):
        link.send(1800 + second, y=second).send(second, x=second).wait(1)
    assert link.seen()[1][0].tolist() == list(range(30))
    assert "set the sender's clock" in link.intake.rejects[0].reason


def test_downtime_and_a_stepped_clock_do_not_pass_for_silence():
    link = running("x")
    for step in (86400, -2 * 86400):
        link.now += step * 10**9
        link.wait(0.5)
    assert link.intake.quiet <= 3.5e9


@settings(deadline=None, derandomize=True, max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 11), st.sampled_from(["x", "y"]), st.sampled_from([0, 0, 1, 7])), max_size=40))
def test_every_sample_comes_out_exactly_once_whatever_the_order_repeats_and_restarts(deliveries):
    link = Link(plain_asset("x", "y"))
    for second, name, pause in deliveries:
        link.send(second, 0.1, **{name: second + np.arange(10) / 10}).wait(pause).restart()
    link.wait(12)
    link.frames += filter(None, [link.intake.last_frame()])
    assert (np.diff(link.seen()[0]) > 0).all()
    for row, name in enumerate("xy"):
        out = np.concatenate([link.seen("raw")[1][row], link.seen("raw", late=True)[1][row]])
        sent = sorted({second for second, channel, _ in deliveries if channel == name})
        assert np.sort(out[~np.isnan(out)]).tolist() == [second + step / 10 for second in sent for step in range(10)]
    assert sum(link.counts) == 10 * len(deliveries)
