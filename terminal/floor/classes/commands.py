"""Commands about listed classes, their settings and who is assigned to them."""

from typing import Annotated

from msgspec import UNSET, Meta, UnsetType

from terminal.floor import fields as f
from terminal.floor import permits as p
from terminal.floor.base_commands import ClassDecisionCommand, Command
from terminal.rules.crowd_split import CrowdRule
from terminal.rules.settings import Newcomers, PortionBasis
from terminal.rules.ticks import Ticks


class WithSettings(Command, kw_only=True):
    option_class: f.Symbol
    portion: f.Portion | UnsetType | None = UNSET
    portion_basis: PortionBasis | UnsetType = UNSET
    unit_contracts: f.UnitContracts | UnsetType = UNSET
    wedge: f.Wedge | UnsetType = UNSET
    review_days: f.PeriodDays | UnsetType | None = UNSET
    trading_days: f.PeriodDays | UnsetType = UNSET
    cap_percent: f.Price | UnsetType | None = UNSET
    newcomers: Newcomers | UnsetType = UNSET
    small_order: f.SmallOrder | UnsetType = UNSET
    lmm_percent: f.LmmPercent | UnsetType = UNSET
    step_up: f.Price | UnsetType | None = UNSET
    multiply_listed: bool | UnsetType = UNSET
    index: bool | UnsetType = UNSET
    book_match: bool | UnsetType = UNSET
    ticks: Ticks | UnsetType | None = UNSET
    quote_seconds: f.Seconds | UnsetType | None = UNSET
    disengage_size: f.Contracts | UnsetType | None = UNSET
    post: f.Name | UnsetType | None = UNSET
    crowd_rule: CrowdRule | UnsetType | None = UNSET
    roots: f.Symbols | UnsetType = UNSET


class ListClass(WithSettings, kw_only=True):
    who = (p.SUPERVISOR,)

    specialist: f.Name
    market_makers: f.Names
    method: f.Name
    guarantee: f.Guarantee


class ListSeries(Command, kw_only=True):
    who = p.BOOTH

    option_class: f.Symbol
    series: Annotated[
        tuple[f.SeriesText, ...],
        Meta(min_length=1, max_length=f.MAX_SERIES, description=f"a list of 1 to {f.MAX_SERIES:,} OSI symbols"),
    ]


class ChangeClass(WithSettings, kw_only=True):
    who = (p.THE_COMMITTEE,)
    needs_by = True

    method: f.Name | UnsetType = UNSET
    guarantee: f.Guarantee | UnsetType = UNSET
    reason: f.Reason | None = None
    requested_by: f.Names = ()


class AssignMember(ClassDecisionCommand, kw_only=True):
    who = (p.SUPERVISOR,)

    member: f.Name


class UnassignMember(ClassDecisionCommand, kw_only=True):
    who = (p.SUPERVISOR,)

    member: f.Name


class ChangeSpecialist(ClassDecisionCommand, kw_only=True):
    who = (p.THE_COMMITTEE,)

    member: f.Name
