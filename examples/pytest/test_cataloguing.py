"""Tests as a team would write them. `build` stands for the team's own client."""

import json
from pathlib import Path
from typing import Any

import pytest
from conftest import Marcsmith

HERE = Path(__file__).parent


def build(marcsmith: Marcsmith, tracking_id: str = "example") -> Any:
    request = {"schemaName": "bog", "trackingId": tracking_id}
    return marcsmith.call("POST", "/UpdateService/rest/api/v1/openbuildservice", request)


@pytest.mark.parametrize("run", [1, 2])
def test_each_test_gets_the_same_number(marcsmith: Marcsmith, run: int) -> None:
    record = build(marcsmith)["bibliographicRecordDTO"]["recordDataDTO"]["content"][0]
    assert ">10000009<" in record, f"in run {run}"


def test_the_fixtures_are_there(marcsmith: Marcsmith) -> None:
    assert "Havets fugle" in str(marcsmith.call("GET", "/api/v1/public/biblios/1"))


def test_a_failure_on_demand(marcsmith: Marcsmith) -> None:
    fault = {"operation": "build", "buildStatus": "failed_internal_error"}
    marcsmith.call("POST", "/_test/faults", fault)
    assert build(marcsmith)["buildStatusEnumDTO"] == "FAILED_INTERNAL_ERROR"
    assert build(marcsmith)["buildStatusEnumDTO"] == "OK"


def test_what_the_client_sent(marcsmith: Marcsmith) -> None:
    build(marcsmith, "order-17")
    [call] = marcsmith.call("GET", "/_test/requests?trackingId=order-17")
    assert (call["operation"], call["schema"]) == ("build", "bog")


@pytest.mark.parametrize("run", [1, 2])
def test_a_saved_record_matches_its_snapshot(marcsmith: Marcsmith, run: int) -> None:
    marcsmith.call("POST", "/_test/clock", {"now": "2026-01-05T09:30:00Z"})
    request = {
        "authenticationDTO": {"groupId": "710100", "userId": "netpunkt", "password": "test"},
        "schemaName": "bog",
        "trackingId": "snapshot",
        "bibliographicRecordDTO": {
            "recordSchema": "info:lc/xmlns/marcxchange-v1",
            "recordPacking": "xml",
            "recordDataDTO": {"content": [(HERE.parent / "bog.xml").read_text("utf-8")]},
        },
    }
    marcsmith.call("POST", "/UpdateService/rest/api/v1/updateservice", request)
    saved = marcsmith.call("GET", "/api/v1/record/870970/10000009?exclude-attribute=content")
    assert saved == json.loads((HERE / "saved_book.json").read_text("utf-8")), f"in run {run}"
