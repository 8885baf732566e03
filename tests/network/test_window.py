"""The window on a network."""

from datetime import date

from terminal.floor.events import Fill
from terminal.host.engine import Engine
from terminal.host.local_desk import LocalDesk
from terminal.network.demo import two_desks
from terminal.network.host.capacity import Capacity
from terminal.network.host.hosting_desk import host_and_join
from terminal.network.states import ACTIVE, STANDING_BY
from terminal.places import data_folder
from terminal.ui.fills.view import FillView
from terminal.ui.frame.banner import Banner
from terminal.views import queries as q
from tests.support.floors import only
from tests.support.networks import LONG_LEASE_MS, command, eventually, feed, order, passphrase_of, stop, table
from tests.support.systems import ON_WINDOWS


def through_the_dialog(window, network, menu, path, button):
    """The desk that the next window would be given."""
    opened = []
    window.shell.desk_replaced.connect(lambda desk: opened.append(network.enter_context(desk)))
    if window.dialog is None:
        window.menu(menu)
    window.fill({"Credentials file": path})
    window.click(button)
    return opened[0] if opened else None


def test_the_dialog_explains_a_wrong_file_and_joins_with_the_right_one(network, floor, open_window, monkeypatch):
    monkeypatch.setenv("USERPROFILE" if ON_WINDOWS else "HOME", str(network.folder))
    network.host()
    window = open_window(floor)
    for path, complaint in (
        ("", "Choose a desk's credentials file"),
        (network.folder / "none.json", "could not be read"),
        ("~no-such-user/none.json", "could not be read"),
        (network.site.path_of("host", "host-1"), "That is a host's file"),
    ):
        assert through_the_dialog(window, network, "Join a network", path, "Join") is None
        assert complaint in window.text()
        assert window.named("Credentials file").text() == str(path)

    desk = through_the_dialog(window, network, "Join a network", "~/site/desks/desk-1.json", "Join")

    assert window.dialog is None
    assert desk.link().text == "connected to host-1"
    window.shell.close()


def test_a_window_hosts_the_floor_that_it_has_open(network, open_window):
    local = LocalDesk(network.enter_context(Engine(network.folder / "host-1.db")))
    window = open_window(local, "A", passphrase_of("A"))
    assert not window.action("Host this floor").isEnabled()
    assert "belongs to a network" not in window.text()
    window.become("OBO", passphrase_of("OBO"))

    window_host = through_the_dialog(window, network, "Host this floor", network.site.path_of("host", "host-1"), "Host")
    window.shell.close()

    assert window_host.engine is local.engine
    eventually(lambda: window_host.link().text == "hosting")
    assert network.desk(user="BROKER").submit(order("O1")).refusal is None
    assert [row["id"] for row in table(window_host.engine, "orders")] == ["O1"]


def test_a_hosts_file_that_is_opened_by_itself_says_so_at_once(network, open_window):
    stop(network.host())
    local = LocalDesk(network.enter_context(Engine(network.folder / "host-1.db")))
    window = open_window(local, "OBO", passphrase_of("OBO"))
    assert "belongs to a network" in window.text()
    window.shell.close()


def test_that_warning_is_still_there_after_logging_in(network, open_window):
    stop(network.host())
    window = open_window(LocalDesk(network.enter_context(Engine(network.folder / "host-1.db"))))
    window.log_in("OBO", passphrase_of("OBO"))
    assert window.client.user == "OBO"
    assert "belongs to a network" in window.text()
    window.shell.close()


def test_a_workstation_imports_a_file_whole_and_only_once(network, open_window):
    host, window = network.host(), open_window(network.desk(), "OBO", passphrase_of("OBO"))
    path, before = network.folder / "march.csv", len(table(host.engine, "trades"))
    path.write_text("Date,Class,Badge,Qty\n3/2/26,XYZ,A,5\n3/2/26,XYZ,A,5\n3/13/26,XYZ,B,8\n")
    window.shell.file_dropped.emit(path)
    window.settle()
    window.click("Import")
    assert [row["contracts"] for row in table(host.engine, "trades")[before:]] == [5, 5, 8]

    window.shell.file_dropped.emit(path)
    window.settle()
    assert not window.button("Import").isEnabled()
    assert "already" in window.named("Outcome").text()
    window.shell.close()


def test_a_hosting_window_works_as_a_standby_and_takes_over(network):
    first, engine = network.host(), network.enter_context(Engine(network.folder / "host-2.db"))
    window_host = network.enter_context(host_and_join(engine, network.credentials("host-2", lease_ms=LONG_LEASE_MS)))
    window_host.log_in("OBO", passphrase_of("OBO"))
    window_host.submit(order("O1"))
    assert {each.fill.order for each in window_host.ask(q.FindFills()).rows} == {"O1"}
    eventually(lambda: window_host.host.state == STANDING_BY)
    assert (window_host.link().text, window_host.host.state) == (
        "connected to host-1, and standing by",
        STANDING_BY,
    )

    stop(first)

    assert window_host.submit(order("O2")).refusal is None
    eventually(lambda: window_host.host.state == ACTIVE)


def test_a_window_follows_other_desks_and_offers_nothing_while_cut_off(network, open_window):
    network.host()
    window = open_window(network.desk(), "A", passphrase_of("A"))
    client, own_fills = window.client, []
    client.filled.connect(own_fills.extend)
    network.desk("desk-2", "BROKER").submit_all([order(f"O{n}", 50) for n in range(2)])
    window.wait(lambda: own_fills)
    assert client.may("sign_off")

    network.kill_server()

    window.wait(lambda: not client.link.connected)
    assert not client.may("sign_off")
    window.shell.close()


