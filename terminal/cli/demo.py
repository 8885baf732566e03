"""`wheel-terminal demo`."""

import click

from terminal.cli.window import require_display
from terminal.demo.sample import sample_floor
from terminal.desk.desk import LocalDesk


@click.command()
def demo() -> int:
    """Open the window on a throw-away floor with history and simulated flow."""
    require_display()
    from terminal.ui.app import run_window

    with sample_floor() as sample:
        return run_window(lambda: LocalDesk(sample.engine), sample.simulator)
