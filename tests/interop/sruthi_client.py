"""Pages through a search with sruthi, and prints each hit's biblionumber."""

import sys

import sruthi


def main(url: str) -> None:
    explained = sruthi.explain(url)
    assert explained.index["dc"]["title"] == "Title"
    assert explained.config["maximumRecords"] == 1000
    assert "marcxml" in explained.schema

    try:
        sruthi.searchretrieve(url, query="(")
    except sruthi.SruError as refusal:
        assert "info:srw/diagnostic/1/10" in str(refusal)
    else:
        raise AssertionError("a broken query was accepted")

    for record in sruthi.searchretrieve(url, query="title=annals"):
        print(record["extra"]["urn:marcsmith:sru:1:biblionumber"])


if __name__ == "__main__":
    main(sys.argv[1])
