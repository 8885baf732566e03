"""Each subject is a package, and importing its modules registers its handlers or its answers."""

import pkgutil
from importlib import import_module
from types import ModuleType


def import_subjects(package: ModuleType) -> None:
    """No subject imports the module that calls this, so it closes no circle."""
    for subject in pkgutil.iter_modules(package.__path__, f"{package.__name__}."):
        for module in pkgutil.iter_modules(import_module(subject.name).__path__) if subject.ispkg else ():
            import_module(f"{subject.name}.{module.name}")
