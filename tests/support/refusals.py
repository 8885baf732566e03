"""A refusal must explain itself and leave no trace."""

import msgspec


def refused(floor, command, on=None, **fields):
    """The reason for which a sample floor refuses the command."""
    before = msgspec.json.encode(floor.state)
    refusal = floor.refusal(command, on, **fields)
    assert msgspec.json.encode(floor.state) == before
    assert refusal.message.endswith((".", "?")) and "None" not in refusal.message
    return refusal.reason
