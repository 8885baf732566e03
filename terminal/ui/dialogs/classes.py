"""Forms for listing a class, and for changing its settings and its members."""

from collections.abc import Callable
from typing import Any

from terminal.floor.fields import TRADERS
from terminal.rules.classic import Classic
from terminal.rules.methods import METHODS
from terminal.rules.model import Model
from terminal.rules.settings import Settings
from terminal.rules.size_pro_rata import SizeProRata
from terminal.rules.spokes import Spoke
from terminal.ui.dialogs.registry import ask, form_for, reason
from terminal.ui.kit.fields import Capitals, Check, Choice, Field, Number, Several, Text
from terminal.ui.kit.forms import CommandDialog, Values
from terminal.ui.kit.words import member_options
from terminal.ui.shell import Shell

_USED_BY = {
    "portion": {Classic.name},
    "portion_basis": {Classic.name},
    "unit_contracts": {Model.name, Spoke.name},
    "wedge": {Model.name, Spoke.name},
    "review_days": {Model.name, Spoke.name},
    "trading_days": {Model.name},
    "cap_percent": {Model.name},
    "newcomers": {Model.name},
    "small_order": {SizeProRata.name},
    "step_up": set(METHODS) - {SizeProRata.name},
}
"""The methods that each setting matters to. The others matter to all."""


def settings_fields(settings: Settings) -> list[Field]:
    bases = {"guarantee": "The guarantee (2001 text)", "order": "The order's size (1998 text)"}
    newcomers = {"carve": "Carved out of the 100 units", "add": "Added to the wheel"}
    return [
        Choice("method", "Method", {name: method.title for name, method in METHODS.items()}, settings.method),
        Number("guarantee", "Guarantee", settings.guarantee, tip="The largest order that executes automatically"),
        Number("portion", "Portion", settings.portion, "By the rule's table: 2, 5 or 10", blank=None),
        Choice("portion_basis", "Portion keyed to", bases, settings.portion_basis),
        Number("unit_contracts", "Contracts in a unit", settings.unit_contracts),
        Number("wedge", "Wedge, units", settings.wedge, tip="The most that one holder gets in a row"),
        Number("review_days", "Review period, days", settings.review_days, "The longest allowed", blank=None),
        Number("trading_days", "Trading period, days", settings.trading_days),
        Text("cap_percent", "Cap on a trade, %", settings.cap_percent, "No cap", blank=None),
        Choice("newcomers", "Newcomers' units", newcomers, settings.newcomers),
        Number("small_order", "Small order, up to", settings.small_order),
        Text("step_up", "Step-up", settings.step_up, "None", blank=None, tip="How far we match a better market"),
        Number("lmm_percent", "Crowd guarantee, %", settings.lmm_percent, tip="The specialist's, on a sequence ticket"),
        Check("multiply_listed", "A multiply listed equity option", settings.multiply_listed),
    ]


def settings_in_words(settings: Settings) -> str:
    """Those that matter to the class's method, for members who cannot open the form."""
    values = {name: getattr(settings, name) for name in (*_USED_BY, "lmm_percent")}
    values["review_days"] = settings.review_days or METHODS[settings.method].longest_review_days
    values["portion"] = settings.portion or "by the table"
    return " · ".join(
        f"{name.replace('_', ' ')} {'none' if value is None else value}"
        for name, value in values.items()
        if settings.method in _USED_BY.get(name, METHODS)
    )


def _open_with_settings(
    shell: Shell, title: str, about: str, confirm: str, fields: list[Field], build: Callable[[Values], Values]
) -> None:
    dialog = CommandDialog(shell, shell.station, title, about, fields, build, confirm=confirm)
    method = dialog.form.fields["method"]

    def show_what_matters() -> None:
        for key, methods in _USED_BY.items():
            dialog.form.show_field(key, method.value() in methods)
        dialog.fit()

    method.changed.connect(show_what_matters)
    show_what_matters()
    dialog.open()


@form_for("list_class")
def list_class(shell: Shell, given: Values) -> None:
    board = shell.station.board
    makers = member_options(board.present("market_maker"))
    fields = [
        Capitals("class", "Class", hint="Its symbol, such as XYZ"),
        Choice("specialist", "Specialist", member_options(board.present("specialist"))),
        Several("market_makers", "Market makers", makers, () if board.classes else makers),
        *settings_fields(Settings(method=Model.name, guarantee=50)),
    ]
    about = "Record the class as it stands. Later changes are the committee's decisions."
    _open_with_settings(shell, "List a class", about, "List the class", fields, lambda values: given | values)


@form_for("change_class")
def change_class(shell: Shell, given: Values) -> None:
    upcoming = shell.station.board.classes[given["class"]].next_settings
    fields = [*settings_fields(upcoming), reason(needed=False)]
    at_first: dict[str, Any] = {field.key: field.value() for field in fields}
    _open_with_settings(
        shell,
        f"Settings of {given['class']}",
        "What would move a turning wheel waits for the next open. Past records keep the settings of their time.",
        "Change",
        fields,
        lambda values: given | {key: value for key, value in values.items() if value != at_first[key]},
    )


@form_for("assign_member", "unassign_member", "change_specialist")
def change_seats(shell: Shell, given: Values) -> None:
    board, symbol = shell.station.board, given["class"]
    line = board.classes[symbol]
    title, about, candidates = {
        "assign_member": (
            f"Assign a market maker to {symbol}",
            "They take the last seat, may sign on, and their agency trades count from now on.",
            [member for member in board.present(*TRADERS) if member.id not in line.seats],
        ),
        "unassign_member": (
            f"Unassign a market maker from {symbol}",
            "They are signed off at once. Trades that they have already made still count.",
            [board.members[id] for id in line.market_makers],
        ),
        "change_specialist": (
            f"Change the specialist in {symbol}",
            "Enhanced participation, and any election or opt-out that awaits, ends with the change.",
            [member for member in board.present("specialist") if member.id != line.specialist],
        ),
    }[given["do"]]
    member = Choice("member", "Member", member_options(candidates))
    ask(shell, given, title, about, title.split()[0], member, reason(needed=False))
