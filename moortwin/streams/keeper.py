"""What a twin and the service's own watch have in common, and what a runner needs of either."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

from moortwin.alerts.lifecycle import AlarmBook
from moortwin.core.state import Stateful, pack, unpack
from moortwin.streams.batch import Batch
from moortwin.streams.check import Command, Record
from moortwin.streams.commands import AlarmCommand, Request, audit, parse_command

REMEMBERED = 100  # ids of commands, so that one that is delivered again is not carried out again


class Keeper(Stateful, ABC):
    """Keeps an asset's alarms, carries out its commands, and gathers outputs until they are taken."""

    def __init__(self, batch: Batch, commands: dict[str, type[Command]]) -> None:
        self.book = AlarmBook(batch.asset)
        self.done: list[str] = []
        self._batch, self._commands = batch, commands

    @abstractmethod
    def receive(self, topic: str, payload: bytes, received: int, retained: bool = False) -> None:
        """An MQTT message, with the runner's clock at its arrival."""

    @abstractmethod
    def tick(self, now: int) -> None:
        """The runner's clock, about once a second, and only when every message received before it has been given."""

    @abstractmethod
    def status(self) -> dict[str, Any]:
        """How things stand."""

    def run(self) -> None:
        """Do the work that `receive` has put off, if any."""

    def flush(self) -> None:
        """Write out the records that are still open, if any."""

    def command(self, request: Request) -> Record | None:
        """Carry out a command once, and return its entry in the audit log."""
        if request.id in self.done:
            return None
        self.run()
        self.done = [*self.done, request.id][-REMEMBERED:]
        record = audit(request, lambda: self._carry_out(parse_command(request, self._commands), request))
        self._batch.records.append(record)
        return record

    @property
    def urgent(self) -> bool:
        """Whether someone is waiting for what `take` would return."""
        return any(e.what != "updated" for e in self.book.events) or any(
            record.kind == "command" for record in self._batch.records
        )

    def take(self) -> Batch:
        """The outputs since the last call. The state saved straight after belongs with them."""
        self.run()
        batch = replace(self._batch, events=self.book.events)
        self._batch, self.book.events = Batch(batch.asset, batch.channels, batch.units), []
        return batch

    def save(self) -> bytes:
        return pack(self.state())

    def load(self, saved: bytes) -> None:
        self.restore(unpack(saved))

    def _carry_out(self, command: Command, request: Request) -> None:
        assert isinstance(command, AlarmCommand)
        command.apply(self.book, request.user, request.time)
