"""Commands about enhanced participation and the election of the Model."""

from terminal.floor import fields as f
from terminal.floor import permits as p
from terminal.floor.base_commands import ClassDecision


class DesignateEnhanced(ClassDecision, kw_only=True):
    who = (p.SPECIALIST,)


class WithdrawEnhanced(ClassDecision, kw_only=True):
    who = (p.SPECIALIST,)


class Consent(ClassDecision, kw_only=True):
    who = (p.THEMSELVES, p.SUPERVISOR)

    member: f.Name
    agree: bool


class ApproveEnhanced(ClassDecision, kw_only=True):
    who = (p.CHAIR, p.DESIGNEE)


class SuspendEnhanced(ClassDecision, kw_only=True):
    who = (p.CHAIR, p.DESIGNEE)

    reason: f.Reason


class ElectModel(ClassDecision, kw_only=True):
    who = (p.SPECIALIST,)


class ApproveModel(ClassDecision, kw_only=True):
    who = (p.THE_COMMITTEE,)


class DenyModel(ClassDecision, kw_only=True):
    who = (p.THE_COMMITTEE,)

    reason: f.Reason


class RequestOptOut(ClassDecision, kw_only=True):
    who = (p.SPECIALIST,)

    reason: f.Reason


class PermitOptOut(ClassDecision, kw_only=True):
    who = (p.THE_COMMITTEE,)


class DenyOptOut(ClassDecision, kw_only=True):
    who = (p.THE_COMMITTEE,)

    reason: f.Reason


class ReviewModel(ClassDecision, kw_only=True):
    who = (p.THE_COMMITTEE,)

    reason: f.Reason
    eligible: bool = True
