"""Checks that pymarc finds the same records in a folder's four files, and prints how many."""

import sys
from pathlib import Path

import pymarc

folder = Path(sys.argv[1])
expected = [record.as_dict() for record in pymarc.MARCReader((folder / "original").read_bytes())]
readers = {
    "iso2709": pymarc.MARCReader((folder / "iso2709").read_bytes()),
    "marcxml": pymarc.parse_xml_to_array(str(folder / "marcxml"), strict=True),
    "json": pymarc.JSONReader((folder / "json").read_text(encoding="utf-8")),
}
for name, records in readers.items():
    for number, (record, original) in enumerate(zip(records, expected, strict=True), 1):
        assert record.as_dict() == original, f"{name}: record {number} differs"
print(len(expected))
