"""Against a dictionary of instants."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from moortwin.core.blocks import Block
from moortwin.core.state import pack, unpack
from moortwin.ingest.buffer import Buffer

CHANNELS = ("a", "b")
ADD = st.lists(st.tuples(st.integers(-6, 3), st.sampled_from([(1, 1), (1, np.nan), (np.nan, 1)])), max_size=4)
STEPS = st.lists(st.tuples(ADD, st.integers(0, 30), st.none() | st.integers(0, 30), st.booleans()), max_size=20)


@settings(deadline=None)
@given(STEPS)
def test_any_order_of_adding_taking_and_restarting(steps):
    buffer, held, began, lent = Buffer(CHANNELS), {}, {}, []
    for number, (instants, now, moment, restart) in enumerate(steps, 1):
        time = np.array([3 * number + shift for shift, _ in instants], np.int64)
        values = np.array([np.multiply(row, number) for _, row in instants], float).reshape(-1, 2).T.copy()
        repeats = 0
        for instant, new in zip(time.tolist(), values.T, strict=True):
            old = held.get(instant, np.full(2, np.nan))
            repeats += np.count_nonzero(~np.isnan(old + new))
            held[instant] = np.where(np.isnan(old), new, old)
            began.setdefault(instant, now)
        lent.append((values, values.copy()))
        assert buffer.add(Block(time, values), now) == repeats
        if restart:
            saved, buffer = pack(buffer.state()), Buffer(CHANNELS)
            buffer.restore(unpack(saved))
        order = sorted(held)
        assert buffer.time.tolist() == order
        if moment is not None:
            count = max((index for index, instant in enumerate(order, 1) if began[instant] <= moment), default=0)
            assert buffer.waiting_since(moment) == count
            taken = buffer.take(count)
            assert taken.time.tolist() == order[:count]
            np.testing.assert_array_equal(taken.values.T, np.reshape([held.pop(t) for t in order[:count]], (-1, 2)))
            began = {instant: began[instant] for instant in held}
            lent.append((taken.values, taken.values.copy()))
    for array, copy in lent:
        np.testing.assert_array_equal(array, copy)
