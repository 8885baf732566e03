"""What changes in a floor's state when a new edition of the rules starts, even in mid-day."""

from terminal.floor.context import Context, applies
from terminal.floor.entry_notes import EditionStarted


@applies(EditionStarted)
def start_edition(floor: Context, note: EditionStarted) -> None:
    """The limit orders that 1.0 queued take their places in the book, by their times of arrival."""
    floor.state.edition = note.edition
    for order in floor.state.manual_queue.values():
        order.rests = order.can_rest
    floor.index_orders()
    for listed in floor.state.classes.values():
        if listed.today.wheel:
            listed.today.wheel.note_new_rules(listed.settings)
