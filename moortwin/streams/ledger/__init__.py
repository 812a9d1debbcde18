"""The fatigue ledger: what is kept of each component for the life of the structure, and how to read it."""

from moortwin.streams.ledger.account import Account
from moortwin.streams.ledger.outlook import Outlook, outlook
from moortwin.streams.ledger.reader import Event, Ledger
from moortwin.streams.ledger.weather import by_direction, by_sea_state, worst_storms

__all__ = ["Account", "Event", "Ledger", "Outlook", "by_direction", "by_sea_state", "outlook", "worst_storms"]
