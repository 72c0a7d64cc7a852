"""Starts a server, and works its test controls."""

import json
import os
import re
import shutil
import subprocess
import sysconfig
import urllib.error
import urllib.parse
import urllib.request
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

# The server is on this machine, so a proxy that the environment names must not be used.
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))
_TIMEOUT_SECONDS = 60


class MarcsmithError(Exception):
    """The server did not start, or it refused a call."""


@dataclass(frozen=True)
class Marcsmith:
    """A running server."""

    url: str
    """Its address, such as `http://127.0.0.1:41235`."""

    @property
    def build_url(self) -> str:
        """The SOAP build service. Add `?wsdl` for its WSDL."""
        return f"{self.url}/CatalogingBuildServices/OpenBuild"

    @property
    def update_url(self) -> str:
        """The SOAP update service. Add `?wsdl` for its WSDL."""
        return f"{self.url}/UpdateService/2.0"

    def reset(self) -> None:
        """Go back to the start: the fixtures, the first number, a free clock and no faults."""
        self.call("POST", "/_test/reset")

    def fault(self, operation: str, **keys: object) -> None:
        """Order a fault, with the keys of `POST /_test/faults`, such as `httpStatus=503`."""
        self.call("POST", "/_test/faults", {"operation": operation, **keys})

    def faults(self) -> list[dict[str, Any]]:
        """The faults that no call has met yet."""
        return list(self.call("GET", "/_test/faults"))

    def cancel_faults(self) -> None:
        self.call("DELETE", "/_test/faults")

    def pin_clock(self, now: datetime | str) -> None:
        """Stamp and judge records by this time. Without a time zone it is in UTC."""
        self.call("POST", "/_test/clock", {"now": now if isinstance(now, str) else now.isoformat()})

    def free_clock(self) -> None:
        self.call("DELETE", "/_test/clock")

    def journal(self, **filters: str | int | bool) -> list[dict[str, Any]]:
        """The latest calls, oldest first, by the filters of `GET /_test/requests`."""
        query = {
            name: json.dumps(value) if isinstance(value, bool) else value
            for name, value in filters.items()
        }
        return list(self.call("GET", f"/_test/requests?{urllib.parse.urlencode(query)}"))

    def call(
        self, method: str, path: str, body: object = None, headers: Mapping[str, str] | None = None
    ) -> Any:
        """Send `body` as JSON, and give the JSON that comes back, or `None` for an empty reply."""
        data = None if body is None else json.dumps(body).encode()
        sent = {"Content-Type": "application/json", "Accept": "application/json", **(headers or {})}
        request = urllib.request.Request(self.url + path, data, sent, method=method)
        try:
            with _DIRECT.open(request, timeout=_TIMEOUT_SECONDS) as reply:
                return json.loads(reply.read() or "null")
        except urllib.error.HTTPError as refusal:
            with refusal:
                cause = refusal.read().decode(errors="replace").strip()
            raise MarcsmithError(f"{method} {path} gave {refusal.code}: {cause}") from None


@contextmanager
def serve(*flags: str, cwd: Path | None = None) -> Iterator[Marcsmith]:
    """Run a server in memory, on a free port. Its log goes to standard error."""
    command = [_program(), "serve", "--ephemeral", "--listen=127.0.0.1:0", *flags]
    with subprocess.Popen(command, cwd=cwd, stdout=subprocess.PIPE, encoding="utf-8") as process:
        try:
            assert process.stdout is not None
            address = re.search(r"https?://\S+", process.stdout.readline())
            if address is None:
                raise MarcsmithError("marcsmith did not start; its standard error says why")
            yield Marcsmith(address[0])
        finally:
            # It has nothing to save, and a clean stop would wait for replies that are delayed.
            process.kill()


def _program() -> str:
    # The wheel's own binary comes first, and is found even if its environment is not activated.
    path = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    name = os.environ.get("MARCSMITH") or "marcsmith"
    if found := shutil.which(name, path=path):
        return os.path.abspath(found)
    raise MarcsmithError(f"there is no program {name}; set MARCSMITH to the binary's path")
