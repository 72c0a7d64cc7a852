"""zeep, from the served WSDLs. Arguments: the server's address, and a record with @ID@ for its number."""

import sys

import requests
import zeep
from lxml import etree
from zeep.wsse.username import UsernameToken

MARCX = "info:lc/xmlns/marcxchange-v1"
LOGIN = {"groupIdAut": "710100", "userIdAut": "netpunkt", "passwordAut": "test"}
base, filled = sys.argv[1:3]

session = requests.Session()
session.trust_env = False
transport = zeep.Transport(session=session)
wsse = UsernameToken("710100/netpunkt", "test")
builder = zeep.Client(
    f"{base}/CatalogingBuildServices/OpenBuild?wsdl", transport=transport, wsse=wsse
)
updater = zeep.Client(f"{base}/UpdateService/2.0?wsdl", transport=transport)


def bibliographic(*content):
    return {
        "recordSchema": MARCX,
        "recordPacking": "xml",
        "recordData": {"_value_1": list(content)},
    }


schemas = updater.service.getSchemas({"authentication": LOGIN})
print("schemas", schemas.updateStatus, any(it.schemaName == "bog" for it in schemas.schema))

built = builder.service.build({"schemaName": "bog", "bibliographicRecord": bibliographic()})
number = built.bibliographicRecord.recordData._value_1[0].findtext(f".//{{{MARCX}}}subfield")
print("build", built.buildStatus, number)

for title in ("Første", "Anden udgave", ""):
    record = etree.fromstring(filled.replace("@ID@", number).replace("@TITLE@", title))
    request = {
        "authentication": LOGIN,
        "schemaName": "bog",
        "bibliographicRecord": bibliographic(record),
    }
    result = updater.service.updateRecord(request)
    places = (
        [it.ordinalPositionOfField for it in result.messages.messageEntry]
        if result.messages
        else []
    )
    print("update", result.updateStatus, *places)
