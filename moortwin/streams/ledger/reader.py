"""Reading the ledger of one asset."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from moortwin.core.arrays import Floats
from moortwin.core.clock import DAY, SECOND
from moortwin.core.errors import InputError
from moortwin.models.curves import miner_sum
from moortwin.models.rainflow import Cycles
from moortwin.models.rainflow.bank import Counted
from moortwin.models.rainflow.histogram import Histograms
from moortwin.site.base import unknown
from moortwin.streams.check import Record
from moortwin.streams.ledger.account import Account
from moortwin.streams.ledger.component import Component
from moortwin.streams.ledger.pages import BASIS, CYCLES, EVENT, FORMAT, PAGE
from moortwin.streams.ledger.service import Service

if TYPE_CHECKING:
    from moortwin.streams.store.store import Store

_SIGNS = {"closed": 1.0, "open": 1.0, "opening": -1.0}
_MEAN_CLASSES = 16


@dataclass(frozen=True, slots=True)
class Event:
    """A life event: what happened to `element` on `date`, as `user` told it at the time `recorded`."""

    id: str
    action: str
    element: str
    date: int
    user: str
    recorded: int
    note: str
    values: dict[str, float]  # SI: "size" of an inspection, "damage" brought forward
    version: str
    damage_before: dict[str, float]  # of each component that it touched


@dataclass(frozen=True, slots=True)
class _Place:
    """Where a component stands in the pages that were written on one basis."""

    component: Component
    index: int
    counters: slice
    version: str
    installed: int | None


class Ledger:
    """`records(kind)` gives the asset's stored records of a kind, in any order.

    `current` names the components in today's site file.
    """

    def __init__(self, records: Callable[[str], Iterable[Record]], current: Iterable[str]) -> None:
        self._records = records
        self._places = {key: _places_of(body) for key, body in self._read(BASIS)}
        self._pages = dict(sorted(self._read(PAGE), key=lambda item: (item[1]["until"], item[0])))
        self._keys: dict[str, list[str]] = defaultdict(list)
        for key, page in self._pages.items():
            for element in self._places[page["basis"]]:
                self._keys[element].append(key)
        self._active = set(current)

    @classmethod
    def of(cls, store: "Store", asset: str, current: Iterable[str]) -> Self:
        return cls(partial(store.records, asset), current)

    @property
    def elements(self) -> list[str]:
        """Every component that has a record, in the site file or not."""
        return list(self._keys)

    def events(self) -> list[Event]:
        """Oldest first."""
        events: dict[str, Event] = {}
        for _, body in self._read(EVENT):
            event = Event(**{name: value for name, value in body.items() if name != "format"})
            events.setdefault(event.id, event).damage_before.update(event.damage_before)
        return sorted(events.values(), key=lambda event: (event.date, event.recorded))

    def account(self, element: str) -> Account:
        if element not in self._keys:
            raise InputError(unknown("component", element, self._keys))
        keys = self._keys[element]
        pages, places = [self._pages[key] for key in keys], [self._place(key, element) for key in keys]
        pairs = list(zip(pages, places, strict=True))
        # A live page is written last, and so holds the latest service history.
        live = [pair for pair in pairs if not pair[0]["late"]] or pairs[-1:]
        parts = {int(page["service"]["replaced"][place.index]): (page, place) for page, place in live}
        last = live[-1][1]
        service, *earlier = (_service_of(*pair) for pair in reversed(parts.values()))
        points = np.zeros((len(keys), max(len(place.component.rows) for place in places)))
        for row, (page, place) in zip(points, pairs, strict=True):
            row[: len(place.component.rows)] = page["damage"][place.counters]
        days, serials = (np.array([page[name] for page in pages]) for name in ("day", "serial"))

        def first_counter(name: str) -> Floats:
            return np.array([page[name][place.counters.start] for page, place in pairs], np.float64)

        powers = np.array([place.component.corrosion_power or 1.0 for place in places])
        return Account(
            last.component, service, tuple(earlier), element in self._active, pages[-1]["until"], keys,
            [place.version for place in places], days * DAY, serials,
            points, first_counter("covered") / SECOND, first_counter("growth"), first_counter("wear") ** (1 / powers),
            np.array([page["hourly"][place.index] for page, place in pairs], np.float64),
            np.array([page["weather"] for page in pages], np.float64),
        )  # fmt: skip

    def histograms(self, accounts: Iterable[Account]) -> dict[str, Cycles]:
        """Each account's cycles at its governing point, in load units: those closed, and those open at its end."""
        wanted: dict[str, list[tuple[str, int, tuple[str, ...]]]] = defaultdict(list)
        merged = {}
        for account in accounts:
            element, point = account.component.element, account.governing
            merged[element] = Histograms(1, _MEAN_CLASSES)
            last = next((key for key in reversed(account.keys) if not self._pages[key]["late"]), None)
            for key in account.keys:
                wanted[key].append((element, point, ("closed", "open") if key == last else ("closed",)))
        for key, body in self._read(CYCLES):
            for element, point, parts in wanted.get(key, ()):
                counters = self._place(key, element).counters
                for part in parts if point < counters.stop - counters.start else ():
                    cycles = _cycles_of(body[part], counters.start + point)
                    bounds = np.array([[[0, cycles.shape[1], cycles.shape[1]]]])
                    merged[element].add(Counted(cycles, bounds, np.zeros((1, 1, 2), np.int64)))
        return {element: Cycles(*histogram.cycles()[0].copy()) for element, histogram in merged.items()}

    def reevaluate(self, components: Iterable[Component]) -> dict[str, Account]:
        """The accounts as they would stand had these curves and factors always been in force. Nothing is stored.

        The section that corrosion had left on each day is taken as it was recorded.
        """
        accounts = {}
        for part in components:
            account = self.account(part.element)
            units = {self._place(key, part.element).component.load_unit for key in account.keys}
            if units != {part.load_unit}:
                raise InputError(
                    f"{part.element} has loads in {' and '.join(sorted(units))}, not only {part.load_unit}"
                )
            service = Service([part], int(account.service.installed[0]))
            service.restore(account.service.state())
            accounts[part.element] = replace(
                account, component=part, service=service, points=np.zeros_like(account.points)
            )
        rows = {element: {key: row for row, key in enumerate(account.keys)} for element, account in accounts.items()}
        for key, body in self._read(CYCLES):
            for element, account in accounts.items():
                if key in rows[element]:
                    _revalue(account, rows[element][key], self._place(key, element).counters, body)
        return accounts

    def _place(self, key: str, element: str) -> _Place:
        return self._places[self._pages[key]["basis"]][element]

    def _read(self, kind: str) -> Iterator[tuple[str, dict[str, Any]]]:
        for record in self._records(kind):
            if record.body["format"] > FORMAT:
                raise InputError("the fatigue ledger was written by a newer release of moortwin; upgrade to read it")
            yield record.key, record.body


