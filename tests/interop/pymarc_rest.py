"""Posts a record in each MARC type with pymarc, and reads them all back in each."""

import io
import sys

import pymarc
import requests

api = f"{sys.argv[1]}/api/v1"
session = requests.Session()
session.trust_env = False
login = {"grant_type": "client_credentials", "client_id": "api", "client_secret": "api"}
token = session.post(f"{api}/oauth/token", data=login).json()["access_token"]
session.headers["Authorization"] = f"Bearer {token}"

types = {
    "application/marc": (pymarc.Record.as_marc, pymarc.MARCReader),
    "application/marcxml+xml": (
        pymarc.record_to_xml,
        lambda body: pymarc.parse_xml_to_array(io.BytesIO(body), strict=True),
    ),
    "application/marc-in-json": (
        lambda record: record.as_json().encode(),
        lambda body: pymarc.JSONReader(body.decode()),
    ),
}

titles = {}
for media_type, (write, _) in types.items():
    title = f"Café & <smørrebrød> 東京 𝄞 {media_type}"
    record = pymarc.Record(leader="00000nam a2200000 a 4500")
    record.add_field(
        pymarc.Field("245", pymarc.Indicators("1", "0"), [pymarc.Subfield("a", title)])
    )
    reply = session.post(f"{api}/biblios", data=write(record), headers={"Content-Type": media_type})
    assert reply.status_code == 200, reply.text
    titles[reply.headers["Location"]] = title


def read(url, media_type):
    """The titles at an address and on the pages after it."""
    reply = session.get(url, headers={"Accept": media_type})
    assert reply.status_code == 200, reply.text
    found = [record["245"]["a"] for record in types[media_type][1](reply.content)]
    return found + (read(reply.links["next"]["url"], media_type) if "next" in reply.links else [])


for media_type in types:
    for url, title in titles.items():
        assert read(url, media_type) == [title], media_type
    assert read(f"{api}/biblios?_per_page=2", media_type) == list(titles.values()), media_type
print(f"{len(titles)} records, alone and listed, in {len(types)} types")
