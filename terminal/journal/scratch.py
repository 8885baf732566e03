"""The temporary record into which `verify` replays a journal, from its start or from between two days."""

from collections.abc import Iterator
from datetime import date

from terminal.floor.events import FillAdjusted
from terminal.journal.archive.live_file import copy_rows
from terminal.journal.connection import open_scratch
from terminal.journal.entries import Entry
from terminal.journal.journal import Journal
from terminal.journal.records import Records
from terminal.journal.schema import DAY_TABLES, LAST, READABLE_TABLES, REPRICE_FILL, REPRICE_TRADE

_LATER_RULINGS = (
    "SELECT count(*) FROM later_decisions WHERE kind = 'dispute_ruled' "
    "AND json_extract(details, '$.id') = tickets.id AND json_extract(details, '$.date') = tickets.date"
)
_UNMARK = (
    "UPDATE trades SET void_entry = NULL, void_reason = NULL, rejected_by = NULL WHERE void_entry > ?",
    "UPDATE trades SET counts = 0, pending = 1, confirm_entry = NULL, confirmed_by = NULL WHERE confirm_entry > ?",
    "UPDATE tickets SET void_entry = NULL, void_reason = NULL WHERE void_entry > ?",
    f"WITH later_decisions AS MATERIALIZED (SELECT * FROM decisions WHERE entry > ?) "
    f"UPDATE tickets SET rulings = rulings - ({_LATER_RULINGS}), replaced_by = NULL WHERE ({_LATER_RULINGS})",
    "DELETE FROM decisions WHERE entry > ?",
)
"""Takes back the marks that later entries made on earlier rows (see `Tables`), since the replay makes them again."""
_UNMARK_FILLS = "UPDATE fills SET bust_entry = NULL, bust_reason = NULL WHERE bust_entry > ?1 AND id BETWEEN ?2 AND ?3"


class Scratch(Journal):
    """It starts as `source` stood just after entry `start`, and takes what came before on trust."""

    def __init__(self, source: Records, start: int) -> None:
        super().__init__(open_scratch())
        self._source, self._start = source, start
        self._not_copied: list[tuple[date, int, int]] = []  # Live days before the start, with their fills' ids.
        self.unreadable: list[str] = []  # Why an archive that a command looked into could not be read.
        self.start_keys: dict[str, int] = {}
        self.begin()
        if source.archived_through():
            self.archives.floor_file = source.archives.floor_file
            self.archives.folders = source.archives.folders
        if start:
            self._copy_what_came_before()

    def _copy(self, table: str, condition: str, *values: object) -> None:
        copy_rows(self, table, self._source.execute(f"SELECT * FROM {table} WHERE {condition}", values))

    def _copy_what_came_before(self) -> None:
        source, start = self._source, self._start
        for table in ("secrets", *(table for table in READABLE_TABLES if table not in DAY_TABLES)):
            self._copy(table, "entry <= ? OR ?", start, table == "decisions")
        for statement in _UNMARK:
            self.execute(statement, [start])
        for each in self._later_adjustments():
            self.execute(REPRICE_TRADE, (str(each.former_price), each.trade))
        self._copy("archives", "last_entry <= ?", start)
        self._copy("carried_orders", "day IN (SELECT date FROM archives WHERE last_entry <= ?)", start)
        self.execute("UPDATE head SET entry = ?, hash = ?", (start, source.hash_of(start)))
        if start > (archived := source.archived_through()):
            self.start_keys = {table: source.last_key(table, start) for table in DAY_TABLES}
            days = [day for day in source.days() if archived < day.entry <= start]
            self._not_copied = [
                (day.date, day.first_fill, min(day.last_fill, self.start_keys["fills"])) for day in days
            ]
        self._read_position()

    def _later_adjustments(self) -> list[FillAdjusted]:
        """Latest first, which is the order in which to undo them."""
        return [each for entry, each in reversed(self._source.decisions(FillAdjusted)) if entry > self._start]

    def last_key(self, table: str, through: int = LAST) -> int:
        return max(super().last_key(table, through), self.start_keys.get(table, 0))

    def _copy_day(self, wanted: date | int) -> None:
        """A bust or a ruling may reach back to a day before the start. Only then is that day's copy made."""
        for day, first_fill, last_fill in self._not_copied:
            if wanted == day or (isinstance(wanted, int) and first_fill <= wanted <= last_fill):
                self._not_copied.remove((day, first_fill, last_fill))
                self._copy("fills", "id BETWEEN ? AND ?", first_fill, last_fill)
                self.execute(_UNMARK_FILLS, (self._start, first_fill, last_fill))
                for each in self._later_adjustments():
                    if first_fill <= each.id <= last_fill:
                        self.execute(REPRICE_FILL, (str(each.former_price), each.id))
                for table in (table for table in DAY_TABLES if table != "fills"):
                    self._copy(table, "day = ? AND entry <= ?", str(day), self._start)
                return

    def entry(self, number: int) -> Entry | None:
        return self._source.entry(number) if number <= self._start else super().entry(number)

    def of_day(self, day: date) -> Records:
        self._copy_day(day)
        return super().of_day(day)

    def of_fill(self, id: int) -> Records:
        self._copy_day(id)
        return super().of_fill(id)

    def parts_of_order(self, day: date, order: str) -> Iterator[Records]:
        for later in [each for each, _, _ in self._not_copied if each >= day]:
            self._copy_day(later)
        return super().parts_of_order(day, order)

    def go_on(self) -> None:
        """Commit what has been replayed, so that it leaves memory."""
        self.prepare()
        self.commit()
        self.begin()
