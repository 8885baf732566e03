"""Import text or bytes into a sample floor, and see what it holds."""

from io import BytesIO

import openpyxl

from terminal.files.importing.choices import Choices, unwatched
from terminal.files.importing.layouts import LAYOUTS
from terminal.files.importing.plan import carry_out, make_plan
from terminal.files.importing.table import open_table
from terminal.floor.scope import EVERYTHING
from terminal.views.logs import filtering as logs


class Importer:
    def __init__(self, floor, folder):
        self.floor, self.path = floor, folder / "upload"

    def __call__(
        self, data, what="trades", good_rows=False, rehearsal=False, progress=unwatched, between_orders=False, **chosen
    ):
        self.path.write_bytes(data.encode() if isinstance(data, str) else data)
        layout, choices, desk = LAYOUTS[what], Choices(**chosen), self.floor.desk
        plan = make_plan(desk, open_table(self.path, layout, choices, progress), layout, choices, progress)
        return carry_out(
            desk, plan, good_rows=good_rows, rehearsal=rehearsal, between_orders=between_orders, progress=progress
        )

    def trades(self, fields="date option_class member contracts"):
        return stored_trades(self.floor, fields)


def stored_trades(floor, fields="date option_class member contracts"):
    """Each as one line of those fields."""
    with floor.desk.engine.records() as records:
        trades = [record.trade for record in logs.trades(records, EVERYTHING, logs.Filter())]
    return [" ".join(str(getattr(trade, field)) for field in fields.split()) for trade in trades]


def workbook_of(**sheets):
    """Written by another library than the product's."""
    book, stream = openpyxl.Workbook(), BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(stream)
    return stream.getvalue()


def says(report, words):
    return any(words in note for note in report.notes)


def bad_rows(report):
    return [bad.row for bad in report.bad_rows]
