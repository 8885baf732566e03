"""Events about enhanced participation and the election of the Model."""

import datetime as dt

from terminal.floor.base_events import ClassDecision


class EnhancedDesignated(ClassDecision, kw_only=True):
    pass


class EnhancedWithdrawn(ClassDecision, kw_only=True):
    pass


class ConsentLogged(ClassDecision, kw_only=True):
    member: str
    agree: bool


class EnhancedApproved(ClassDecision, kw_only=True):
    pass


class EnhancedSuspended(ClassDecision, kw_only=True):
    pass


class SecondSeatChanged(ClassDecision, kw_only=True):
    """The second seat paused or resumed by itself, as the crowd and its consents changed."""

    in_force: bool
    missing: tuple[str, ...]


class ModelElected(ClassDecision, kw_only=True):
    pass


class ModelApproved(ClassDecision, kw_only=True):
    pass


class ModelDenied(ClassDecision, kw_only=True):
    pass


class OptOutRequested(ClassDecision, kw_only=True):
    needs_permit: bool


class OptOutPermitted(ClassDecision, kw_only=True):
    pass


class OptOutDenied(ClassDecision, kw_only=True):
    pass


class ModelReviewed(ClassDecision, kw_only=True):
    eligible: bool
    next_review: dt.date
    method: str = "model"  # The wheel that was reviewed.
