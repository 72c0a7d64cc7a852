"""Follows a catalogue with Sickle while it changes, and prints the copy that it ends with."""

import sys
import threading
from collections.abc import Iterator

import requests
from sickle import Sickle
from sickle.oaiexceptions import NoRecordsMatch

OAI = "{http://www.openarchives.org/OAI/2.0/}"
MARC = "{http://www.loc.gov/MARC21/slim}"


def record(title: str, suppressed: bool = False) -> str:
    fields = [("245", "a", title), ("942", "n", str(int(suppressed)))]
    written = "".join(
        f'<datafield tag="{tag}" ind1=" " ind2=" "><subfield code="{code}">{text}</subfield>'
        "</datafield>"
        for tag, code, text in fields
    )
    return f"<record>{written}</record>"


def catalogue(url: str, count: int, changes: threading.Semaphore) -> None:
    """Adds, edits, suppresses and deletes records all over the list."""
    session = requests.Session()
    session.auth = ("710100/api", "api")
    for step in range(count):
        address = f"{url}/svc/bib/{step * 7 % count + 1}"
        match step % 4:
            case 0:
                reply = session.post(address, record(f"Edited {step}"))
            case 1:
                reply = session.delete(address)
            case 2:
                reply = session.post(address, record(f"Hidden {step}", suppressed=True))
            case _:
                reply = session.post(f"{url}/svc/new_bib", record(f"Added {step}"))
        reply.raise_for_status()
        changes.release()


def harvest(sickle: Sickle, copy: dict[int, str], since: str | None) -> Iterator[str]:
    """Takes each record into the copy, and gives the responseDate of its page."""
    try:
        records = sickle.ListRecords(metadataPrefix="marcxml", **({"from": since} if since else {}))
    except NoRecordsMatch:
        return
    for found in records:
        number = int(found.header.identifier.rpartition(":")[2])
        if found.deleted:
            copy.pop(number, None)
        else:
            copy[number] = found.xml.findtext(f".//{MARC}datafield[@tag='245']/{MARC}subfield")
        yield records.oai_response.xml.findtext(f"{OAI}responseDate")


def main(url: str, count: int) -> None:
    sickle = Sickle(f"{url}/cgi-bin/koha/oai.pl")
    assert sickle.Identify().deletedRecord == "persistent"
    assert [found.setSpec for found in sickle.ListSets()] == ["710100"]
    assert len(list(sickle.ListMetadataFormats())) == 4
    first = sickle.GetRecord(identifier="oai:marcsmith:1", metadataPrefix="oai_dc")
    assert first.metadata["title"] == ["Book 1"]

    copy: dict[int, str] = {}
    changes = threading.Semaphore(0)
    cataloguer = threading.Thread(target=catalogue, args=(url, count, changes))
    since = None
    for taken, date in enumerate(harvest(sickle, copy, None)):
        since = date
        if taken == 0:
            cataloguer.start()
        elif taken < count // 2:
            assert changes.acquire(timeout=60)
    cataloguer.join()
    # The last page's date is the later one to go on from, and so the harder test.
    for _ in harvest(sickle, copy, since):
        pass
    for number, title in sorted(copy.items()):
        print(number, title)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
