"""Importing this registers every answerer."""

from terminal.host.answers import board, classes, fills, logs, markets, past, record, reports, storage  # noqa: F401
