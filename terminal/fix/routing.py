"""Third-party routing: an answer goes back to whoever the message was sent on behalf of."""

from terminal.fix.message import Draft, Message
from terminal.fix.tags import Tag

_PAIRS = {
    Tag.OnBehalfOfCompID: Tag.DeliverToCompID,
    Tag.OnBehalfOfSubID: Tag.DeliverToSubID,
    Tag.OnBehalfOfLocationID: Tag.DeliverToLocationID,
}
_REVERSED = _PAIRS | {deliver_to: on_behalf_of for on_behalf_of, deliver_to in _PAIRS.items()}

Route = dict[int, str]


def reverse_route(message: Message) -> Route:
    """The header fields for an answer: OnBehalfOf tags become DeliverTo tags, and the other way round."""
    return {answer: value for tag, answer in _REVERSED.items() if (value := message.fields.get(tag))}


def routed(draft: Draft, route: Route) -> Draft:
    """The route goes before the draft's own fields, which puts it at the end of the header."""
    return draft._replace(fields={**route, **draft.fields}) if route else draft
