"""Elementary functions for kernels, to a few units in the last place.

A call to the C library keeps a loop from running on the processor's vector unit; these are plain arithmetic. Nothing is
reordered or fused, so a value gives the same bits wherever it stands in its array.
"""

import math

import numpy as np

from moortwin.core.arrays import Floats, inlined, inner

_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_LOG_TWO = math.log(2)
# π/2 in two parts, the first so short that whole multiples of it are exact (Cody and Waite).
_QUARTER_TURN, _QUARTER_TURN_REST = 1.57079632673412561417, 6.07710050650619224932e-11

# Taylor series in the argument's square, highest power first. Each has an even number of terms.
_ATANH = tuple(1 / (2 * k + 1) for k in reversed(range(10)))
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in reversed(range(8)))
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in reversed(range(10)))


@inlined
def _series(coefficients: tuple[float, ...], square: float) -> float:
    """Horner's rule on the odd and the even terms apart, which the processor works out side by side."""
    odd, even, fourth = coefficients[0], coefficients[1], square * square
    for index in range(2, len(coefficients), 2):
        odd, even = odd * fourth + coefficients[index], even * fourth + coefficients[index + 1]
    return odd * square + even


@inlined
def log(value: float) -> float:
    """The natural logarithm of a positive, finite number."""
    bits = np.float64(value).view(np.int64)
    octaves = (bits - _ROOT_HALF) >> 52
    rest = np.int64(bits - (octaves << 52)).view(np.float64)  # between √½ and √2
    ratio = (rest - 1.0) / (rest + 1.0)
    return float(octaves * _LOG_TWO + 2.0 * ratio * _series(_ATANH, ratio * ratio))


@inner
def sines_and_cosines(angles: Floats, sines: Floats, cosines: Floats) -> None:
    """Fill in those of `angles`, which may be up to a million radians."""
    for index in range(len(angles)):
        quarters = np.floor(angles[index] * (2 / math.pi) + 0.5)
        rest = angles[index] - quarters * _QUARTER_TURN - quarters * _QUARTER_TURN_REST
        sine, cosine = rest * _series(_SINE, rest * rest), _series(_COSINE, rest * rest)
        quadrant = quarters - 4.0 * np.floor(quarters / 4.0)
        if (quadrant == 1.0) | (quadrant == 3.0):
            sine, cosine = cosine, -sine
        sign = -1.0 if quadrant >= 2.0 else 1.0
        sines[index], cosines[index] = sign * sine, sign * cosine
