"""Routes about one asset: its layout, state, history, documents and commands."""

import sqlite3
import time
from typing import Annotated, Any, Protocol

from fastapi import APIRouter, HTTPException, Query, Request, Response
from pydantic import BaseModel, ConfigDict, Field

from moortwin.core.clock import NEVER, nanoseconds
from moortwin.core.errors import InputError
from moortwin.core.state import pack
from moortwin.dashboards import asbuilt, report
from moortwin.dashboards.console import past
from moortwin.dashboards.console.layout import alarm_forms
from moortwin.dashboards.console.web import Json, Period, Running
from moortwin.site.asset import SERVICE, Asset
from moortwin.site.base import Name, unknown
from moortwin.streams import commands
from moortwin.streams.service import Latest
from moortwin.streams.store.history import FOREVER
from moortwin.streams.store.store import Store

router = APIRouter(prefix="/api/assets/{asset}")


class Provider(Protocol):
    """A module that writes documents about an asset."""

    def documents(self, store: Store, asset: Asset) -> dict[str, str]:
        """Titles by file name."""

    def render(self, store: Store, asset: Asset, name: str) -> tuple[str, str]:
        """The media type and the text."""


PROVIDERS: list[Provider] = [report, asbuilt]
# A document brings its own styles, and is kept apart from the console's origin.
DOCUMENT_POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"


class Order(BaseModel):
    """An operator command."""

    model_config = ConfigDict(extra="forbid")

    action: str = Field(description="One of those that GET lists")
    arguments: dict[str, Any] = Field(default={}, description="Values carry their unit, as in the site file")
    user: Name = Field(default="unnamed", description="For the audit log. The login's name takes its place")


@router.get("")
def state(live: Running, asset: str) -> Json:
    """The latest results against their limits, findings, why values are missing, and the sensors."""
    return Json(live.state(asset))


@router.get("/layout")
def layout(live: Running, asset: str) -> Json:
    """The plan, panels and quantities that the asset's checks declare, and what is not monitored."""
    return Json(live.layout(asset).document())


@router.get("/history")
def history(
    live: Running,
    asset: str,
    quantity: str,
    span: Period,
    element: Annotated[list[str] | None, Query(description="Repeat it for several; all if left out")] = None,
    last: Annotated[float, Query(gt=0, le=4e9, description="Seconds before the end, if there is no start")] = 3600,
    points: Annotated[int, Query(ge=2, le=10_000, description="About this many instants at most")] = 500,
) -> Json:
    """One quantity over time. Without an end, up to the present by the clock of the asset's data."""
    known = live.layout(asset).quantities
    if quantity not in known:
        raise HTTPException(404, unknown("quantity", quantity, known))
    store = live.service.store
    latest = Latest.of(store.status(asset))
    newest, present = (latest.time, latest.time + nanoseconds(latest.age)) if latest else (NEVER, time.time_ns())
    end = present if span[1] == FOREVER else span[1]
    start = end - nanoseconds(last) if span[0] == NEVER else span[0]
    return Json(past.trend(store, live.asset(asset), known[quantity], element or (), (start, end), points, newest))


@router.get("/documents")
def documents(live: Running, asset: str) -> Json:
    """The records and reports that can be fetched."""
    found = [provider.documents(live.service.store, live.asset(asset)) for provider in PROVIDERS]
    return Json({"documents": [{"name": name, "title": title} for titles in found for name, title in titles.items()]})


@router.get("/documents/{name:path}", response_class=Response)
def document(live: Running, asset: str, name: str) -> Response:
    """One of them, in its own media type."""
    for provider in PROVIDERS:
        if name in provider.documents(live.service.store, live.asset(asset)):
            media_type, text = provider.render(live.service.store, live.asset(asset), name)
            return Response(text, media_type=media_type, headers={"Content-Security-Policy": DOCUMENT_POLICY})
    raise HTTPException(404, f"{asset} has no document {name!r}")


@router.get("/commands")
def list_commands(live: Running, asset: str) -> Json:
    """The commands that the asset takes, with their fields."""
    return Json({"commands": alarm_forms() if asset == SERVICE else live.layout(asset).forms})


@router.post(
    "/commands",
    responses={202: {"description": "Safely queued, and not carried out yet"}, 409: {"description": "Refused"}},
)
def send_command(live: Running, request: Request, asset: str, order: Order) -> Json:
    """Carry out a command, which may be an action on an alarm. For operators only."""
    known = commands.ALARM_COMMANDS if asset == SERVICE else live.layout(asset).commands
    command = commands.Request(asset, order.action, order.arguments, request.state.user.name or order.user)
    try:
        pack([order.action, order.arguments])
    except (ValueError, OverflowError, TypeError):
        raise InputError("the command holds a number too large, or text too broken, to be stored") from None
    commands.parse_command(command, known)
    try:
        record = live.service.carry_out(command)
    except (OSError, sqlite3.Error) as error:
        raise HTTPException(503, f"the command could not be queued: {error}") from None
    if record is None:
        return Json({"status": "pending", "id": command.id}, 202)
    if record.body["refusal"]:
        raise HTTPException(409, record.body["refusal"])
    return Json({"status": "done", "id": command.id})
