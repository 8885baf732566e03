"""Rows into `add_member` commands."""

from collections.abc import Iterator, Mapping

from terminal.desk.desk import Viewpoint
from terminal.files.importing.choices import MAX_MEMBERS, Choices, Progress, too_large
from terminal.files.importing.layouts import MEMBERS
from terminal.files.importing.report import Notes
from terminal.files.importing.rows import RowReader, Values, Verdict
from terminal.files.importing.table import FileTable
from terminal.files.importing.words import ROLES, Names, folded
from terminal.floor.fields import role_title
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal
from terminal.views.queries import GetBoard


class MemberReader(RowReader):
    layout, anchor = MEMBERS, "role"

    def __init__(
        self, desk: Viewpoint, table: FileTable, columns: Mapping[str, int], choices: Choices, notes: Notes
    ) -> None:
        super().__init__(table, columns, choices, notes)
        if len(table.rows) > MAX_MEMBERS:
            raise too_large(f"it has more than {MAX_MEMBERS:,} members")
        self._roster = {folded(m.id): (m.firm, m.role) for m in desk.ask(GetBoard()).members.values()}
        self._firms = Names(firm for firm, _ in self._roster.values())
        self._first_rows: dict[str, int] = {}
        self._verdicts: list[Verdict] = []

    def is_anchored(self, values: Values) -> bool:
        return ROLES.meaning(values["role"]) is not None

    def evidence(self, values: Values) -> int:
        id = values["id"]
        has_id = bool(id) and " " not in id and (bool(values["role"]) or not id.istitle() or not id.isalpha())
        return 2 * self.is_anchored(values) + (self._firms.find(values["firm"]) is not None) + has_id

    def take(self, row: int, cells: list[str]) -> bool:
        values = self.with_defaults(self.values(cells))
        id, spelled = self.parsed(values, "id", str), self.parsed(values, "firm", str)
        role = self.parsed(values, "role", ROLES.read)
        if self.table.separator and any(cells[len(self.table.headings) :]):
            raise Refusal("extra_cells", "The row has more cells than the header. Quote any that holds a separator.")
        # Firms pool their members' trades, so two spellings of one would split its share.
        firm = self._firms.find(spelled) or spelled
        name = " ".join(values["name"].split()) or None
        command = parse_fields({"do": "add_member", "id": id, "firm": firm, "role": role, "name": name})
        if (first := self._first_rows.setdefault(folded(id), row)) != row:
            raise self.bad(values, "id", f"is also that of row {first}. Give each member their own", "duplicate_id")
        known = self._roster.get(folded(id))
        if known and known != (firm, role):
            cause = f"is already a {role_title(known[1])} of {known[0]}. A supervisor can change that in the roster"
            raise self.bad(values, "id", cause, "duplicate_id")
        if firm != spelled:
            self.notes.add("A firm was spelled as it first appears, on the floor or in the file", row)
        self._firms.add(firm)
        self._verdicts.append((row, None if known else command))
        return True

    def verdicts(self, progress: Progress) -> Iterator[Verdict]:
        return iter(self._verdicts)
