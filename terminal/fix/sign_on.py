"""A member's logon signs on to a class's wheel, and off it, with SecurityStatus. Both versions define that message."""

from collections.abc import Iterator, Sequence

from terminal.fix.handler import Commands, Handler, refuse_if_stale
from terminal.fix.instruments import require_option, root_of
from terminal.fix.member_reports import SIGNED_OFF, SIGNED_ON
from terminal.fix.message import Draft, Message
from terminal.fix.rejects import business_reject
from terminal.fix.tags import Tag, label
from terminal.floor.outcome import Outcome
from terminal.floor.parsing import parse_fields
from terminal.floor.refusal import Refusal

_LIMITS = {"max_contracts": Tag.MaxContracts, "limit_contracts": Tag.LimitContracts, "limit_seconds": Tag.LimitSeconds}


class SignOnHandler(Handler):
    def commands(self, message: Message) -> Commands:
        symbol, status = root_of(message), message.text(Tag.SecurityTradingStatus)
        if (member := self.context.authorization.client.member) is None:
            raise Refusal("not_permitted", "Only a member's logon signs on and off. A supervisor names its `member`.")
        refuse_if_stale(self.context, message)
        require_option(message)
        fields: dict[str, object] = {"class": symbol, "member": member, "by": member}
        if status == SIGNED_ON:
            limits = {name: message.whole(tag) for name, tag in _LIMITS.items() if tag in message.fields}
            return [parse_fields({"do": "sign_on", **fields, **limits})]
        if status == SIGNED_OFF:
            return [parse_fields({"do": "sign_off", **fields, "reason": message.get(Tag.Text)})]
        raise Refusal("bad_field", f"{label(Tag.SecurityTradingStatus)} must be 17 (sign on) or 18 (sign off).")

    def answers(self, message: Message, outcomes: Sequence[Outcome]) -> Iterator[Draft]:
        if refusal := outcomes[0].refusal:
            yield business_reject(message, refusal)
