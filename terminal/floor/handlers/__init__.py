"""Internal. One subject a file: its commands' handlers, and its events' appliers."""

from terminal.floor.handlers import (  # noqa: F401
    book,
    classes,
    compulsion,
    credentials,
    days,
    disengagement,
    disputes,
    election,
    enhanced,
    exclusions,
    fills,
    manual_queue,
    members,
    orders,
    quotes,
    signing,
    tickets,
    trades,
    units,
)
