from __future__ import annotations

from typing import Any


class Error(Exception):
    """Every failure of ziq or of the way to it."""

    def __init__(
        self, message: str, status: int | None = None, details: dict[str, Any] | None = None
    ) -> None:
        super().__init__(message)
        details = details or {}
        #: The cause, on one line.
        self.message = message
        #: The HTTP status, if the server answered.
        self.status = status
        #: The kind of failure, such as "syntax", "constraint" or "cancelled".
        self.code: str = details.get("code", "io")
        #: The place in the script, from 1.
        self.line: int | None = details.get("line")
        self.column: int | None = details.get("column")
        #: The rule of the schema that a write broke, such as "unique", and whose rule it is.
        self.kind: str | None = details.get("kind")
        self.struct: str | None = details.get("struct")
        self.members: list[str] = details.get("members", [])
        #: What to do about it.
        self.hint: str | None = details.get("hint")
        #: How many statements had ended before the failure. Their writes stay.
        self.completed: int = details.get("completed", 0)

    def __str__(self) -> str:
        place = "" if self.line is None else f" (line {self.line}, column {self.column})"
        return self.message + place + ("" if self.hint is None else f"; {self.hint}")


class QueryError(Error):
    """The script is wrong, broke a constraint, or passed a limit on its size or time."""


class AccessError(Error):
    """The token is wrong, or does not allow this."""


class ServerError(Error):
    """The server could not be started or reached, is busy, or failed."""


def error_for(status: int, details: dict[str, Any]) -> Error:
    if status in (400, 413, 504):
        return QueryError(details["message"], status, details)
    if status in (401, 403, 429):
        return AccessError(details["message"], status, details)
    return ServerError(details["message"], status, details)
