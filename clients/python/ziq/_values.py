"""Between Python's values and JSON."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time, timezone
from typing import Any, Callable
from uuid import UUID


class Row(dict[str, Any]):
    """An entity or a group: a dict whose members are also attributes.

    A member wins over a method of the same name, so `order.items` is the order's items.
    """

    __slots__ = ()

    def __getattribute__(self, name: str) -> Any:
        if name in self and not name.startswith("__"):
            return self[name]
        return super().__getattribute__(name)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"this row has no member {name!r}; it has {', '.join(self)}")

    def __dir__(self) -> list[str]:
        return [*self, *super().__dir__()]

    def __reduce__(self) -> tuple[Any, ...]:
        return Row, (list(dict.items(self)),)


def _padded(text: str) -> str:
    """Before Python 3.11, fromisoformat takes only three or six digits of a fraction."""
    whole, _, fraction = text.partition(".")
    return f"{whole}.{fraction:0<6}"


_SCALARS: dict[str, Callable[[Any], Any]] = {
    "int": int,
    "float": float,
    "uuid": UUID,
    "date": date.fromisoformat,
    "time": lambda text: time.fromisoformat(_padded(text)),
    "datetime": lambda text: datetime.fromisoformat(_padded(text[:-1]) + "+00:00"),
}


def decoder(shape: Any) -> Callable[[Any], Any]:
    """Converts values of a type as the server describes it."""
    if isinstance(shape, list):
        item = decoder(shape[0])
        return lambda values: None if values is None else [item(value) for value in values]
    if isinstance(shape, dict):
        members = [(name, decoder(inner)) for name, inner in shape.items()]
        return lambda row: None if row is None else Row((n, read(row[n])) for n, read in members)
    convert = _SCALARS.get(shape)
    if convert is None:
        return lambda value: value
    return lambda value: None if value is None else convert(value)


def parse_int(digits: str) -> int | float:
    """JSON has one kind of number, and only a float can be -0."""
    return -0.0 if digits == "-0" else int(digits)


def encode(value: Any, name: str) -> Any:
    """A parameter as JSON can hold it."""
    if value is None or isinstance(value, (bool, str)):
        return value
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Real):
        return float(value) if math.isfinite(value) else str(float(value))
    if isinstance(value, datetime) and value.utcoffset() is not None:
        return value.astimezone(timezone.utc).isoformat()
    if isinstance(value, (date, time)):
        return value.isoformat()
    if isinstance(value, UUID):
        return str(value)
    if isinstance(value, Mapping):
        if "id" in value:
            return {"id": str(value["id"])}
        raise TypeError(f"${name} is a row without its id; name id among the query's members")
    if isinstance(value, Iterable) and not isinstance(value, (bytes, bytearray)):
        return [encode(item, name) for item in value]
    raise TypeError(f"${name} is a {type(value).__name__}, which is not a ZiQL value")
