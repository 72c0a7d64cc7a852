#!/usr/bin/env python3
"""Generate the MARC-8 table from the Library of Congress's codetables.xml.

Usage: tools/marc8_table.py codetables.xml src/marc/charset/marc8.bin

The table is a sorted run of seven-byte entries, which the decoder searches where it lies:
the set's final byte, the code in three bytes, and the code point in three bytes. The top bit of
the code point marks a combining character. Zero is a code that stands for nothing in Unicode.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

COMBINING = 0x800000


def entries(code_tables: Path) -> Iterator[bytes]:
    for character_set in ElementTree.parse(code_tables).iter("characterSet"):
        final = bytes.fromhex(character_set.attrib["ISOcode"])
        for code in character_set.iter("code"):
            # A set can be called into either half of the byte range, so the top bit says nothing.
            marc = int(code.findtext("marc", ""), 16) & 0x7F7F7F
            point = int(code.findtext("ucs", "").strip() or "0", 16)
            if code.findtext("isCombining") == "true":
                point |= COMBINING
            yield final + marc.to_bytes(3, "big") + point.to_bytes(3, "big")


def main() -> None:
    parser = argparse.ArgumentParser(description="Generate the MARC-8 table.")
    parser.add_argument("code_tables", type=Path)
    parser.add_argument("table", type=Path)
    arguments = parser.parse_args()
    arguments.table.write_bytes(b"".join(sorted(entries(arguments.code_tables))))


if __name__ == "__main__":
    main()
