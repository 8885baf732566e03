import socket
import ssl
from contextlib import closing

import pytest
from msgspec.structs import replace

from terminal.desk.desk import Desk
from terminal.fix.settings import FixSettings, GatewayAddress
from terminal.floor.shared_state import FixClient
from terminal.host.local_desk import LocalDesk
from terminal.ui.fix import start_gateway
from terminal.ui.fix.controller import GatewayController
from tests.support.fix import PASSWORD, V44, Client, make_certificate, replayed_floor, serving, trading_floor
from tests.support.floors import SampleFloor
from tests.support.systems import ask_to_stop


def chip(window):
    return window.named("FIX status", window.shell).text()


def address(window):
    return window.shell.findChild(GatewayController).status.address


def start(window, **more):
    window.menu("FIX gateway")
    window.fill({"Listen on": "0", **more})
    window.click("Start")
    window.wait(lambda: chip(window).startswith("FIX on"))


def test_a_supervisor_starts_the_gateway_allows_a_logon_and_revokes_it(stored_floor, open_window):
    window = open_window(trading_floor(stored_floor, logons=()), "OFF1")
    assert chip(window) == "FIX off"
    start(window)
    assert f"Listening on 127.0.0.1:{address(window).port}" in window.text()
    window.click("Allow")
    window.fill({"CompID": "<b>OMS", "Password": PASSWORD})
    window.click("Allow")
    with closing(Client(address(window), "<b>OMS")) as client:
        client.log_on()
        assert client.order("O1", 1)[0][39] == "2"
        window.wait(lambda: chip(window) == "FIX on · 1 connected")
        assert window.rows("FIX logons") == [["<b>OMS", "Orders", "—", f"{V44} from 127.0.0.1"]]
        window.named("FIX logons").selectRow(0)
        window.click("Revoke")
        window.confirm({"Type REVOKE": "revoke"})
        assert [message[35] for message in client.until_closed()] == ["5"]
    window.wait(lambda: "revoked" in window.text() and not window.rows("FIX logons"))
    was = address(window)
    window.click("Stop")
    window.wait(lambda: chip(window) == "FIX off")
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(was)


def test_a_drop_copy_is_allowed_for_a_firm_and_a_missing_password_is_named(stored_floor, open_window):
    window = open_window(stored_floor, "CHAIR")
    window.menu("FIX gateway")
    window.click("Allow")
    window.fill({"CompID": "COPY", "Use": "Gets FA", "Include the firm’s crowd trades": True})
    window.click("Allow")
    assert "Password is missing" in window.text()
    window.fill({"Password": PASSWORD})
    window.click("Allow")
    assert stored_floor.state.fix_clients["COPY"].drop_copy_for == "FA"


def test_a_running_gateway_is_remembered_with_its_tls_for_that_floor_alone(stored_floor, open_window, tmp_path):
    certificate, key = make_certificate(tmp_path)
    first = open_window(trading_floor(stored_floor), "OFF1")
    start(first, **{"TLS certificate": certificate, "TLS key": key})
    first.shell.close()
    with SampleFloor(tmp_path / "other.db") as other_floor:
        other = open_window(other_floor)
        assert chip(other) == "FIX off" and not other.shell.findChild(GatewayController).is_busy
        other.shell.close()
    again = open_window(stored_floor, "OFF1")
    again.wait(lambda: address(again))
    with closing(Client(address(again), tls=ssl.create_default_context(cafile=certificate))) as client:
        assert client.log_on()[35] == "A"
    again.menu("FIX gateway")
    again.press("Return")
    assert again.button("Stop").isEnabled()
    again.click("Stop")
    again.wait(lambda: again.button("Start").isEnabled())
    again.shell.close()
    last = open_window(stored_floor)
    assert chip(last) == "FIX off" and not last.shell.findChild(GatewayController).is_busy


def test_a_port_in_use_is_explained_and_what_was_typed_stays(stored_floor, open_window):
    window = open_window(stored_floor, "OFF1")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        typed = f"127.0.0.1:{taken.getsockname()[1]}"
        window.menu("FIX gateway")
        window.fill({"Listen on": typed})
        window.click("Start")
        window.wait(lambda: chip(window) == "FIX did not start")
    assert f"cannot listen on {typed}" in window.named("What is wrong").text()
    assert window.named("Listen on").text() == typed and window.button("Start").isEnabled()


def test_a_market_maker_sees_the_status_and_can_change_nothing(stored_floor, open_window):
    window = open_window(trading_floor(stored_floor), "A")
    window.menu("FIX gateway")
    assert "stopped" in window.text() and window.rows("FIX logons") == []
    assert not any(window.button(text).isEnabled() for text in ("Start", "Stop", "Allow", "Revoke"))


def test_a_desk_that_is_not_at_the_engine_manages_logons_but_runs_no_gateway(stored_floor, open_window):
    local = LocalDesk(trading_floor(stored_floor).engine)
    lent = {
        name: getattr(local, name)
        for name in ("log_in", "log_out", "is_locked_out", "submit_all", "ask", "control", "subscribe", "close")
    }
    workstation = type("Workstation", (Desk,), {**lent, "user": property(lambda _: local.user)})
    window = open_window(workstation(), "OFF1")
    window.menu("FIX gateway")
    assert "runs on the host" in window.text() and window.rows("FIX logons")[0][0] == "BUYER"
    with pytest.raises(AssertionError):
        window.button("Start")


def test_the_form_gives_orders_only_until_more_is_ticked_and_change_starts_from_what_a_logon_has(
    stored_floor, open_window
):
    window = open_window(stored_floor, "OFF1")
    window.menu("FIX gateway")
    window.click("Allow")
    window.fill({"CompID": "MM", "Password": PASSWORD, "Acts for": "A", "Daily reset": "ten"})
    window.fill({"Cancel its day orders when it disconnects": True})
    window.click("Allow")
    assert "Daily reset must be" in window.text()
    window.fill({"Daily reset": "22:00"})
    window.click("Allow")
    first = FixClient(may=("orders",), member="A", daily_reset="22:00", cancel_on_disconnect=True)
    assert stored_floor.state.fix_clients == {"MM": first}
    assert window.rows("FIX logons")[0][1:3] == ["Orders, acts for A", "Resets 22:00 UTC · Cancel on disconnect"]
    window.named("FIX logons").selectRow(0)
    window.click("Change")
    window.fill({"Password": PASSWORD, "May send orders": False, "May send other markets’ quotes": True})
    window.click("Allow")
    assert stored_floor.state.fix_clients == {"MM": replace(first, may=("away_quotes",))}


def test_the_window_opens_with_its_gateway_running(tmp_path):
    with SampleFloor(tmp_path / "floor.db") as floor:
        replayed_floor(floor)
    with serving(floor.path, window=True) as (process, listening), closing(Client(listening)) as client:
        client.log_on()
        assert client.order("O1", 1)[0][39] == "2"
        ask_to_stop(process)
        assert client.receive()[35] == "5"
        client.close()
        assert process.wait(60) == 0


def test_a_busy_port_on_the_command_line_is_shown_and_is_not_remembered(stored_floor, open_window):
    window = open_window(stored_floor, "OFF1")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        start_gateway(window.shell, FixSettings(GatewayAddress(*taken.getsockname())))
        window.wait(lambda: chip(window) == "FIX did not start" and "cannot listen" in window.text())
    start_gateway(window.shell, FixSettings(GatewayAddress(port=0)))
    window.wait(lambda: chip(window).startswith("FIX on"))
    window.shell.close()
    again = open_window(stored_floor)
    assert chip(again) == "FIX off" and not again.shell.findChild(GatewayController).is_busy
