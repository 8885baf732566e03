"""Which pages each role finds first, and the key of each."""

from terminal.floor.fields import Role

HOME_KEY = "Ctrl+H"
_NUMBERED = ("Reports", "Wheel", "Orders", "Crowd", "Trades", "Decisions", "Log", "Floor", "Past", "What if")
_LETTERED = {"Position": "Ctrl+Shift+P", "Search": "Ctrl+Shift+F"}
PAGE_KEYS = {title: f"Ctrl+{digit}" for digit, title in enumerate(_NUMBERED)} | _LETTERED
"""A key leads to the same page for every role, wherever that page stands."""

_OPERATOR = ("Wheel", "Classes", "Orders", "Crowd", "Position", "Decisions", "Search", "Floor", "Reports")
_SUPERVISOR = ("Decisions", "Search", "Classes", "Wheel", "Crowd", "Orders", "Floor", "Reports")
_ORDER: dict[Role | None, tuple[str, ...]] = {
    "specialist": ("Classes", "Orders", "Wheel", "Crowd", "Position", "Decisions", "Reports", "Floor"),
    "market_maker": ("Wheel", "Position", "Crowd", "Orders", "Decisions", "Reports", "Floor"),
    "floor_broker": ("Crowd", "Orders", "Wheel", "Reports", "Decisions", "Floor"),
    "book_official": ("Classes", "Orders", "Crowd", "Wheel", "Decisions", "Search", "Reports", "Floor"),
    "floor_official": _SUPERVISOR,
    "committee_member": _SUPERVISOR,
    "committee_chair": _SUPERVISOR,
    None: _OPERATOR,
}


def in_order(sections: list[str], role: Role | None) -> list[str]:
    """The first is the role's home. Any that the table leaves out come last."""
    order = _ORDER[role]
    return sorted(sections, key=lambda name: order.index(name) if name in order else len(order))
