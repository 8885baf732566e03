"""An index of every command. Each is declared beside its handler, and docs/commands.md describes it."""

from terminal.floor.base_commands import *
from terminal.floor.challenges.commands import *
from terminal.floor.classes.commands import *
from terminal.floor.crowd.commands import *
from terminal.floor.days.commands import *
from terminal.floor.decisions.commands import *
from terminal.floor.fields import snake_case
from terminal.floor.findings.commands import *
from terminal.floor.orders.commands import *
from terminal.floor.quotes.commands import *
from terminal.floor.roster.commands import *
from terminal.floor.signing.commands import *
from terminal.floor.trades.commands import *

COMMANDS: dict[str, type[Command]] = {
    snake_case(name): kind
    for name, kind in sorted(globals().items())
    if isinstance(kind, type)
    and issubclass(kind, Command)
    and kind not in (Command, DecisionCommand, ClassDecisionCommand, Approved, WithSettings)
}


def name_of(command: Command) -> str:
    return snake_case(type(command).__name__)
