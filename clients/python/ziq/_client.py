from __future__ import annotations

import json
import os
import selectors
import ssl
import weakref
from collections.abc import Sequence
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any
from urllib.parse import parse_qs, urlsplit

from ._errors import AccessError, ServerError, error_for
from ._local import LocalServer
from ._values import decoder, encode, parse_int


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
        values = {name: encode(value, name) for name, value in params.items()}
        body = json.dumps({"query": script, "params": values, "types": True})
        answer = self._send("POST", "/query", body.encode())
        return [decoder([shape])(rows) for shape, rows in zip(answer["types"], answer["results"])]

    def schema(self) -> str:
        """The schema's text."""
        return str(self._send("GET", "/schema")["text"])

    def close(self) -> None:
        """Closes the connections, and stops the server if this client started it."""
        self._release()

    def __enter__(self) -> Client:  # noqa: PYI034 (Self needs Python 3.11)
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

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

    def _send(self, method: str, route: str, body: bytes | None = None) -> Any:
        if not self._release.alive:
            raise ServerError("the client is closed")
        connection = self._connection()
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
            answer = json.loads(content, parse_int=parse_int if b"-0" in content else None)
            if response.status == 200:
                return answer
            raise error_for(response.status, answer["error"])
        except (ValueError, KeyError, TypeError) as error:
            message = f"{where} did not answer as ziq does (status {response.status})"
            raise ServerError(message, response.status) from error
