"""From an answer's JSON to Python's values."""

from __future__ import annotations

import json
from base64 import b64decode
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, Callable
from uuid import UUID

from ._row import Row


def _padded(text: str) -> str:
    """Before Python 3.11, fromisoformat takes only three or six digits of a fraction."""
    whole, _, fraction = text.partition(".")
    return f"{whole}.{fraction:0<6}"


def _any(value: Any) -> Any:
    if isinstance(value, dict):
        return Row((name, _any(inner)) for name, inner in value.items())
    if isinstance(value, list):
        return [_any(item) for item in value]
    return float(value) if isinstance(value, Decimal) else value


_SCALARS: dict[str, Callable[[Any], Any]] = {
    "int": int,
    "float": float,
    "decimal": Decimal,
    "bytes": b64decode,
    "any": _any,
    "uuid": UUID,
    "date": date.fromisoformat,
    "time": lambda text: time.fromisoformat(_padded(text)),
    "datetime": lambda text: datetime.fromisoformat(_padded(text[:-1]) + "+00:00"),
}


def _decoder(shape: Any) -> Callable[[Any], Any]:
    """Converts values of a type as the server describes it."""
    if isinstance(shape, list):
        item = _decoder(shape[0])
        return lambda values: None if values is None else [item(value) for value in values]
    if isinstance(shape, dict):
        read = {name: _decoder(inner) for name, inner in shape.items()}
        # A union has only one of its fields.
        return lambda row: None if row is None else Row((n, read[n](row[n])) for n in row)
    convert = _SCALARS.get(shape.partition("(")[0])
    if convert is None:
        return lambda value: value
    return lambda value: None if value is None else convert(value)


def _parse_int(digits: str) -> int | float:
    """JSON has one kind of number, and only a float can be -0."""
    return -0.0 if digits == "-0" else int(digits)


def results_in(content: bytes) -> list[list[Any]]:
    answer = json.loads(
        content,
        parse_int=_parse_int if b"-0" in content else None,
        parse_float=Decimal if b'"decimal(' in content else None,
    )
    return [_decoder([shape])(rows) for shape, rows in zip(answer["types"], answer["results"])]
