"""Signing on and off, by one key or click."""

from collections.abc import Callable

from terminal.queries import ClassLine
from terminal.ui.dialogs.registry import open_form
from terminal.ui.shell import Shell


def can_sign(shell: Shell, symbol: str | None, member: str | None) -> bool:
    client, board = shell.client, shell.client.board
    line = board.classes.get(symbol or "")
    is_live = board.is_open and client.link.connected and not board.locked
    return is_live and line is not None and member is not None and member in line.seats and board.may_act_for(member)


def toggle(shell: Shell, symbol: str | None, member: str | None) -> None:
    if symbol is None or member is None or not can_sign(shell, symbol, member):
        return
    line, given = shell.client.board.classes[symbol], {"class": symbol, "member": member}
    if member not in line.signed_on:
        shell.client.submit(shell, {"do": "sign_on", **given})
    elif member == line.specialist:
        open_form(shell, "sign_off", given)
    else:
        shell.client.submit(shell, {"do": "sign_off", **given})


def install(shell: Shell) -> None:
    client = shell.client

    def mine(wanted: Callable[[ClassLine], bool]) -> list[str]:
        lines = (client.board.classes[symbol] for symbol in client.board.own_classes)
        return [line.symbol for line in lines if wanted(line) and can_sign(shell, line.symbol, client.user)]

    def to_join() -> list[str]:
        return mine(lambda line: client.user not in line.signed_on)

    def to_leave() -> list[str]:
        """Not where one is specialist or compelled: that takes a reason, or a release."""
        return mine(lambda line: client.user in line.signed_on.keys() - {line.specialist, *(line.compelled or ())})

    def sign(do: str, symbols: list[str]) -> None:
        client.submit(shell, [{"do": do, "class": symbol, "member": client.user} for symbol in symbols])

    def here() -> bool:
        return can_sign(shell, client.symbol, client.user)

    def takes_limit() -> bool:
        return here() and client.board.classes[client.symbol or ""].method.takes_max_contracts

    shell.add_action("Day", "&Sign on or off here", lambda: toggle(shell, client.symbol, client.user), "F2", here)
    shell.add_action(
        "Day", "Sign o&n in all my classes", lambda: sign("sign_on", to_join()), "Shift+F2", lambda: bool(to_join())
    )
    shell.add_action(
        "Day", "Sign o&ff in all my classes", lambda: sign("sign_off", to_leave()), "Ctrl+F2", lambda: bool(to_leave())
    )
    shell.add_action(
        "Day",
        "Sign on with a &limit…",
        lambda: open_form(shell, "sign_on", {"class": client.symbol, "member": client.user}),
        enabled=takes_limit,
    )
    shell.menus["Day"].addSeparator()
