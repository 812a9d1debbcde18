import json
import math

import numpy as np
import pytest
from pytest import approx

from moortwin.ingest.payloads import MAX_PAYLOAD, Decoder
from tests.support.payloads import DATA, NOW, T0, Receiver, plain


@pytest.fixture
def receiver():
    phase = {"unit": "1", "states": {"lowering": 0, "driving": 2}}
    return Receiver(plain({"T": "kN", "roll": "deg", "air": "degC", "phase": phase}))


def test_one_sample_in_si(receiver):
    found = receiver.send(DATA, {"time": "2026-01-05T11:00:00.25+01:00", "values": {"air": 10, "roll": 90, "T": 2.5}})
    assert found == {"T": [(0.25, 2500)], "roll": [(0.25, approx(math.pi / 2))], "air": [(0.25, approx(283.15))]}


def test_lists_nulls_and_a_single_value_beside_them(receiver):
    found = receiver.send(DATA, {"time": T0, "interval": 0.05, "values": {"T": [1, None, 3], "phase": "Driving"}})
    assert found == {"T": [(0, 1000), (0.1, 3000)], "phase": [(0, 2)]}
    assert not receiver.rejects


def test_a_list_of_times_and_a_list_of_messages(receiver):
    expected = {"T": [(0, 1000), (0.7, 2000)]}
    assert receiver.send(DATA, {"time": [T0, T0 + 0.7], "values": {"T": [1, 2]}}) == expected
    batch = [{"time": T0 + 0.7, "values": {"T": 2}}, "junk", {"time": T0, "values": {"T": 1}}]
    assert receiver.send(DATA, batch) == expected
    assert "expected" in receiver.reason


def test_a_backlog_that_is_listed_newest_first_comes_out_oldest_first():
    """Each block would otherwise be merged with all before it, and one long message hold up the service for minutes."""
    entries = [{"time": T0 - second, "interval": 0.5, "values": {"T": [second] * 2}} for second in range(3)]
    blocks = Decoder(plain({"T": "N"})).decode(DATA, json.dumps(entries).encode(), NOW, False)
    assert [block.values.item(0) for block in blocks] == [2, 1, 0]


@pytest.mark.parametrize("interval", [0.05, 0.1, 1 / 3, 1 / 128, 1 / 30])
def test_a_resend_cut_differently_has_the_same_times(interval):
    decoder = Decoder(plain({"T": "N"}))

    def times(first, count):
        document = {"time": T0 + first * interval, "interval": interval, "values": {"T": [1] * count}}
        return decoder.decode(DATA, json.dumps(document).encode(), NOW, False)[0].time

    assert np.array_equal(times(0, 700), np.concatenate([times(first, 7) for first in range(0, 700, 7)]))


def test_without_a_time_it_is_stamped_on_receipt_unless_retained(receiver):
    assert receiver.send(DATA, {"values": {"T": 1}}, NOW + 1499) == {"T": [(60.000001, 1000)]}
    assert receiver.send(DATA, {"interval": 1, "values": {"T": [1, 2]}}) == {"T": [(59, 1000), (60, 2000)]}
    assert receiver.send(DATA, {"values": {"T": 1}}, retained=True) == {}
    assert not receiver.rejects
    assert receiver.send(DATA, {"time": T0, "values": {"T": 1}}, retained=True) == {"T": [(0, 1000)]}


def test_an_unknown_channel_is_counted_and_the_others_are_kept(receiver):
    found = receiver.send(DATA, {"time": T0, "interval": 1, "values": {"T": [1, 2], "rol": [1, None, 3]}})
    assert found == {"T": [(0, 1000), (1, 2000)]}
    assert (receiver.reason, receiver.rejects[0].samples) == ("unknown channel 'rol'; did you mean 'roll'?", 2)


@pytest.mark.parametrize(
    ("value", "reason"),
    [
        ("NaN", "not finite"),
        ("-Infinity", "not finite"),
        ("1e999", "not finite"),
        ('"inf"', "not finite"),
        ("1e308", "too large"),
        ("true", "true is not a number"),
        ('"1,5"', "'1,5' is not a number"),
        ('"1_0"', "not a number"),
        ('{"v": 1}', "expected a number"),
        ("[[1]]", "expected a number"),
    ],
)
def test_a_bad_value_costs_only_itself(receiver, value, reason):
    assert receiver.send(DATA, f'{{"time": {T0}, "values": {{"T": {value}, "phase": 1}}}}') == {"phase": [(0, 1)]}
    assert reason in receiver.reason


