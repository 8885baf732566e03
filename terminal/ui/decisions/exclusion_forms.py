"""Forms for excluding another market's quotes, restoring them, and telling that market."""

from typing import get_args

from terminal.floor.fields import ExclusionGrounds, RestorationGrounds
from terminal.floor.refusal import Refusal
from terminal.floor.wording import GROUNDS
from terminal.ui.frame.command_forms import ask, form_for, reason
from terminal.ui.kit.approvers import Approvers
from terminal.ui.kit.fields import Capitals, Check, Choice, Field
from terminal.ui.kit.forms import CommandDialog, Values
from terminal.ui.kit.words import capitalized, new_id
from terminal.ui.orders.fields import SeriesField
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
    """The record says that the specialist asked for it, so anyone else must say that they did."""
    client, symbol = shell.client, given["class"]
    specialist = client.board.classes[symbol].specialist
    scopes = {"series": "One series", "class": f"All of {symbol}", "all": "Every class"}
    scope, series = (
        Choice("scope", "Options", scopes, "series" if "series" in given else "class"),
        SeriesField(client, symbol=symbol),
    )
    series.edit.show_series(given.get("series"))
    asked = [] if client.user == specialist else [Check("requested_by", f"{specialist} has asked for this")]
    market = Capitals("market", "Market", given.get("market"))
    fields = [
        market,
        scope,
        series,
        _grounds(ExclusionGrounds, given.get("grounds")),
        reason(),
        *asked,
        *_approval(shell),
    ]

    def build(values: Values) -> Values:
        if not values.get("requested_by", True):
            message = (
                f"Quotes are excluded only at the specialist's request. Ask {specialist}, and tick this if they do."
            )
            raise Refusal("needs_request", message, "requested_by")
        whole_class = {"class": symbol} if values.pop("scope") == "class" else {}
        return values | whole_class | {"do": given["do"], "id": new_id("X"), "requested_by": specialist}

    about = "Its quotes are left out of the national best until they are restored. The specialist must ask for it."
    dialog = CommandDialog(shell, client, "Exclude a market's quotes", about, fields, build, confirm="Exclude")

    def ask_for_series() -> None:
        dialog.form.show_field("series", scope.value() == "series")
        dialog.fit()

    scope.changed.connect(ask_for_series)
    ask_for_series()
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
