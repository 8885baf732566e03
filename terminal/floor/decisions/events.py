"""Events about enhanced participation and the election of the Model."""

import datetime as dt

from terminal.floor.base_events import ClassDecision
from terminal.floor.fields import Withdrawable
from terminal.floor.wording import WITHDRAWABLE, method_title
from terminal.rules.settings import Settings


class EnhancedDesignated(ClassDecision, kw_only=True):
    seen_by = "everyone"
    says = "{option_class} designated for enhanced participation"


class EnhancedWithdrawn(ClassDecision, kw_only=True):
    seen_by = "everyone"
    says = "Designation of {option_class} for enhanced participation withdrawn"


class ConsentLogged(ClassDecision, kw_only=True):
    seen_by = "everyone"

    member: str
    agree: bool

    def sentence(self) -> str:
        answer = "consents" if self.agree else "does not consent"
        return f"{self.member} {answer} to enhanced participation in {self.option_class}"


class EnhancedApproved(ClassDecision, kw_only=True):
    seen_by = "everyone"
    says = "Enhanced participation approved in {option_class}"


class EnhancedSuspended(ClassDecision, kw_only=True):
    seen_by = "everyone"
    says = "Enhanced participation suspended in {option_class}"


class SecondSeatChanged(ClassDecision, kw_only=True):
    """The second seat paused or resumed by itself, as the crowd and its consents changed."""

    seen_by = "everyone"

    in_force: bool
    missing: tuple[str, ...]

    def sentence(self) -> str:
        if self.in_force:
            return f"Second seat resumed in {self.option_class}"
        return f"Second seat suspended in {self.option_class}: no consent from {', '.join(self.missing)}"


class ModelElected(ClassDecision, kw_only=True):
    seen_by = "everyone"
    says = "The Model elected for {option_class}"


class ModelApproved(ClassDecision, kw_only=True):
    seen_by = "everyone"
    says = "The Model approved for {option_class}"


class ModelDenied(ClassDecision, kw_only=True):
    seen_by = "everyone"
    says = "The Model denied for {option_class}"


class OptOutRequested(ClassDecision, kw_only=True):
    seen_by = "everyone"

    needs_permit: bool

    def sentence(self) -> str:
        how = "requested" if self.needs_permit else "taken after review"
        return f"Opt-out from the Model {how} in {self.option_class}"


class OptOutPermitted(ClassDecision, kw_only=True):
    seen_by = "everyone"
    says = "Opt-out from the Model permitted in {option_class}"


class OptOutDenied(ClassDecision, kw_only=True):
    seen_by = "everyone"
    says = "Opt-out from the Model denied in {option_class}"


class ModelReviewed(ClassDecision, kw_only=True):
    seen_by = "everyone"

    eligible: bool
    next_review: dt.date
    method: str = "model"  # The wheel that was reviewed.

    def sentence(self) -> str:
        if self.method != "model":
            return f"The {method_title(self.method)} wheel reviewed in {self.option_class}"
        outcome = f"next review by {self.next_review}" if self.eligible else "no longer eligible"
        return f"The Model reviewed in {self.option_class}: {outcome}"


class DecisionWithdrawn(ClassDecision, kw_only=True):
    seen_by = "everyone"

    decision: Withdrawable
    next_settings: Settings

    def sentence(self) -> str:
        return f"The {WITHDRAWABLE[self.decision]} withdrawn in {self.option_class}"
