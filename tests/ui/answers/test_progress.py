import threading

import pytest

from terminal.errors import Cancelled
from terminal.host.local_desk import LocalDesk
from terminal.views import queries as q
from terminal.views.reading import ANSWERERS


@pytest.fixture
def slow(monkeypatch, trading):
    """`slow(kind)` makes that query go on until it is cancelled or let go, and gives how each asking ended."""
    trading.orders(2, 50)
    LocalDesk(trading.engine).ask(q.GetBoard())  # So that the answerers are registered.
    let_go, endings = threading.Event(), []

    def make_slow(kind):
        real = ANSWERERS[kind]

        def answerer(reading, query):
            while not let_go.wait(0.01):
                if not reading.progress("Reading days", 1, 4):
                    endings.append("cancelled")
                    raise Cancelled
            endings.append("answered")
            return real(reading, query)

        monkeypatch.setitem(ANSWERERS, kind, answerer)
        return let_go, endings

    yield make_slow
    let_go.set()


def cancel(window):
    window.sees("Reading days…")
    window.click("Cancel")


@pytest.mark.parametrize(("page", "kind"), [("Reports", q.DailyStatement), ("Past", q.GetMoment)])
def test_a_slow_page_shows_its_progress_and_is_cancelled(trading, open_window, slow, page, kind):
    window = open_window(trading, "A")
    _, endings = slow(kind)
    window.shell.show_page(page)
    cancel(window)
    assert set(endings) == {"cancelled"}


def test_a_slow_explanation_is_cancelled_with_its_dialog(trading, open_window, slow):
    window = open_window(trading, "S")
    _, endings = slow(q.ExplainFill)
    window.shell.explain_fill.emit(1)
    cancel(window)
    assert (endings, window.dialog) == (["cancelled"], None)


def test_new_trades_do_not_keep_a_slow_forecast_from_ending(trading, open_window, slow, qtbot):
    window = open_window(trading, "A")
    let_go, endings = slow(q.ForecastUnits)
    window.shell.show_page("Entitlements")
    window.sees("Reading days…")
    with qtbot.waitSignal(window.client.stored):
        trading.trades("A", [5])
    let_go.set()
    window.wait(lambda: len(endings) == 2)
    assert endings == ["answered", "answered"]
