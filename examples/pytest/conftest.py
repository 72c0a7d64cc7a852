"""Starts one marcsmith for the whole test run, and resets it before each test."""

import json
import os
import re
import subprocess
import urllib.request
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pytest

DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


@dataclass
class Marcsmith:
    url: str

    def call(self, method: str, path: str, body: object = None) -> Any:
        data = None if body is None else json.dumps(body).encode()
        headers = {"Content-Type": "application/json", "Accept": "application/marc-in-json"}
        request = urllib.request.Request(self.url + path, data, headers, method=method)
        with DIRECT.open(request, timeout=30) as reply:
            return json.loads(reply.read() or "null")


@pytest.fixture(scope="session")
def server() -> Iterator[Marcsmith]:
    program = os.environ.get("MARCSMITH", "marcsmith")
    fixtures = str(Path(__file__).with_name("fixtures"))
    command = [program, "serve", "--ephemeral", "--listen=127.0.0.1:0", "--fixtures", fixtures]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout is not None
            address = re.search(r"http://\S+", process.stdout.readline())
            assert address, "marcsmith did not start; its standard error says why"
            yield Marcsmith(address[0])
        finally:
            process.terminate()


@pytest.fixture
def marcsmith(server: Marcsmith) -> Marcsmith:
    server.call("POST", "/_test/reset")
    return server
