from __future__ import annotations

import json
import os
import selectors
import ssl
import weakref
from collections.abc import Sequence
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any, Callable, TypeVar
from urllib.parse import parse_qs, urlsplit

from ._errors import AccessError, ServerError, error_for
from ._frames import Reader, installed_reader, pandas_reader, polars_reader
from ._local import LocalServer
from ._parameters import request_body
from ._results import results_in

_T = TypeVar("_T")


def _is_dropped(connection: HTTPConnection) -> bool:
    """An idle connection has something to read only if the server has closed it."""
    if connection.sock is None:
        return True
    with selectors.DefaultSelector() as selector:
        selector.register(connection.sock, selectors.EVENT_READ)
        return bool(selector.select(0))


def _release(idle: list[HTTPConnection], servers: list[LocalServer]) -> None:
    while idle:
        idle.pop().close()
    while servers:
        servers.pop().stop()


class Client:
    """A ziq database, behind `ziq serve`. Threads may share one client."""

    def __init__(
        self,
        url: str,
        token: str | None = None,
        *,
        timeout: float | None = None,
        ssl_context: ssl.SSLContext | None = None,
    ) -> None:
        """Connects to a URL. The token is by default the URL's `#token=`, or else ZIQ_TOKEN."""
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname:
            shown = url.partition("#")[0]
            raise ValueError(f"{shown!r} is not an http or https URL; Client.open takes a path")
        token = token or parse_qs(parts.fragment).get("token", [os.environ.get("ZIQ_TOKEN")])[0]
        if not token or not (token.isascii() and token.isprintable()):
            hint = "give the server's token, or set ZIQ_TOKEN"
            raise AccessError("the token is missing, or not printable ASCII", None, {"hint": hint})
        self._parts = parts
        self._headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        self._timeout = timeout
        self._ssl_context = ssl_context
        self._idle: list[HTTPConnection] = []
        self._servers: list[LocalServer] = []
        self._release = weakref.finalize(self, _release, self._idle, self._servers)

    @classmethod
    def open(
        cls,
        path: str | os.PathLike[str],
        *,
        read_only: bool = False,
        timeout: float = 3600,
        command: str | os.PathLike[str] | Sequence[str] | None = None,
    ) -> Client:
        """Starts a ziq of its own on a database, and stops it on closing.

        `timeout` is the seconds that a script may run. `command` is by default ZIQ_BIN, or ziq.
        """
        command = command or os.environ.get("ZIQ_BIN") or "ziq"
        words = [os.fspath(command)] if isinstance(command, (str, os.PathLike)) else command
        arguments = [f"--db={os.fspath(path)}", f"--timeout={timeout:f}", "--max-body=256MB"]
        server = LocalServer(words, arguments + ["--read-only"] * read_only)
        client = cls(server.url, server.token)
        client._servers.append(server)
        return client

    def run(self, script: str, /, **params: Any) -> list[Any]:
        """Runs a script and returns its last result: a GRAB's `Row`s, or the UUIDs of a write."""
        results = self.run_all(script, **params)
        return results[-1] if results else []

    def run_all(self, script: str, /, **params: Any) -> list[list[Any]]:
        """Runs a script and returns one result for each statement."""
        return self._send("/query", request_body(script, params, types=True), results_in)

    def frame(self, script: str, /, **params: Any) -> Any:
        """The last result as a pandas frame if pandas and pyarrow are installed, else as Polars'."""
        return self._frame(installed_reader(), script, params)

    def pandas(self, script: str, /, **params: Any) -> Any:
        """The last result as a pandas frame. It needs pyarrow too."""
        return self._frame(pandas_reader(), script, params)

    def polars(self, script: str, /, **params: Any) -> Any:
        """The last result as a Polars frame."""
        return self._frame(polars_reader(), script, params)

    def schema(self) -> str:
        """The schema's text."""
        return self._send("/schema", None, lambda content: str(json.loads(content)["text"]))

    def close(self) -> None:
        """Closes the connections, and stops the server if this client started it."""
        self._release()

    def __enter__(self) -> Client:  # noqa: PYI034 (Self needs Python 3.11)
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _frame(self, read: Reader, script: str, params: dict[str, Any]) -> Any:
        return read(self._send("/query", request_body(script, params, format="arrow"), bytes))

    def _connection(self) -> HTTPConnection:
        try:
            while _is_dropped(connection := self._idle.pop()):
                connection.close()
            return connection
        except IndexError:
            host = self._parts.netloc.rpartition("@")[2]
        if self._parts.scheme == "http":
            return HTTPConnection(host, timeout=self._timeout)
        return HTTPSConnection(host, timeout=self._timeout, context=self._ssl_context)

    def _send(self, route: str, body: bytes | None, read: Callable[[bytes], _T]) -> _T:
        if not self._release.alive:
            raise ServerError("the client is closed")
        connection = self._connection()
        method = "GET" if body is None else "POST"
        where = f"{connection.host}:{connection.port}"
        # Nothing is sent twice: a write whose answer was lost may have been committed.
        try:
            connection.request(method, self._parts.path.rstrip("/") + route, body, self._headers)
            response = connection.getresponse()
            content = response.read()
        except BaseException as error:
            connection.close()
            if isinstance(error, (OSError, HTTPException)):
                raise ServerError(f"no answer came from {where}: {error}") from error
            raise
        self._idle.append(connection)
        try:
            if response.status == 200:
                return read(content)
            raise error_for(response.status, json.loads(content)["error"])
        except (ValueError, KeyError, TypeError) as error:
            message = f"{where} did not answer as ziq does (status {response.status})"
            raise ServerError(message, response.status) from error
