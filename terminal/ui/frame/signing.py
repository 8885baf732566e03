"""Signing on and off, by one key or click."""

from collections.abc import Callable

from terminal.ui.frame.command_forms import open_form
from terminal.ui.frame.signing_forms import sign_on, with_last_limit
from terminal.ui.kit.client import DeskClient
from terminal.ui.shell import Shell
from terminal.views.queries import ClassLine


def _why_not_sign(client: DeskClient, symbol: str | None) -> str:
    """Empty where the member may sign on or off."""
    line = client.board.classes.get(symbol or "")
    if not client.board.own_classes:
        return "this is for a specialist or market maker who is assigned to a class."
    if line is None or client.user not in line.seats:
        return f"you are not assigned to {symbol}."
    if not client.board.is_open and client.user == line.specialist:
        return "the open signs the specialist on."
    return "" if client.link.connected else "this desk is cut off."


def _open_to_sign(client: DeskClient) -> list[ClassLine]:
    return [client.board.classes[symbol] for symbol in client.board.own_classes] if client.link.connected else []


def classes_to_leave(client: DeskClient) -> list[str]:
    """Not where one is specialist or compelled: that takes a reason, or a release."""
    return [
        line.symbol
        for line in _open_to_sign(client)
        if line.is_on(client.user) and client.user not in (line.specialist, *(line.compelled or ()))
    ]


def _classes_to_join(client: DeskClient) -> list[str]:
    """A market maker stands at one post: where they are on already, or else that of the chosen class."""
    lines = _open_to_sign(client)
    posted = [line for line in lines if line.settings.post and client.user != line.specialist]
    posted.sort(key=lambda line: (not line.is_on(client.user), line.symbol != client.symbol))
    elsewhere = {line.symbol for line in posted if line.settings.post != posted[0].settings.post}
    return [line.symbol for line in lines if not line.is_on(client.user) and line.symbol not in elsewhere]


def can_sign(shell: Shell, symbol: str | None, member: str | None) -> bool:
    client, board = shell.client, shell.client.board
    line = board.classes.get(symbol or "")
    if line is None or member is None or member not in line.seats or not client.link.connected:
        return False
    return board.may_act_for(member) and (board.is_open or member != line.specialist)


def toggle(shell: Shell, symbol: str | None, member: str | None) -> None:
    if symbol is None or not can_sign(shell, symbol, member):
        return
    line, given = shell.client.board.classes[symbol], {"class": symbol, "member": member}
    if not line.is_on(member):
        sign_on(shell, with_last_limit(shell.client.board, symbol, member))
    elif member == line.specialist:
        open_form(shell, "sign_off", given)
    else:
        shell.client.submit(shell, {"do": "sign_off", **given})


def install(shell: Shell) -> None:
    client = shell.client

    def offer(text: str, keys: str, act: Callable[[], object], why_not: Callable[[], str]) -> None:
        shell.add_action("Day", text, act, keys, lambda: not why_not(), why_not=why_not, under_dialogs=True)

    def why_not_here() -> str:
        return _why_not_sign(client, client.symbol)

    def why_not_all(symbols: list[str], otherwise: str) -> str:
        return "" if symbols else _why_not_sign(client, next(iter(client.board.own_classes), None)) or otherwise

    def why_no_limit() -> str:
        line = client.board.classes.get(client.symbol or "")
        has_none = line and client.user == line.specialist and not line.method.takes_max_contracts
        return "the specialist must take part, and has no limit." if has_none else why_not_here()

    def join_all() -> None:
        client.submit(shell, [with_last_limit(client.board, each, client.user) for each in _classes_to_join(client)])

    def leave_all() -> None:
        client.submit(shell, [{"do": "sign_off", "class": s, "member": client.user} for s in classes_to_leave(client)])

    def set_limit() -> None:
        open_form(shell, "sign_on", {"class": client.symbol, "member": client.user})

    all_on = "you are on in all your classes, but for any at another post."
    all_off = "you are off, but for any class where you are the specialist or compelled. Use F2 there."
    offer("&Sign on or off here", "F2", lambda: toggle(shell, client.symbol, client.user), why_not_here)
    offer("Sign o&n in all my classes", "Shift+F2", join_all, lambda: why_not_all(_classes_to_join(client), all_on))
    offer("Sign o&ff in all my classes", "Ctrl+F2", leave_all, lambda: why_not_all(classes_to_leave(client), all_off))
    offer("Sign on with a &limit…", "Ctrl+Shift+F2", set_limit, why_no_limit)
    shell.menus["Day"].addSeparator()
