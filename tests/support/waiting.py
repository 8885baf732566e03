"""Wait for what another thread or process does."""

import time

PATIENCE_S = 60


def wait_until(look, complaint=lambda: "waited in vain"):
    """Gives what `look` finds, as soon as it finds anything."""
    deadline = time.monotonic() + PATIENCE_S
    while not (found := look()):
        assert time.monotonic() < deadline, complaint()
        time.sleep(0.005)
    return found
