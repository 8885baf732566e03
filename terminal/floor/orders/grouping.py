"""One command can execute several orders, since those that rest may wake before it or after it."""

from collections.abc import Iterable

from terminal.floor import events as e

Execution = e.OrderReceived | e.OrderWoke
"""The event that an automatic execution's fills follow."""
_STARTS = (e.OrderReceived, e.OrderWoke, e.CrowdTicket)


def by_order(events: Iterable[e.Event]) -> list[list[e.Event]]:
    """An entry's events, cut before each order that arrives or wakes, and before each ticket."""
    groups: list[list[e.Event]] = []
    for event in events:
        if not groups or type(event) in _STARTS:
            groups.append([])
        groups[-1].append(event)
    return groups
