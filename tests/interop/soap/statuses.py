"""zeep orders each build status and then builds. Arguments: the server's address, and the statuses."""

import sys

import requests
import zeep

EMPTY = {
    "recordSchema": "info:lc/xmlns/marcxchange-v1",
    "recordPacking": "xml",
    "recordData": {"_value_1": []},
}
base, *statuses = sys.argv[1:]
session = requests.Session()
session.trust_env = False
client = zeep.Client(
    f"{base}/CatalogingBuildServices/OpenBuild?wsdl", transport=zeep.Transport(session=session)
)

for status in statuses:
    session.post(
        f"{base}/_test/faults", json={"operation": "build", "buildStatus": status}
    ).raise_for_status()
    result = client.service.build({"schemaName": "bog", "bibliographicRecord": EMPTY})
    print(result.buildStatus, int(result.bibliographicRecord is not None))