def _places_of(basis: Mapping[str, Any]) -> dict[str, _Place]:
    places, start = {}, 0
    for index, stored in enumerate(basis["components"]):
        part = Component.from_stored(stored)
        counters = slice(start, start + len(part.rows))
        places[part.element] = _Place(part, index, counters, basis["version"], basis["installed"])
        start = counters.stop
    return places


def _service_of(page: Mapping[str, Any], place: _Place) -> Service:
    service = Service([place.component], place.installed)
    for name, values in page["service"].items():
        setattr(service, name, values[place.index : place.index + 1])
    return service


def _cycles_of(stored: list[Any], counter: int) -> Floats:
    cycles, ends = stored
    return np.ascontiguousarray(cycles[:, ends[counter - 1] if counter else 0 : ends[counter]], np.float64)


def _revalue(account: Account, row: int, counters: slice, body: Mapping[str, Any]) -> None:
    part = account.component
    curve, gain = part.curve.coefficients(), part.scf * account.growth[row]
    for point, counter in enumerate(range(counters.start, counters.stop)):
        for name in filter(body.__contains__, _SIGNS):
            cycles = _cycles_of(body[name], counter)
            damage = miner_sum(cycles, 0, cycles.shape[1], curve, gain * part.factor, gain * part.mean_stress, 0.0)
            account.points[row, point] += _SIGNS[name] * damage
