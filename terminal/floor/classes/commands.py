"""Commands about listed classes, their settings and who is assigned to them."""

from decimal import Decimal

from msgspec import UNSET, UnsetType

from terminal.floor import fields as f
from terminal.floor.base_commands import ClassDecision, Command
from terminal.rules.settings import Newcomers, PortionBasis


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
