"""zeep saves a record once under each tracking id. Arguments: the server's address, the record, and the ids."""

import sys

import requests
import zeep
from lxml import etree

LOGIN = {"groupIdAut": "710100", "userIdAut": "netpunkt", "passwordAut": "test"}
base, record, *tracking_ids = sys.argv[1:]
session = requests.Session()
session.trust_env = False
client = zeep.Client(f"{base}/UpdateService/2.0?wsdl", transport=zeep.Transport(session=session))

for tracking_id in tracking_ids:
    result = client.service.updateRecord(
        {
            "authentication": LOGIN,
            "schemaName": "bog",
            "bibliographicRecord": {
                "recordSchema": "info:lc/xmlns/marcxchange-v1",
                "recordPacking": "xml",
                "recordData": {"_value_1": [etree.fromstring(record)]},
            },
            "trackingId": tracking_id,
        }
    )
    print(tracking_id, result.updateStatus)
    for entry in result.messages.messageEntry if result.messages else []:
        print(entry.type, entry.code, entry.ordinalPositionOfField, entry.message)
