"""The fields of an order that come back in its reports, and that the floor itself does not keep."""

from terminal.fix.codec import timestamp
from terminal.fix.message import Fields, Message
from terminal.fix.tags import FIX_42, Tag

ALL_OR_NONE = "G"  # ExecInst.
CONTRA_FIRM, EXECUTING_FIRM, CLEARING_FIRM = 17, 1, 4  # PartyRole.
_PROPRIETARY_ID, _ACCOUNT_NUMBER = "D", 10
_AS_GIVEN = (
    Tag.Account,
    Tag.SymbolSfx,
    Tag.TimeInForce,
    Tag.ExpireDate,
    Tag.MinQty,
    Tag.OpenClose,
    Tag.ClearingFirm,
    Tag.ClearingAccount,
)
_READ_TAGS = frozenset({*_AS_GIVEN, Tag.ExpireTime, Tag.ExecInst, Tag.PartyID})
_NOT_IN_42 = {Tag.OpenClose: ("R", "F"), Tag.TimeInForce: ("7",)}

Echo = dict[int, str]


def echo_of(message: Message) -> Echo:
    """Raises Rejection if one of the fields is malformed, so that a report never repeats what is not valid FIX."""
    if _READ_TAGS.isdisjoint(message.fields):
        return {}
    message.date(Tag.ExpireDate)
    message.decimal(Tag.MinQty)
    echo = clearing_party(message) | {tag: value for tag in _AS_GIVEN if (value := message.get(tag))}
    if expiry := message.optional_time(Tag.ExpireTime):
        echo[Tag.ExpireTime] = timestamp(expiry)
    if ALL_OR_NONE in message.codes(Tag.ExecInst):
        echo[Tag.ExecInst] = ALL_OR_NONE
    return echo


def clearing_party(message: Message) -> Echo:
    """FIX 4.4 replaced tags 439 and 440 with a party of role 4 and its sub-id."""
    for entry in message.group(Tag.PartyID) if Tag.PartyID in message.fields else ():
        if entry.fields.get(Tag.PartyRole) == str(CLEARING_FIRM):
            found = {Tag.ClearingFirm: Tag.PartyID, Tag.ClearingAccount: Tag.PartySubID}
            return {tag: entry.fields[source] for tag, source in found.items() if source in entry.fields}
    return {}


def echoed_fields(version: str, echo: Echo) -> Fields:
    """The fields as that version defines them."""
    if not echo:
        return {}
    if version == FIX_42:
        return {tag: value for tag, value in echo.items() if value not in _NOT_IN_42.get(tag, ())}
    fields: dict[int, object] = dict(echo.items())
    firm, account = fields.pop(Tag.ClearingFirm, None), fields.pop(Tag.ClearingAccount, None)
    if firm or account:
        fields |= party(firm or "[N/A]", CLEARING_FIRM)
    if account:
        fields |= {Tag.NoPartySubIDs: 1, Tag.PartySubID: account, Tag.PartySubIDType: _ACCOUNT_NUMBER}
    return fields


def party(firm: object, role: int) -> Fields:
    return {Tag.NoPartyIDs: 1, Tag.PartyID: firm, Tag.PartyIDSource: _PROPRIETARY_ID, Tag.PartyRole: role}
