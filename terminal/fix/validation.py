"""Checks a message's layout and its enumerated values. A fault here is answered with a session Reject (3)."""

from itertools import dropwhile

from terminal.fix.message import Message, Rejection
from terminal.fix.tags import HEADER_TAGS, REQUIRED_HEADER_TAGS, RejectReason, Tag, label
from terminal.floor.refusal import quoted

_SECURITY_TYPES = (
    "? ABS AMENDED AN BA BN BOX BRADY BRIDGE BUYSELL CB CD CL CMBS CMO COFO COFP CORP CP CPP CS DEFLTED DINP DN DUAL "
    "EUCD EUCORP EUCP EUSOV EUSUPRA FAC FADN FHA FHL FN FOR FORWARD FUT GN GO GOVT IET LOFC LQN MATURED MBS MF MIO "
    "MLEG MPO MPP MPT MT MTN MUNI NONE ONITE OPT PEF PFAND PN PS PZFJ RAN REPLACD REPO RETIRED REV RP RVLV RVLVTRM "
    "RVRP SECLOAN SECPLEDGE SL SPCLA SPCLO SPCLT STN STRUCT SUPRA SWING TAN TAXA TBA TBILL TBOND TCAL TD TECP TERM "
    "TINT TIPS TNOTE TPRN TRAN UST USTB VRDN WAR WITHDRN XCN XLINKD YANK YCD ZOO"
)
_VALUES: dict[int, frozenset[str]] = {
    Tag.ExecInst: frozenset("0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcde"),
    Tag.HandlInst: frozenset("123"),
    Tag.OrdType: frozenset("123456789ABCDEFGHIJKLMP"),
    Tag.Rule80A: frozenset("ABCDEFHIJKLMNOPRSTUWXYZ"),
    Tag.TimeInForce: frozenset("01234567"),
    Tag.OpenClose: frozenset("OCRF"),
    Tag.SecurityType: frozenset(_SECURITY_TYPES.split()),
    Tag.PutOrCall: frozenset("01"),
    Tag.CustomerOrFirm: frozenset("01"),
    Tag.QuoteCancelType: frozenset("1234"),
    Tag.QuoteResponseLevel: frozenset("012"),
    Tag.OrderCapacity: frozenset("AGIPRW"),
    Tag.OrderRestrictions: frozenset("123456789A"),
    Tag.MassCancelRequestType: frozenset("1234567"),
    Tag.QuoteType: frozenset("0123"),
    Tag.AccountType: frozenset("1234678"),
    Tag.CustOrderCapacity: frozenset("1234"),
}
"""What 4.2 and 4.4 define between them, since either version's tags are read in both."""
_MULTIPLE_VALUES = (Tag.ExecInst, Tag.OrderRestrictions)


def check_enumerations(message: Message) -> None:
    for tag in sorted(_VALUES.keys() & message.fields.keys()):
        text = message.fields[tag]
        for value in text.split() if tag in _MULTIPLE_VALUES else (text,):
            if value not in _VALUES[tag]:
                raise Rejection(RejectReason.WrongValue, tag, f"FIX defines no {label(tag)} of {quoted(value)}.")


def check_header_comes_first(message: Message) -> None:
    """An optional header tag is tolerated in the body, where hand-written clients often put it."""
    for tag in dropwhile(HEADER_TAGS.__contains__, message.fields):
        if tag in REQUIRED_HEADER_TAGS:
            raise Rejection(RejectReason.TagOutOfOrder, tag, f"Tag {tag} belongs in the header, before the body.")
