"""Queries, answers and updates as JSON."""

from fractions import Fraction
from functools import cache, reduce
from operator import or_
from typing import Any, TypeVar, get_args

import msgspec

from terminal.floor.prices import Price, read_price
from terminal.floor.refusal import Refusal
from terminal.views.document import DocumentTable
from terminal.views.queries import QUERIES, Query
from terminal.views.updates import Update

A = TypeVar("A")


def _plain(value: object) -> object:
    if isinstance(value, DocumentTable):
        return value.to_wire()
    if isinstance(value, Fraction):
        return str(value)
    raise NotImplementedError(f"{type(value).__name__} is not plain data.")


def _restored(kind: type, value: Any) -> object:
    if kind is Price:
        return read_price(kind, value)
    return DocumentTable.from_wire(value) if kind is DocumentTable else kind(value)


@cache
def _decoder(kind: Any) -> msgspec.json.Decoder[Any]:
    return msgspec.json.Decoder(kind, dec_hook=_restored)


_encoder = msgspec.json.Encoder(enc_hook=_plain)
_ANY_QUERY: Any = reduce(or_, QUERIES.values())


def encode(value: object) -> bytes:
    """A query, an answer or an update."""
    return _encoder.encode(value)


def decode_query(data: bytes | str) -> Query[Any]:
    """Raises Refusal for anything that is not a known query within its limits."""
    try:
        query: Query[Any] = _decoder(_ANY_QUERY).decode(data)
    except (msgspec.DecodeError, RecursionError, UnicodeError) as error:
        raise Refusal("bad_query", f"The host cannot read this query: {error}.") from None
    return query


def answer_type(request: object) -> Any:
    """Of a query or a control."""
    return get_args(vars(type(request))["__orig_bases__"][0])[0]


def decode_answer(query: Query[A], data: bytes | str) -> A:
    answer: A = _decoder(answer_type(query)).decode(data)
    return answer


def decode_update(data: bytes | str) -> Update:
    update: Update = _decoder(Update).decode(data)
    return update
