"""Importing this registers every handler and applier."""

from terminal.floor.classes import listing
from terminal.floor.crowd import disputes, snapshots, tickets, voiding
from terminal.floor.days import days, floor_settings, notices, reopening, signing_key
from terminal.floor.decisions import election, enhanced
from terminal.floor.findings import reviewing
from terminal.floor.orders import (
    arrival,
    bookings,
    by_hand,
    disengagement,
    fills,
    manual_queue,
    replacing,
    timers,
    waking,
)
from terminal.floor.quotes import exclusions, feeding, quoting
from terminal.floor.roster import credentials, members
from terminal.floor.signing import compulsion, sign_ons
from terminal.floor.trades import recording, units, witnessing
