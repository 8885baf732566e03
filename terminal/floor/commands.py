"""Everything that a person or a feed can ask of the floor. docs/commands.md describes each."""

import datetime as dt
from decimal import Decimal
from typing import Annotated, Literal

from msgspec import UNSET, Meta, Struct, UnsetType

from terminal.floor import fields as f
from terminal.rules.crowd.split import CrowdRule
from terminal.rules.nbbo import Side
from terminal.rules.settings import Newcomers, PortionBasis


class Command(
    Struct,
    tag_field="do",
    tag=f.snake_case,
    kw_only=True,
    omit_defaults=True,
    forbid_unknown_fields=True,
    rename={"option_class": "class"},
):
    by: f.Name | None = None
    at: f.Moment | None = None


class Decision(Command, kw_only=True):
    """A command that must say who entered it."""

    reason: f.Reason | None = None


class ClassDecision(Decision, kw_only=True):
    option_class: f.Symbol


class Approved(Decision, kw_only=True):
    """A decision taken by others than the one who enters it. Their passphrases are never stored."""

    approved_by: f.Names
    passphrases: dict[f.Name, f.Secret] = {}


# Setting up


class SetFloor(Command, kw_only=True):
    time_zone: f.Name | None = None
    idle_lock_minutes: f.Minutes | None = None


class AddMember(Command, kw_only=True):
    id: f.Name
    firm: f.Name
    role: f.Role
    name: f.FullName | None = None


class WithSettings(Command, kw_only=True):
    option_class: f.Symbol
    portion: f.Portion | UnsetType | None = UNSET
    portion_basis: PortionBasis | UnsetType = UNSET
    unit_contracts: f.UnitContracts | UnsetType = UNSET
    wedge: f.Wedge | UnsetType = UNSET
    review_days: f.PeriodDays | UnsetType | None = UNSET
    trading_days: f.PeriodDays | UnsetType = UNSET
    cap_percent: Decimal | UnsetType | None = UNSET
    newcomers: Newcomers | UnsetType = UNSET
    small_order: f.SmallOrder | UnsetType = UNSET
    lmm_percent: f.LmmPercent | UnsetType = UNSET
    step_up: Decimal | UnsetType | None = UNSET
    multiply_listed: bool | UnsetType = UNSET


class ListClass(WithSettings, kw_only=True):
    specialist: f.Name
    market_makers: f.Names
    method: f.Name
    guarantee: f.Guarantee


class SetPassphrase(Command, kw_only=True):
    member: f.Name
    passphrase: f.Secret


class AllowFix(Command, kw_only=True):
    comp_id: f.Name
    password: f.Secret
    drop_copy_for: f.Name | None = None


class RevokeFix(Command, kw_only=True):
    comp_id: f.Name


# The day


class OpenDay(Command, kw_only=True):
    date: dt.date
    seed: int | None = None


class CloseDay(Command, kw_only=True):
    pass


class SignOn(Command, kw_only=True):
    option_class: f.Symbol
    member: f.Name
    max_contracts: f.Contracts | None = None


class SignOff(Command, kw_only=True):
    option_class: f.Symbol
    member: f.Name
    reason: f.Reason | None = None


class ShowUnits(Command, kw_only=True):
    option_class: f.Symbol
    period: Literal["current", "next"] = "current"


# Trades in the crowd


class Trade(Command, kw_only=True):
    id: f.TradeId
    option_class: f.Symbol
    member: f.Name
    contracts: f.Contracts
    date: dt.date | None = None
    kind: f.TradeKind = "agency"
    in_person: bool = True
    series: f.SeriesText | None = None
    side: Side | None = None
    price: Decimal | None = None


class CorrectTrade(Trade, kw_only=True):
    replaces: f.TradeId
    reason: f.Reason


class VoidTrade(Command, kw_only=True):
    id: f.TradeId
    reason: f.Reason


