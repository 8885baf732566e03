"""The FIX tags, message types and codes that the gateway uses, under the specification's names."""

from enum import IntEnum, StrEnum

OUR_COMP_ID = "WHEEL"
FIX_42, FIX_44 = "FIX.4.2", "FIX.4.4"


class Tag(IntEnum):
    Account = 1
    AvgPx = 6
    BeginSeqNo = 7
    BeginString = 8
    ClOrdID = 11
    CumQty = 14
    EndSeqNo = 16
    ExecID = 17
    ExecInst = 18
    ExecRefID = 19
    ExecTransType = 20
    LastPx = 31
    LastQty = 32
    MsgSeqNum = 34
    MsgType = 35
    NewSeqNo = 36
    OrderID = 37
    OrderQty = 38
    OrdStatus = 39
    OrdType = 40
    OrigClOrdID = 41
    PossDupFlag = 43
    Price = 44
    RefSeqNum = 45
    Rule80A = 47
    SecurityID = 48
    SenderCompID = 49
    SendingTime = 52
    Side = 54
    Symbol = 55
    TargetCompID = 56
    Text = 58
    TimeInForce = 59
    TransactTime = 60
    TradeDate = 75
    ExecBroker = 76
    PossResend = 97
    EncryptMethod = 98
    CxlRejReason = 102
    OrdRejReason = 103
    HeartBtInt = 108
    MinQty = 110
    TestReqID = 112
    QuoteID = 117
    OrigSendingTime = 122
    GapFillFlag = 123
    BidPx = 132
    OfferPx = 133
    BidSize = 134
    OfferSize = 135
    ResetSeqNumFlag = 141
    ExecType = 150
    LeavesQty = 151
    SecurityType = 167
    MaturityMonthYear = 200
    PutOrCall = 201
    StrikePrice = 202
    CustomerOrFirm = 204
    MaturityDay = 205
    SecurityExchange = 207
    QuoteCondition = 276
    QuoteStatus = 297
    QuoteResponseLevel = 301
    ContraTrader = 337
    RefTagID = 371
    RefMsgType = 372
    SessionRejectReason = 373
    ContraBroker = 375
    BusinessRejectRefID = 379
    BusinessRejectReason = 380
    NoContraBrokers = 382
    CxlRejResponseTo = 434
    PartyIDSource = 447
    PartyID = 448
    PartyRole = 452
    NoPartyIDs = 453
    CFICode = 461
    OrderCapacity = 528
    QuoteType = 537
    MaturityDate = 541
    Password = 554

    @property
    def label(self) -> str:
        return f"{self.name} ({self.value})"


class MsgType(StrEnum):
    Heartbeat = "0"
    TestRequest = "1"
    ResendRequest = "2"
    Reject = "3"
    SequenceReset = "4"
    Logout = "5"
    ExecutionReport = "8"
    OrderCancelReject = "9"
    Logon = "A"
    NewOrderSingle = "D"
    OrderCancelRequest = "F"
    OrderCancelReplaceRequest = "G"
    OrderStatusRequest = "H"
    Quote = "S"
    QuoteAcknowledgement = "b"
    BusinessMessageReject = "j"
    QuoteStatusReport = "AI"


class RejectReason(IntEnum):
    """SessionRejectReason (373). FIX 4.2 stops at `InvalidMsgType`."""

    InvalidTag = 0
    TagMissing = 1
    NoValue = 4
    WrongValue = 5
    WrongFormat = 6
    CompIdProblem = 9
    SendingTimeProblem = 10
    InvalidMsgType = 11
    TagRepeated = 13
    Other = 99


SESSION_TYPES = frozenset("012345A")
_TYPES_42 = frozenset("0123456789ABCDEFGHJKLMNPQRSTVWXYZabcdefghijklm")
_ADDED_BY_44 = {
    *"nopqrstuvwxyz",
    *(f"A{letter}" for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ"),
    *(f"B{letter}" for letter in "ABCDEFGH"),
}
DEFINED_TYPES = {FIX_42: _TYPES_42, FIX_44: _TYPES_42 | _ADDED_BY_44}
