"""zeep, asking for Danish. Arguments: the server's address, and a record with a fault."""

import sys

import requests
import zeep
from lxml import etree

base, record = sys.argv[1:3]

session = requests.Session()
session.trust_env = False
session.headers["Accept-Language"] = "da"
updater = zeep.Client(f"{base}/UpdateService/2.0?wsdl", transport=zeep.Transport(session=session))

result = updater.service.updateRecord(
    {
        "authentication": {"groupIdAut": "710100", "userIdAut": "netpunkt", "passwordAut": "test"},
        "schemaName": "bog",
        "bibliographicRecord": {
            "recordSchema": "info:lc/xmlns/marcxchange-v1",
            "recordPacking": "xml",
            "recordData": {"_value_1": [etree.fromstring(record)]},
        },
    }
)
for entry in result.messages.messageEntry:
    line = f"{result.updateStatus} {entry.code} {entry.ordinalPositionOfField} {entry.message}\n"
    sys.stdout.buffer.write(line.encode())
