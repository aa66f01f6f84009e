"""From a script and Python's values to a request."""

from __future__ import annotations

import dataclasses
import json
import math
import numbers
from base64 import b64encode
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time, timezone
from decimal import Decimal
from typing import Any, Union
from uuid import UUID

_Path = list[Union[str, int]]

_MOST_DEPTH = 128
#: No ZiQL value has such a key, so an object with it is refused, unless only its id is read.
_NO_VALUE = {"\ud800": None}


def _decimal(value: Decimal) -> Any:
    """A number suits any numeric member, but only text keeps more digits than a float has."""
    if not value.is_finite():
        return str(float(value))
    near = float(value)
    if Decimal(repr(near)) != value or abs(near) >= 2**53:
        return str(value)
    return int(near) if near.is_integer() else near


class _Encoder:
    def __init__(self) -> None:
        #: Where the texts are that stand for bytes.
        self.bytes: list[_Path] = []

    def parameter(self, value: Any, path: _Path) -> Any:
        """An entity stands for its id, even if it leads back to itself or holds other things."""
        known = len(self.bytes)
        try:
            return self.value(value, path)
        except TypeError:
            if not (isinstance(value, Mapping) and "id" in value):
                raise
            del self.bytes[known:]
            return {"id": str(value["id"]), **_NO_VALUE}

    def value(self, value: Any, path: _Path) -> Any:
        if value is None or isinstance(value, (bool, str)):
            return value
        if isinstance(value, numbers.Integral):
            return int(value)
        if isinstance(value, numbers.Real):
            return float(value) if math.isfinite(value) else str(float(value))
        if isinstance(value, Decimal):
            return _decimal(value)
        if isinstance(value, datetime) and value.utcoffset() is not None:
            return value.astimezone(timezone.utc).isoformat()
        if isinstance(value, (date, time)):
            return value.isoformat()
        if isinstance(value, UUID):
            return str(value)
        if isinstance(value, (bytes, bytearray, memoryview)):
            self.bytes.append(path)
            return b64encode(value).decode()
        return self._nested(value, path)

    def _nested(self, value: Any, path: _Path) -> Any:
        name = f"${path[0]}"
        if len(path) > _MOST_DEPTH:
            raise TypeError(f"{name} holds itself, or is nested too deeply")
        if dataclasses.is_dataclass(value) and not isinstance(value, type):
            value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        if isinstance(value, Mapping):
            if not all(isinstance(key, str) for key in value):
                raise TypeError(f"{name} has a key that is not text")
            return {key: self.value(value[key], [*path, key]) for key in value}
        if isinstance(value, Iterable):
            encode = self.parameter if len(path) == 1 else self.value
            return [encode(item, [*path, i]) for i, item in enumerate(value)]
        verb = "is" if len(path) == 1 else "holds"
        raise TypeError(f"{name} {verb} a {type(value).__name__}, which is not a ZiQL value")


def request_body(script: str, params: Mapping[str, Any], **more: Any) -> bytes:
    encoder = _Encoder()
    values = {name: encoder.parameter(value, [name]) for name, value in params.items()}
    if encoder.bytes:
        more["bytes"] = encoder.bytes
    return json.dumps({"query": script, "params": values, **more}).encode()