def test_numbers_as_text_and_unknown_states(receiver):
    assert receiver.send(DATA, {"time": T0, "values": {"T": " 1.5", "phase": "lunch"}}) == {"T": [(0, 1500)]}
    assert receiver.reason == "channel 'phase': 'lunch' is not one of its states (lowering, driving)"


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"time": "2026-01-05T10:00:00"}, "no UTC offset"),
        ({"time": "yesterday"}, "not ISO 8601"),
        ({"time": T0 * 1000}, "check its unit"),
        ({"time": 12.5}, "before 2000"),
        ({"time": "2036-01-05T10:00:00Z"}, "over a year ahead"),
        ({"time": True}, "is not ISO 8601"),
        ({"time": [T0 + 1, T0]}, "does not ascend"),
        ({"time": [T0]}, "1 times for 2 values"),
        ({"interval": None}, "needs an 'interval'"),
        ({"interval": 0}, "interval 0 is out of range"),
        ({"interval": -1}, "out of range"),
        ({"values": {"T": [1], "air": [None, 2]}}, "differ in length"),
    ],
)
def test_samples_that_cannot_be_placed_in_time_are_counted(receiver, keys, reason):
    assert receiver.send(DATA, {"time": T0, "interval": 1, "values": {"T": [1, 2]}} | keys) == {}
    assert reason in receiver.reason
    assert receiver.rejects[0].samples == 2


@pytest.mark.parametrize(
    ("payload", "reason"),
    [
        (b"", "not JSON"),
        (b'{"time": 17', "not JSON"),
        (b"\xff\xfe", "not JSON"),
        (b"[]", "expected"),
        (b'{"T": 5}', "expected"),
        (b'{"timestamp": 1767607200, "values": {"T": 1}}', "the time's key is 'time'"),
        (b"[" * 100_000 + b"]" * 100_000, "nested more than 1024"),
        (b"[" + b"1," * 100_000 + b"1]", "over the limit of 100,000"),
        (b" " * MAX_PAYLOAD + b"1", "over the limit of 8,388,608 bytes"),
    ],
    ids=lambda value: str(value[:12]),
)
def test_malformed_messages_keep_an_excerpt(receiver, payload, reason):
    assert receiver.send(DATA, payload) == {}
    assert reason in receiver.reason
    assert (receiver.rejects[0].source, receiver.rejects[0].excerpt) == (DATA, payload[:200])


def test_a_small_message_cannot_ask_for_a_huge_block():
    receiver = Receiver(plain({f"c{index}": "m" for index in range(2000)}))
    assert receiver.send(DATA, {"time": T0, "interval": 0.001, "values": {"c0": [1] * 2001}}) == {}
    assert "over 4,000,000 values" in receiver.reason
    entries = [{"time": T0 + start, "interval": 0.001, "values": {"c0": [1] * 1001}} for start in (0, 5)]
    assert len(receiver.send(DATA, entries)["c0"]) == 1001
    assert "over 4,000,000 values" in receiver.reason


def test_a_deeply_nested_time_is_refused(receiver):
    assert receiver.send(DATA, '{"values": {"T": 1}, "time": ' + "[" * 1020 + "]" * 1020 + "}") == {}
    assert "is not ISO 8601" in receiver.reason


def test_many_problems_are_all_counted_in_few_rejects(receiver):
    receiver.send(DATA, {"time": T0, "interval": 1, "values": {"T": ["x"] * 500}})
    assert (len(receiver.rejects), sum(reject.samples for reject in receiver.rejects)) == (21, 500)


def test_a_clock_offset_moves_only_its_channel_and_only_device_times():
    receiver = Receiver(plain({"a": "m", "b": {"unit": "m", "clock_offset": "30 min"}}))
    assert receiver.send(DATA, {"time": T0, "values": {"a": 1, "b": 2}}) == {"a": [(0, 1)], "b": [(-1800, 2)]}
    assert receiver.send(DATA, {"values": {"b": 2}}) == {"b": [(60, 2)]}