def test_a_window_that_opens_cut_off_shows_the_firms_records_from_its_copy(network, open_window):
    feed(network.host()).submit_all([order("O1", 50), order("O2", 50), command("close_day")])
    desk = network.desk(user="A")
    own = desk.ask(q.FindFills()).ids
    eventually(lambda: desk.copy.entitlements(date.min))  # Which are copied last.
    desk.close()
    network.kill_server()

    window = open_window(network.desk(lease_ms=1000, offline_will_do=True))
    window.log_in("A", passphrase_of("A"))

    assert "Cut off" in window.text()
    (view,) = window.visible(FillView)
    window.wait(lambda: view.fills.rowCount() == len(own) > 0)
    for title in filter(window.shell.pages.is_offered, window.shell.pages.all):
        window.page(title)
    assert not [message.text for banner in window.shell.findChildren(Banner) for message in banner._told]
    window.page("Trades")
    assert "10 trades" in window.text()
    window.page("Entitlements")
    entitled = window.named("Own copy").model()
    assert [entitled.index(0, column).data() for column in range(1, 5)] == ["XYZ", "FA", "20.0", "20"]
    window.shell.close()


def test_a_hosting_window_that_is_cut_off_reads_and_logs_in_at_its_own_file(network):
    engine = network.enter_context(Engine(network.folder / "host-1.db"))
    desk = network.enter_context(host_and_join(engine, network.credentials("host-1")))
    network.kill_server()
    eventually(lambda: not desk.link().connected)
    assert desk.is_locked_out()

    desk.log_in("OFF1", passphrase_of("OFF1"))

    assert desk.ask(q.Verify()).is_sound
    network.start_server()
    assert desk.submit(order("O1")).refusal is None


def test_a_supervisor_at_a_desk_is_warned_of_the_store_and_verifies_and_backs_up(network, open_window, monkeypatch):
    monkeypatch.setattr(Capacity, "warning", lambda capacity: "The store is filling.")
    network.host(warn=lambda text: None)
    window = open_window(network.desk(), "OFF1", passphrase_of("OFF1"))
    window.wait(lambda: "The store is filling." in window.text())

    window.menu("Verify")
    window.click("Back up")
    assert "on the host" in window.text()
    assert list((network.folder / "host-1.db.backups").glob("*.db"))
    window.dialog.reject()
    window.become("A", passphrase_of("A"))
    assert "The store is filling." not in window.text()
    window.shell.close()


def test_a_supervisor_at_a_desk_searches_the_hosts_record(network, open_window):
    network.host()
    network.desk("desk-2", "BROKER").submit_all([order(f"O{n}", 1) for n in range(3)])
    window = open_window(network.desk(lease_ms=1000), "OFF1", passphrase_of("OFF1"), page="Search")
    window.fill({"Number or id": "o1"})
    window.sees("2 matches")
    assert window.column("Matches", "What") == ["Fill", "Order"]
    assert "3 orders arrived" in window.client.desk.ask(q.EndOfDayReport()).sections[0].sentences[1]

    network.kill_server()

    window.wait(lambda: not window.client.link.connected)
    window.click("Refresh")
    assert "cut off" in window.text(window.shell.pages.all["Search"].widget) and not window.rows("Matches")
    window.shell.close()


def test_a_desk_with_an_old_copy_says_so_and_deletes_it_only_when_told_to(network, open_window):
    network.host()
    folder = data_folder() / "desks"
    folder.mkdir()
    for name in ("1a2b-post.db", "1a2b-post.db-wal", "1a2b-post.own.db"):
        (folder / name).write_text("rows")
    window = open_window(network.desk(), "A", passphrase_of("A"))
    assert "still holds release 1.0's copy" in window.text()

    window.click("Delete the old copy")
    window.click("Keep it")
    assert len(list(folder.iterdir())) == 3
    window.click("Delete the old copy")
    window.click("Delete")

    assert [path.name for path in folder.iterdir()] == ["1a2b-post.own.db"]
    assert "still holds" not in window.text()
    window.shell.close()


def test_the_demos_two_desks_share_one_floor_with_no_logins(stored_floor):
    stored_floor.list_class()
    stored_floor.open()
    with two_desks(stored_floor.engine) as (first, second):
        first.log_in("A", None)
        assert first.submit(command("sign_off", "XYZ", member="B")).refusal.reason == "not_permitted"
        assert first.submit(command("sign_off", "XYZ", member="A")).refusal is None
        assert "A" not in second.ask(q.GetBoard()).classes["XYZ"].signed_on
        assert abs((second.now() - stored_floor.now).total_seconds()) < 60  # A desk keeps the host's time.


def test_a_locked_desk_goes_on_counting_fills_after_a_takeover(network, open_window):
    first, second = network.host(), network.host("host-2", until=STANDING_BY)
    window = open_window(network.desk(user="A"))
    window.press("Ctrl+L")
    window.press("Esc")
    window.sees("A is still signed on in 1 class. 0 fills")
    stop(first)
    eventually(lambda: second.state.startswith(ACTIVE))
    events = [event for number in range(4) for event in feed(second).submit(order(f"O{number}", 50)).events]
    own = [fill for fill in only(events, Fill) if fill.member == "A"]
    window.sees(f"1 class. {len(own)} fills since")
    assert len(own) > 1 and window.client.board.locked and window.client.desk.user is None
    window.shell.close()
