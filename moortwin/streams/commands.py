"""Operator commands as they travel, and the ones that act on alarms."""

import time
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar

from pydantic import Field, ValidationError

from moortwin.alerts.lifecycle import AlarmBook
from moortwin.core.clock import nanoseconds
from moortwin.core.errors import InputError
from moortwin.site.base import unknown
from moortwin.site.loading import explain
from moortwin.site.units import Duration
from moortwin.streams.check import Command, Record

MAX_SHELVING = 7 * 86400


@dataclass(frozen=True, slots=True)
class Request:
    """A command on its way to a twin. Its outcome is the record of kind "command" whose key is `id`."""

    asset: str
    action: str
    arguments: dict[str, Any]
    user: str
    time: int = field(default_factory=time.time_ns)
    id: str = field(default_factory=lambda: uuid.uuid4().hex)


def parse_command(request: Request, known: dict[str, type[Command]]) -> Command:
    if request.action not in known:
        raise InputError(f"{request.asset}: {unknown('command', request.action, known)}")
    try:
        return known[request.action].model_validate(request.arguments)
    except ValidationError as error:
        location, message = explain(error)
        raise InputError(": ".join([*dict.fromkeys([request.action, *map(str, location)]), message])) from None


def audit(request: Request, carry_out: Callable[[], None]) -> Record:
    """Try a command, and say who asked for what and whether it was refused."""
    try:
        carry_out()
        refusal = None
    except InputError as error:
        refusal = str(error)
    body = {"format": 1, "action": request.action, "arguments": request.arguments, "user": request.user}
    return Record("command", request.id, request.time, body | {"refusal": refusal})


class AlarmCommand(Command):
    alarm: str
    note: str = Field("", max_length=1000)

    def apply(self, book: AlarmBook, user: str, time: int) -> None:
        raise NotImplementedError


class Acknowledge(AlarmCommand):
    """Say that someone has seen the alarm."""

    action: ClassVar[str] = "acknowledge"

    def apply(self, book: AlarmBook, user: str, time: int) -> None:
        book.acknowledge(self.alarm, user, time, self.note)


class Shelve(AlarmCommand):
    """Silence the alarm for a while."""

    action: ClassVar[str] = "shelve"
    duration: Annotated[Duration, Field(gt=0)]

    def apply(self, book: AlarmBook, user: str, time: int) -> None:
        if self.duration > MAX_SHELVING:
            raise InputError("an alarm can be shelved for 7 days at most; take it out of service instead")
        book.shelve(self.alarm, time + nanoseconds(self.duration), user, time, self.note)


class Unshelve(AlarmCommand):
    """End the shelving early."""

    action: ClassVar[str] = "unshelve"

    def apply(self, book: AlarmBook, user: str, time: int) -> None:
        book.unshelve(self.alarm, user, time, self.note)


class DisableAlarm(AlarmCommand):
    """Take the alarm out of service until someone returns it."""

    action: ClassVar[str] = "disable_alarm"

    def apply(self, book: AlarmBook, user: str, time: int) -> None:
        book.remove_from_service(self.alarm, user, time, self.note)


class EnableAlarm(AlarmCommand):
    """Return the alarm to service."""

    action: ClassVar[str] = "enable_alarm"

    def apply(self, book: AlarmBook, user: str, time: int) -> None:
        book.return_to_service(self.alarm, user, time, self.note)


ALARM_COMMANDS: dict[str, type[Command]] = {
    command.action: command for command in (Acknowledge, Shelve, Unshelve, DisableAlarm, EnableAlarm)
}
