"""Importing this registers every answerer."""

from terminal.host.answers import (  # noqa: F401
    away,
    board,
    book,
    class_states,
    classes,
    entitlements,
    fills,
    logs,
    markets,
    orders,
    past,
    pending,
    position,
    queue,
    record,
    reports,
    search,
    sorted_fills,
    storage,
    surveillance,
)
