"""The allocation methods that a class can be listed on."""

from functools import reduce
from operator import or_
from typing import TYPE_CHECKING

from terminal.rules.classic import Classic
from terminal.rules.model import Model
from terminal.rules.rotation import Rotation
from terminal.rules.size_pro_rata import SizeProRata
from terminal.rules.spokes import Spoke
from terminal.rules.wheel import Method, Wheel

METHODS: dict[str, Method] = {
    method.name: method for method in (Classic(), Model(), Spoke(), Rotation(), SizeProRata())
}

if TYPE_CHECKING:
    AnyWheel = Wheel
else:
    # A snapshot's decoder needs every kind of wheel by name.
    AnyWheel = reduce(or_, {method.wheel for method in METHODS.values() if method.wheel})
