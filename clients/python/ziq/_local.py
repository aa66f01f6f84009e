"""A ziq server that runs as a child of this process."""

from __future__ import annotations

import os
import secrets
import subprocess
import tempfile
from collections.abc import Sequence

from ._errors import ServerError

_STOP_SECONDS = 60


class LocalServer:
    def __init__(self, command: Sequence[str], arguments: Sequence[str]) -> None:
        self.token = secrets.token_hex(24)
        # It stops when its input closes, so it cannot outlive this process however that ends.
        words = [*command, "serve", "--port", "0", "--stop-with-stdin", *arguments]
        with tempfile.TemporaryFile() as messages:
            try:
                self._process = subprocess.Popen(
                    words,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=messages,
                    env={**os.environ, "ZIQ_TOKEN": self.token},
                    # Ctrl-C at a prompt is meant for the Python code, not for the database.
                    start_new_session=True,
                )
            except OSError as error:
                hint = "put ziq on the PATH, set ZIQ_BIN, or give command="
                message = f"cannot start {command[0]}: {error.strerror}"
                raise ServerError(message, details={"hint": hint}) from error
            assert self._process.stdout is not None
            first_line = self._process.stdout.readline().decode(errors="replace")
            if not first_line.startswith("Listening on "):
                self.stop()
                messages.seek(0)
                said = messages.read().decode(errors="replace").strip()
                raise ServerError(said or f"ziq ended with status {self._process.returncode}")
        self.url = first_line.split()[-1]

    def stop(self) -> None:
        try:
            self._process.communicate(timeout=_STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
