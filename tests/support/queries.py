"""Make up arguments for every query, from the names and types of its fields."""

from datetime import date
from itertools import islice, product
from typing import Literal, get_args, get_origin

from msgspec import NODEFAULT
from msgspec.structs import fields

MOST_COMBINATIONS = 60


def variations(kind, values):
    """Queries of this kind. `values` gives those to try for a field, by its name or else by its type."""
    choices = {field.name: _choices(kind, field, values) for field in fields(kind)}
    combinations = list(islice(product(*choices.values()), 50 * MOST_COMBINATIONS))
    step = -(-len(combinations) // MOST_COMBINATIONS) | 1  # Odd, so that it does not keep in step with a field of two.
    return [kind(**dict(zip(choices, each, strict=True))) for each in combinations[::step]]


def _choices(kind, field, values):
    plain = _plain_types(field.type)
    has_default = field.default is not NODEFAULT or field.default_factory is not NODEFAULT
    default = [field.default if field.default is not NODEFAULT else field.default_factory()] if has_default else []
    named = [value for value in values.get(field.name, ()) if type(value) in plain or not plain & {int, str, date}]
    if get_origin(field.type) is Literal:
        return get_args(field.type)
    if bool in plain:
        return [False, True]
    found = default + named or [value for each in plain for value in values.get(each, ())]
    assert found, f"Give some values for {kind.__name__}.{field.name} in the test."
    return found


def _plain_types(annotation):
    if isinstance(annotation, type) and not get_args(annotation):
        return {annotation}
    if get_origin(annotation) in (tuple, list, dict, frozenset):
        return {get_origin(annotation)}
    return set().union(
        *(_plain_types(each) for each in get_args(annotation) if isinstance(each, type) or get_args(each))
    )
