from contextlib import closing

from terminal.host.engine import Engine
from terminal.network.host.hosting_desk import host_and_join
from terminal.ui.fix.controller import GatewayController
from tests.support.fix import PASSWORD, Client
from tests.support.networks import LONG_LEASE_MS, command, passphrase_of, stop


def test_a_hosting_windows_gateway_listens_once_that_host_takes_over(network, open_window):
    first, engine = network.host(), network.enter_context(Engine(network.folder / "host-2.db"))
    desk = network.enter_context(host_and_join(engine, network.credentials("host-2", lease_ms=LONG_LEASE_MS)))
    window = open_window(desk, "OFF1", passphrase_of("OFF1"))
    assert desk.submit(command("allow_fix", comp_id="BUYER", password=PASSWORD)).refusal is None
    chip = window.named("FIX status", window.shell)
    window.wait(lambda: window.shell.client.may("allow_fix"))
    window.menu("FIX gateway")
    window.fill({"Listen on": "0"})
    window.click("Start")
    window.wait(lambda: chip.text() == "FIX standing by")

    stop(first)

    window.wait(lambda: chip.text().startswith("FIX on"))
    with closing(Client(window.shell.findChild(GatewayController).status.address)) as client:
        client.log_on()
        assert client.order("O1", 1)[0][39] == "2"
    window.shell.close()
