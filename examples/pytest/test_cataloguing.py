"""Tests as a team would write them. `build` and `save` stand for the team's own client."""

import json
from pathlib import Path
from typing import Any

import pytest
from pytest_marcsmith import Marcsmith, MarcsmithError

SERVICE = "/UpdateService/rest/api/v1"
MARC_IN_JSON = {"Accept": "application/marc-in-json"}

HERE = Path(__file__).parent


def build(marcsmith: Marcsmith, schema: str = "bog", tracking_id: str = "example") -> Any:
    request = {"schemaName": schema, "trackingId": tracking_id}
    return marcsmith.call("POST", f"{SERVICE}/openbuildservice", request)


def record_in(built: Any) -> str:
    return str(built["bibliographicRecordDTO"]["recordDataDTO"]["content"][0])


def save(marcsmith: Marcsmith, schema: str, record: str) -> Any:
    request = {
        "authenticationDTO": {
            "groupId": "710100",
            "userId": "tester",
            "password": "only-for-tests",
        },
        "schemaName": schema,
        "trackingId": "example",
        "bibliographicRecordDTO": {
            "recordSchema": "info:lc/xmlns/marcxchange-v1",
            "recordPacking": "xml",
            "recordDataDTO": {"content": [record]},
        },
    }
    return marcsmith.call("POST", f"{SERVICE}/updateservice", request)


@pytest.mark.parametrize("run", [1, 2])
def test_each_test_gets_the_same_number(marcsmith: Marcsmith, run: int) -> None:
    assert ">52000009<" in record_in(build(marcsmith)), f"in run {run}"


def test_the_fixtures_are_there(marcsmith: Marcsmith) -> None:
    record = marcsmith.call("GET", "/api/v1/public/biblios/1", headers=MARC_IN_JSON)
    assert "Havets fugle" in str(record)


def test_a_failure_on_demand(marcsmith: Marcsmith) -> None:
    marcsmith.fault("build", buildStatus="failed_internal_error")
    assert build(marcsmith)["buildStatusEnumDTO"] == "FAILED_INTERNAL_ERROR"
    assert build(marcsmith)["buildStatusEnumDTO"] == "OK"


def test_an_outage_lasts_until_it_is_cancelled(marcsmith: Marcsmith) -> None:
    marcsmith.fault("*", httpStatus=503, count=100)
    with pytest.raises(MarcsmithError, match="gave 503"):
        build(marcsmith)
    assert len(marcsmith.faults()) == 1
    marcsmith.cancel_faults()
    assert build(marcsmith)["buildStatusEnumDTO"] == "OK"


def test_what_the_client_sent(marcsmith: Marcsmith) -> None:
    build(marcsmith, tracking_id="order-17")
    build(marcsmith, tracking_id="order-18")
    [call] = marcsmith.journal(trackingId="order-17")
    assert (call["operation"], call["schema"]) == ("build", "bog")


@pytest.mark.parametrize("run", [1, 2])
def test_a_saved_record_matches_its_snapshot(marcsmith: Marcsmith, run: int) -> None:
    marcsmith.pin_clock("2026-01-05T09:30:00Z")
    book = (HERE / "book.xml").read_text("utf-8")
    assert save(marcsmith, "bog", book)["updateStatusEnumDTO"] == "OK"
    saved = marcsmith.call("GET", "/api/v1/record/870970/52000009?exclude-attribute=content")
    assert saved == json.loads((HERE / "saved_book.json").read_text("utf-8")), f"in run {run}"
