"""The FIX tags, message types and codes that the gateway uses, under the specification's names."""

from enum import IntEnum, StrEnum

OUR_COMP_ID = "WHEEL"
FIX_42, FIX_44 = "FIX.4.2", "FIX.4.4"


class Tag:
    """Plain numbers, since an enum's members are slow to look up."""

    Account = 1
    AvgPx = 6
    BeginSeqNo = 7
    BeginString = 8
    ClOrdID = 11
    CumQty = 14
    Currency = 15
    EndSeqNo = 16
    ExecID = 17
    ExecInst = 18
    ExecRefID = 19
    ExecTransType = 20
    HandlInst = 21
    LastPx = 31
    LastQty = 32
    LinesOfText = 33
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
    ValidUntilTime = 62
    SettlType = 63
    SymbolSfx = 65
    TradeDate = 75
    ExecBroker = 76
    OpenClose = 77
    RawDataLength = 95
    RawData = 96
    PossResend = 97
    EncryptMethod = 98
    StopPx = 99
    CxlRejReason = 102
    OrdRejReason = 103
    HeartBtInt = 108
    MinQty = 110
    MaxFloor = 111
    TestReqID = 112
    OnBehalfOfCompID = 115
    OnBehalfOfSubID = 116
    QuoteID = 117
    OrigSendingTime = 122
    GapFillFlag = 123
    ExpireTime = 126
    DeliverToCompID = 128
    DeliverToSubID = 129
    BidPx = 132
    OfferPx = 133
    BidSize = 134
    OfferSize = 135
    ResetSeqNumFlag = 141
    OnBehalfOfLocationID = 144
    DeliverToLocationID = 145
    Headline = 148
    ExecType = 150
    LeavesQty = 151
    SecurityType = 167
    EffectiveTime = 168
    MaturityMonthYear = 200
    PutOrCall = 201
    StrikePrice = 202
    CustomerOrFirm = 204
    MaturityDay = 205
    OptAttribute = 206
    SecurityExchange = 207
    MaxShow = 210
    PegOffsetValue = 211
    ContractMultiplier = 231
    QuoteCondition = 276
    DefBidSize = 293
    DefOfferSize = 294
    NoQuoteEntries = 295
    NoQuoteSets = 296
    QuoteStatus = 297
    QuoteCancelType = 298
    QuoteEntryID = 299
    QuoteRejectReason = 300
    QuoteResponseLevel = 301
    QuoteSetID = 302
    UnderlyingSymbol = 311
    UnderlyingSymbolSfx = 312
    UnsolicitedIndicator = 325
    SecurityTradingStatus = 326
    ContraTrader = 337
    QuoteSetValidUntilTime = 367
    QuoteEntryRejectReason = 368
    RefTagID = 371
    RefMsgType = 372
    SessionRejectReason = 373
    ContraBroker = 375
    ExecRestatementReason = 378
    BusinessRejectRefID = 379
    BusinessRejectReason = 380
    NoContraBrokers = 382
    DiscretionInst = 388
    DiscretionOffsetValue = 389
    PriceType = 423
    ExpireDate = 432
    CxlRejResponseTo = 434
    ClearingFirm = 439
    ClearingAccount = 440
    PartyIDSource = 447
    PartyID = 448
    PartyRole = 452
    NoPartyIDs = 453
    CFICode = 461
    PartySubID = 523
    OrderCapacity = 528
    OrderRestrictions = 529
    MassCancelRequestType = 530
    MassCancelResponse = 531
    MassCancelRejectReason = 532
    TotalAffectedOrders = 533
    QuoteType = 537
    MaturityDate = 541
    Password = 554
    NoLegs = 555
    AccountType = 581
    CustOrderCapacity = 582
    NoPartySubIDs = 802
    PartySubIDType = 803
    TargetStrategy = 847
    StrikeCurrency = 947
    MaxContracts = 7001  # These three are ours, for signing on.
    LimitContracts = 7002
    LimitSeconds = 7003


TAG_NAMES: dict[int, str] = {tag: name for name, tag in vars(Tag).items() if type(tag) is int and name[0].isupper()}


def label(tag: int) -> str:
    return f"{TAG_NAMES[tag]} ({tag})"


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
    News = "B"
    NewOrderSingle = "D"
    OrderCancelRequest = "F"
    OrderCancelReplaceRequest = "G"
    OrderStatusRequest = "H"
    Quote = "S"
    QuoteCancel = "Z"
    QuoteAcknowledgement = "b"
    SecurityStatus = "f"
    MassQuote = "i"
    BusinessMessageReject = "j"
    OrderMassCancelRequest = "q"
    OrderMassCancelReport = "r"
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
    TagOutOfOrder = 14
    WrongGroupCount = 16
    Other = 99


REQUIRED_HEADER_TAGS = frozenset({8, 9, 34, 35, 49, 52, 56})
HEADER_TAGS = REQUIRED_HEADER_TAGS | {
    *(43, 50, 57, 90, 91, 97, 115, 116, 122, 128, 129, 142, 143, 144, 145),
    *(212, 213, 347, 369, 370, 627, 628, 629, 630),
}
SESSION_TYPES = frozenset("012345A")
_TYPES_42 = frozenset("0123456789ABCDEFGHJKLMNPQRSTVWXYZabcdefghijklm")
_ADDED_BY_44 = {
    *"nopqrstuvwxyz",
    *(f"A{letter}" for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ"),
    *(f"B{letter}" for letter in "ABCDEFGH"),
}
DEFINED_TYPES = {FIX_42: _TYPES_42, FIX_44: _TYPES_42 | _ADDED_BY_44}
