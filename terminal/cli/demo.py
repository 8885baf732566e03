"""`wheel-terminal demo`."""

import click

from terminal.cli.window import require_display
from terminal.demo.sample import sample_floor
from terminal.host.local_desk import LocalDesk
from terminal.network.extra import require_extra


@click.command()
@click.option("--network", is_flag=True, help="Start a server and a host on loopback, and open two desks' windows.")
def demo(network: bool) -> int:
    """Open the window on a throw-away floor with history and simulated flow."""
    require_display()
    if network:
        return _network_demo()
    from terminal.ui.app import run_window

    with sample_floor() as sample:
        return run_window(lambda: LocalDesk(sample.engine), sample.simulator)


def _network_demo() -> int:
    require_extra()
    from terminal.network.demo import two_desks
    from terminal.ui.network.demo_windows import run_pair

    with sample_floor() as sample, two_desks(sample.engine) as desks:
        return run_pair(*desks, sample.simulator)
