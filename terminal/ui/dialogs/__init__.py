"""Internal. The form for each command that a person enters now and then."""

from terminal.ui.dialogs import class_decisions, classes, days, exclusions, members, mistakes, orders  # noqa: F401