class Response(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    member: f.Name | None = None
    customer: f.Name | None = None
    contracts: f.Contracts
    place: f.Place = 1
    waive: f.ContractsOrNone = 0


class Direction(Struct, frozen=True, forbid_unknown_fields=True):
    customer: f.Name
    contracts: f.Contracts


Responses = Annotated[
    tuple[Response, ...],
    Meta(max_length=f.MAX_MARKET_MAKERS, description=f"a list of at most {f.MAX_MARKET_MAKERS} responses"),
]


class CrowdOrder(Command, kw_only=True):
    id: f.OrderId
    option_class: f.Symbol
    contracts: f.Contracts
    rule: CrowdRule
    responses: Responses
    book: f.ContractsOrNone = 0
    direct: Direction | None = None
    order: f.OrderId | None = None
    price: Decimal | None = None


class DisputeTicket(Decision, kw_only=True):
    id: f.OrderId
    date: dt.date | None = None
    reason: f.Reason


class RuleOnDispute(Approved, kw_only=True):
    id: f.OrderId
    date: dt.date | None = None
    reason: f.Reason
    approved_by: f.Names = ()
    new_id: f.OrderId | None = None
    rule: CrowdRule | None = None
    responses: Responses | None = None
    direct: Direction | None = None


# Quotes and orders


class Quote(Command, kw_only=True):
    series: f.SeriesText
    bid: Decimal | None
    ask: Decimal | None
    market: f.Name | None = None
    firm: bool = True


class Order(Command, kw_only=True):
    id: f.OrderId
    series: f.SeriesText
    side: Side
    contracts: f.Contracts
    limit: Decimal | None = None
    account: f.Account = "customer"
    facilitation: bool = False
    source: f.Name | None = None
    reference: f.OrderId | None = None


class Book(Command, kw_only=True):
    id: f.OrderId
    series: f.SeriesText
    side: Side
    price: Decimal
    contracts: f.Contracts
    account: f.BookAccount
    member: f.Name | None = None


class Unbook(Command, kw_only=True):
    id: f.OrderId


class ExecuteOrder(Command, kw_only=True):
    id: f.OrderId


class CancelOrder(Command, kw_only=True):
    id: f.OrderId
    reason: f.Reason


class BustFill(Decision, kw_only=True):
    id: f.FillId
    reason: f.Reason


class Disengage(ClassDecision, kw_only=True):
    reason: f.Reason


class Reengage(ClassDecision, kw_only=True):
    reason: f.Reason


# Decisions on members and classes


class ChangeMember(Decision, kw_only=True):
    member: f.Name
    firm: f.Name | None = None
    role: f.Role | None = None
    name: f.FullName | None = None


class RemoveMember(Decision, kw_only=True):
    member: f.Name
    reason: f.Reason


class NameDesignee(Decision, kw_only=True):
    member: f.Name | None


class ChangeClass(WithSettings, kw_only=True):
    method: f.Name | UnsetType = UNSET
    guarantee: f.Guarantee | UnsetType = UNSET
    reason: f.Reason | None = None


class AssignMember(ClassDecision, kw_only=True):
    member: f.Name


class UnassignMember(ClassDecision, kw_only=True):
    member: f.Name


class ChangeSpecialist(ClassDecision, kw_only=True):
    member: f.Name


class CompelSignOn(Approved, kw_only=True):
    option_class: f.Symbol
    reason: f.Reason


class ReleaseSignOn(Approved, kw_only=True):
    option_class: f.Symbol


# Enhanced participation


class DesignateEnhanced(ClassDecision, kw_only=True):
    pass


class WithdrawEnhanced(ClassDecision, kw_only=True):
    pass


class Consent(ClassDecision, kw_only=True):
    member: f.Name
    agree: bool


class ApproveEnhanced(ClassDecision, kw_only=True):
    pass


class SuspendEnhanced(ClassDecision, kw_only=True):
    reason: f.Reason


# The Model


class ElectModel(ClassDecision, kw_only=True):
    pass


class ApproveModel(ClassDecision, kw_only=True):
    pass


class DenyModel(ClassDecision, kw_only=True):
    reason: f.Reason


class RequestOptOut(ClassDecision, kw_only=True):
    reason: f.Reason


class PermitOptOut(ClassDecision, kw_only=True):
    pass


class DenyOptOut(ClassDecision, kw_only=True):
    reason: f.Reason


class ReviewModel(ClassDecision, kw_only=True):
    reason: f.Reason
    eligible: bool = True


# Other markets' quotes


class ExcludeQuotes(Approved, kw_only=True):
    id: f.Name
    market: f.Name
    option_class: f.Symbol | None = None
    series: f.SeriesText | None = None
    grounds: f.ExclusionGrounds
    reason: f.Reason
    requested_by: f.Name
    chair_unavailable: bool = False


class RestoreQuotes(Approved, kw_only=True):
    id: f.Name
    grounds: f.RestorationGrounds
    chair_unavailable: bool = False


class NotifyMarket(Decision, kw_only=True):
    id: f.Name


COMMANDS: dict[str, type[Command]] = {
    f.snake_case(name): kind
    for name, kind in list(globals().items())
    if isinstance(kind, type)
    and issubclass(kind, Command)
    and kind not in (Command, Decision, ClassDecision, Approved, WithSettings)
}


def name_of(command: Command) -> str:
    return f.snake_case(type(command).__name__)
