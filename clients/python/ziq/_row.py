from __future__ import annotations

import dis
import sys
from types import FrameType
from typing import Any

_METHODS = frozenset(dir(dict))


def _wants_method(caller: FrameType) -> bool:
    """Whether an attribute is being fetched to be called, which no member's value can be."""
    # The JSON encoder calls items() from C, where there is no instruction to look at.
    if caller.f_globals.get("__name__", "").endswith("json.encoder"):
        return True
    code, argument = caller.f_code.co_code[caller.f_lasti : caller.f_lasti + 2]
    if sys.version_info >= (3, 12):
        return dis.opname[code] == "LOAD_ATTR" and argument & 1 == 1
    return dis.opname[code] == "LOAD_METHOD"


class Row(dict[str, Any]):
    """An entity, a group or a nested object: a dict whose members are also attributes.

    If a member is named like a method, `order.items` is the member and `order.items()` the method.
    """

    __slots__ = ()

    def __getattribute__(self, name: str) -> Any:
        is_member = name in self and not name.startswith("__")
        if is_member and not (name in _METHODS and _wants_method(sys._getframe(1))):
            return self[name]
        return super().__getattribute__(name)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"this row has no member {name!r}; it has {', '.join(self)}")

    def __dir__(self) -> list[str]:
        return [*self, *super().__dir__()]

    def __reduce__(self) -> tuple[Any, ...]:
        return Row, (list(dict.items(self)),)
