"""Commands about enhanced participation and the election of the Model."""

from terminal.floor import fields as f
from terminal.floor import permits as p
from terminal.floor.base_commands import ClassDecisionCommand


class DesignateEnhanced(ClassDecisionCommand, kw_only=True):
    who = (p.SPECIALIST,)


class WithdrawEnhanced(ClassDecisionCommand, kw_only=True):
    who = (p.SPECIALIST,)


class Consent(ClassDecisionCommand, kw_only=True):
    who = (p.THEMSELVES, p.SUPERVISOR)

    member: f.Name
    agree: bool


class ApproveEnhanced(ClassDecisionCommand, kw_only=True):
    who = (p.CHAIR, p.DESIGNEE)


class SuspendEnhanced(ClassDecisionCommand, kw_only=True):
    who = (p.CHAIR, p.DESIGNEE)

    reason: f.Reason


class ElectModel(ClassDecisionCommand, kw_only=True):
    who = (p.SPECIALIST,)


class ApproveModel(ClassDecisionCommand, kw_only=True):
    who = (p.THE_COMMITTEE,)


class DenyModel(ClassDecisionCommand, kw_only=True):
    who = (p.THE_COMMITTEE,)

    reason: f.Reason


class RequestOptOut(ClassDecisionCommand, kw_only=True):
    who = (p.SPECIALIST,)

    reason: f.Reason


class PermitOptOut(ClassDecisionCommand, kw_only=True):
    who = (p.THE_COMMITTEE,)


class DenyOptOut(ClassDecisionCommand, kw_only=True):
    who = (p.THE_COMMITTEE,)

    reason: f.Reason


class ReviewModel(ClassDecisionCommand, kw_only=True):
    who = (p.THE_COMMITTEE,)

    reason: f.Reason
    eligible: bool = True


class WithdrawRequest(ClassDecisionCommand, kw_only=True):
    who = (p.SPECIALIST,)

    decision: f.WithdrawableRequest
    reason: f.Reason


class WithdrawDecision(ClassDecisionCommand, kw_only=True):
    who = (p.THE_COMMITTEE,)

    decision: f.WithdrawableDecision
    reason: f.Reason
