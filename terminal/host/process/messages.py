"""What passes between a window and its host's process. Both are this program, joined by a private pipe."""

import traceback
from collections.abc import Callable
from typing import Any, Literal, NamedTuple


class Reference(NamedTuple):
    """As an argument, it stands for an object that is kept in the host's process."""

    number: int
    methods: frozenset[str] = frozenset()


class Callback(NamedTuple):
    """As an argument, it stands for a function in the window's process.

    "progress" is told how far the call has got, and can stop it. "signal" takes nothing, and outlasts the call.
    """

    kind: Literal["progress", "signal"]


class Call(NamedTuple):
    number: int
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    keep: Literal["no", "yes", "entered"]  # Whether the result stays there, or is a context manager to enter there.


class Stop(NamedTuple):
    """The call's progress said no."""

    number: int


class Reply(NamedTuple):
    number: int
    kind: Literal["result", "failure", "progress", "signal", "log"]
    value: Any = None


class Failure(NamedTuple):
    """An exception, taken apart because few can be pickled whole."""

    kind: type[Exception]
    arguments: tuple[Any, ...]
    attributes: dict[str, Any]

    @classmethod
    def of(cls, error: Exception) -> "Failure":
        if isinstance(error, OSError):
            return cls(OSError, (error.errno, error.strerror or str(error), error.filename), {})
        if type(error).__module__.startswith("terminal."):
            return cls(type(error), error.args, vars(error))
        return cls(RuntimeError, (f"In the host's process:\n{''.join(traceback.format_exception(error))}",), {})

    def exception(self) -> Exception:
        if self.kind is OSError:
            return OSError(*self.arguments)
        error = self.kind.__new__(self.kind, *self.arguments)
        vars(error).update(self.attributes)
        return error
