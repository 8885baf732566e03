"""Ask a sample floor for an answer, as the operator or as a member, and read the document that comes back."""

from terminal.floor.calendar import stamp
from terminal.views.source import Source
from terminal.views.viewer import scope_of


def ask(floor, question, *arguments, user=None):
    scope = floor.engine.inspect(lambda live: scope_of(live.state, user))
    with floor.engine.records() as records:
        return question(Source(records, scope, stamp(floor.engine.now())), *arguments)


def words(document):
    return "\n".join(sentence for section in document.sections for sentence in section.sentences)


def rows(document, heading):
    """A section's table, each row by its columns' titles."""
    (table,) = (section.table for section in document.sections if section.heading == heading)
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


def model_floor(floor, **settings):
    """FA earns 50, FB 30 and FC 20, in trades that are under the cap. The specialist is a newcomer."""
    floor.list_class(**settings)
    for member, trades in {"A": 10, "B": 6, "C": 4}.items():
        floor.trades(member, [10] * trades)
