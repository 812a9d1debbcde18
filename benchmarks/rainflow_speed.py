"""Rainflow counting beside its peers, in CPU time, with the answers checked for equality."""

import time
from collections.abc import Callable

import numpy as np
import rfcnt
import typhoon
from pylife.stress.rainflow import AbstractRecorder, FourPointDetector

from benchmarks.measuring import verdict
from moortwin.models.rainflow import RainflowCounter

SAMPLES = 10_000_000
CHUNK = 65_536
SMALL_CALLS = 5_000
TARGET = 2.0


def sea(samples: int) -> np.ndarray:
    """A JONSWAP sea (peak period 10 s) at 10 Hz, plus white noise of 1 % of its standard deviation."""
    random = np.random.default_rng(1)
    ratio = np.fft.rfftfreq(samples, 0.1)[1:] / 0.1
    peak = 3.3 ** np.exp(-0.5 * ((ratio - 1) / np.where(ratio < 1, 0.07, 0.09)) ** 2)
    amplitude = np.sqrt(ratio**-5 * np.exp(-1.25 * ratio**-4) * peak)
    waves = np.fft.irfft(np.r_[0, amplitude * np.exp(2j * np.pi * random.random(ratio.size))], samples)
    return waves / waves.std() + 0.01 * random.standard_normal(samples)


def cubes(ranges: np.ndarray) -> float:
    return float((ranges * ranges * ranges).sum())


class DamageRecorder(AbstractRecorder):
    """The cheapest recorder pyLife can have: it keeps only Σ range³."""

    damage = 0.0

    def record_values(self, values_from, values_to):
        self.damage += cubes(np.abs(values_from - values_to))

    def record_index(self, index_from, index_to):
        pass

    def report_chunk(self, chunk_size):
        pass


def ours(chunks: list[np.ndarray]) -> float:
    counter, damage = RainflowCounter(), 0.0
    for chunk in chunks:
        closed = counter.feed(chunk)
        damage += float((closed.ranges * closed.ranges * closed.ranges * closed.counts).sum())
    return damage + 0.5 * cubes(counter.residue().ranges)


def pylife(chunks: list[np.ndarray]) -> float:
    detector = FourPointDetector(recorder=DamageRecorder())
    for chunk in chunks:
        detector.process(chunk)
    return detector.recorder.damage + 0.5 * cubes(np.abs(np.diff(detector.residuals)))


def best_times(runs: dict[str, Callable[[], object]], repeats: int = 7) -> dict[str, float]:
    """The least CPU time of each, taking turns so that a busy spell hits all alike."""
    best = dict.fromkeys(runs, np.inf)
    for _ in range(repeats):
        for name, run in runs.items():
            start = time.process_time()
            run()
            best[name] = min(best[name], time.process_time() - start)
    return best


def throughput(name: str, signal: np.ndarray, target: float | None = None) -> None:
    chunks = [signal[start : start + CHUNK] for start in range(0, signal.size, CHUNK)]
    np.testing.assert_allclose(ours(chunks), pylife(chunks), rtol=1e-9)
    took = best_times({"ours": lambda: ours(chunks), "pylife": lambda: pylife(chunks), "sum": signal.sum})
    ratio = took["pylife"] / took["ours"]
    print(
        f"rainflow, {name}: {signal.size / took['ours'] / 1e6:.0f} million samples/s, "
        f"{took['ours'] / took['sum']:.1f}× the time of np.sum, {ratio:.2f}× pyLife",
        verdict(f"{target:g}×", ratio >= target) if target else "",
    )


def small_calls(signal: np.ndarray) -> None:
    """The two peers here bin their ranges, so only the cost is compared."""
    chunks = list(signal[: 10 * SMALL_CALLS].reshape(-1, 10))

    def calls(feed: Callable[[np.ndarray], object], pieces: list[np.ndarray]) -> None:
        for piece in pieces:
            feed(piece)

    singles = [chunk.astype(np.float32) for chunk in chunks]
    took = best_times(
        {
            "moortwin": lambda: calls(RainflowCounter().feed, chunks),
            "rfcnt": lambda: calls(rfcnt.RFC(class_width=0.12, class_count=100, class_offset=-6.0).feed, chunks),
            "typhoon-rainflow": lambda: calls(typhoon.RainflowContext(bin_size=0.12).process, singles),
        }
    )
    print("rainflow, a 10-sample call: " + ", ".join(f"{k} {v / SMALL_CALLS * 1e6:.2f} µs" for k, v in took.items()))


def main() -> None:
    waves = sea(SAMPLES)
    throughput("sea with 1 % noise", waves, TARGET)
    throughput("white noise", np.random.default_rng(2).standard_normal(SAMPLES))
    small_calls(waves)


if __name__ == "__main__":
    main()
