"""Forms for excluding another market's quotes, restoring them, and telling that market."""

from collections.abc import Sequence
from typing import get_args

from terminal import queries as q
from terminal.desk.sentences import GROUNDS
from terminal.floor.fields import ExclusionGrounds, RestorationGrounds
from terminal.ui.dialogs.approvers import Approvers
from terminal.ui.dialogs.registry import ask, form_for, reason
from terminal.ui.kit.fields import Capitals, Check, Choice, Field
from terminal.ui.kit.forms import CommandDialog, Values
from terminal.ui.kit.words import capitalized, new_id, series_text
from terminal.ui.shell import Shell


def _grounds(allowed: object, initial: str | None = None) -> Choice:
    wording = {name: capitalized(GROUNDS[name]) for name in get_args(allowed)}
    return Choice("grounds", "Grounds", wording, initial)


def _approval(shell: Shell) -> list[Field]:
    unavailable = Check("chair_unavailable", "The chair and designee are unavailable")
    approvers = Approvers(shell.client.board, chair_first=True)
    unavailable.box.toggled.connect(approvers.chair_is_unavailable)
    return [unavailable, approvers]


def _market(shell: Shell, given: Values) -> str:
    return next(each.record.market for each in shell.client.board.exclusions if each.record.id == given["id"])


@form_for("exclude_quotes")
def exclude_quotes(shell: Shell, given: Values) -> None:
    shell.client.ask(shell, q.ListSeries(given["class"]), lambda page: _open_exclusion(shell, given, page.rows))


def _open_exclusion(shell: Shell, given: Values, quoted: Sequence[str]) -> None:
    client, symbol = shell.client, given["class"]
    specialist = client.board.classes[symbol].specialist
    scopes: dict[tuple[str, str] | None, str] = {("class", symbol): f"All of {symbol}", None: "Every class"}
    scopes |= {("series", series): series_text(series) for series in filter(None, [given.get("series"), *quoted])}
    fields = [
        Capitals("market", "Market", given.get("market")),
        Choice("scope", "Options", scopes, ("series", given["series"]) if "series" in given else ("class", symbol)),
        _grounds(ExclusionGrounds, given.get("grounds")),
        reason(),
        *_approval(shell),
    ]

    def build(values: Values) -> Values:
        scope = values.pop("scope")
        fixed = {"do": given["do"], "id": new_id("X"), "requested_by": specialist}
        return fixed | values | dict([scope] if scope else [])

    about = f"At the request of {specialist}, its quotes are left out of the national best until they are restored."
    dialog = CommandDialog(shell, client, "Exclude a market's quotes", about, fields, build, confirm="Exclude")
    dialog.form.fields["chair_unavailable"].changed.connect(dialog.fit)
    dialog.open()


@form_for("restore_quotes")
def restore_quotes(shell: Shell, given: Values) -> None:
    fields = (_grounds(RestorationGrounds), reason(needed=False), *_approval(shell))
    title = f"Restore the quotes of {_market(shell, given)}"
    dialog = ask(shell, given, title, "They count in the national best again.", "Restore", *fields)
    dialog.form.fields["chair_unavailable"].changed.connect(dialog.fit)


@form_for("notify_market")
def notify_market(shell: Shell, given: Values) -> None:
    about = "The terminal sends nothing. Record here that the market has been told, and how."
    ask(shell, given, f"Notice to {_market(shell, given)}", about, "Record the notice", reason(needed=False))
