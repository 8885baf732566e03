"""Commands about enhanced participation and the election of the Model."""

from terminal.floor import fields as f
from terminal.floor.base_commands import ClassDecision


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
