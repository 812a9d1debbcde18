"""The cache of compiled kernels, and what happens when the first one turns out not to be in it."""

import gc
import sys
from collections.abc import Callable
from typing import Any

from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime.nrt import rtsys


class FirstCompilation(event.Listener):
    """Tells a waiting user why, and calls `hooks`."""

    def __init__(self) -> None:
        self.begun = False
        self.cached = True  # whether what is compiled can be kept
        self.hooks: list[Callable[[], None]] = []
        self._outermost: object = None

    def on_start(self, started: event.Event) -> None:
        dispatcher = started.data["dispatcher"]
        if not dispatcher.py_func.__module__.startswith("moortwin."):
            return
        if gc.isenabled():  # looking for garbage would take a tenth of the compiler's time
            self._outermost = dispatcher
            gc.disable()
        if not self.begun:
            self.begun = True
            self._announce()
        while self.hooks:
            self.hooks.pop()()

    def on_end(self, ended: event.Event) -> None:
        if ended.data["dispatcher"] is self._outermost:
            gc.enable()

    def _announce(self) -> None:
        if not self.cached:
            advice = "set NUMBA_CACHE_DIR to a directory that this user can write to"
            print(f"notice: the numerical kernels are compiled at every start; {advice}", file=sys.stderr)
        elif sys.stderr.isatty():
            print("Compiling the numerical kernels. Later runs reuse them.", file=sys.stderr)


FIRST = FirstCompilation()
event.register("numba:compile", FIRST)  # type: ignore[no-untyped-call]


class _Cache(FunctionCache):
    """Before loading a kernel numba would ready its whole compiler and import scipy, which takes half a second.

    Compiled code needs only the runtime that manages its arrays, unless it hashes. A compilation readies the rest.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh = lambda: rtsys.initialize(target_context)  # numba holds its compiler's lock here
        try:
            return super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        finally:
            del target_context.refresh


def keep_on_disk(dispatcher: Any) -> None:
    try:
        dispatcher._cache = _Cache(dispatcher.py_func)  # type: ignore[no-untyped-call]
    except RuntimeError:  # no directory for the cache can be written to
        FIRST.cached = False
