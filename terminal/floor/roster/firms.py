"""Firms whose names differ only in case or spacing are one firm."""

from msgspec.structs import replace

from terminal.floor import events as e
from terminal.floor.context import Context, applies
from terminal.floor.member import second_spellings, spellings
from terminal.floor.state import State
from terminal.rules.firms import firm_key


def firm_as_spelled(state: State, name: str) -> str:
    """The floor's own spelling of this firm, if it has one."""
    key = firm_key(name)
    return next((firm for firm in spellings(state.members.values()) if firm_key(firm) == key), name)


def tell_of_spellings(floor: Context) -> None:
    for other, firm in second_spellings(floor.state.members.values()).items():
        floor.emit(e.Notice(code="firm_spelled_twice", option_class=None, facts={"firm": firm, "other": other}))


def join_spellings(floor: Context) -> bool:
    """At an open, when no wheel is turning. Says whether there was any to join."""
    found = second_spellings(floor.state.members.values())
    tell_of_spellings(floor)
    for other, firm in found.items():
        floor.emit(e.FirmRespelled(firm=firm, former=other, reason="The names differ only in case or spacing."))
    return bool(found)


@applies(e.FirmRespelled)
def firm_respelled(floor: Context, event: e.FirmRespelled) -> None:
    def spelled(firm: str) -> str:
        return event.firm if firm == event.former else firm

    state = floor.state
    for member in state.members.values():
        member.firm = spelled(member.firm)
        member.former_firms = [(until, spelled(firm)) for until, firm in member.former_firms]
    floor.index_members()
    for comp_id, client in state.fix_clients.items():
        if client.drop_copy_for == event.former:
            state.fix_clients[comp_id] = replace(client, drop_copy_for=event.firm)
