"""Array aliases, and the decorators for compiled code.

A first run waits for the compiler, so write kernels as plain loops. Assigning an array to a slice, arithmetic on whole
arrays, and numpy's sorting and searching each take seconds to compile. Sets and dictionaries are not to be used at
all: see `compiling._Cache`.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from moortwin import __version__

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Flags = NDArray[np.uint8]

A = TypeVar("A", bound=NDArray[Any])
F = TypeVar("F", bound=Callable[..., object])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


def writable(array: A) -> A:
    """The array, or a copy that is contiguous and writable: numba would compile a kernel again for any other."""
    flags = array.flags
    return array if flags.c_contiguous and flags.writeable else array.copy()


def kernel(function: F) -> F:
    """Compile with numba: cached on disk, free of the GIL, and with numpy's rules for division by zero."""
    return _compiled(function, nogil=True)


def brief(function: F) -> F:
    """A kernel that runs for each message. It keeps the GIL, as handing that over would take longer than its work."""
    return _compiled(function, nogil=False)


def _compiled(function: F, *, nogil: bool) -> F:
    import numba

    from moortwin.core import compiling

    # numba notices a change in the kernel's own file, but not in those it calls. So each release has its own cache.
    function.__qualname__ += "_" + __version__.replace(".", "_")
    dispatcher = numba.njit(nogil=nogil, **_OPTIONS)(function)
    compiling.keep_on_disk(dispatcher)
    return cast(F, dispatcher)


def inner(function: F) -> F:
    """A part of kernels. It is compiled into those that call it; called from Python, it runs as plain Python."""
    from numba.extending import register_jitable

    return register_jitable(**_OPTIONS)(function)


def inlined(function: F) -> F:
    """As `inner`, and always written out in its caller, so that a loop around it can use the vector unit."""
    from numba.extending import register_jitable

    return register_jitable(forceinline=True, **_OPTIONS)(function)
