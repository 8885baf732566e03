"""Internal. The form for each command that a person enters now and then."""

from terminal.ui.dialogs import (  # noqa: F401
    class_decisions,
    classes,
    days,
    exclusions,
    floor_settings,
    members,
    mistakes,
    orders,
    signing,
)
