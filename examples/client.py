"""Gets a template for a book, with a SOAP client generated from the WSDL at this address."""

import sys

import zeep

client = zeep.Client(sys.argv[1])  # type: ignore[no-untyped-call]
empty = {"recordSchema": "info:lc/xmlns/marcxchange-v1", "recordPacking": "xml", "recordData": {}}
reply = client.service.build({"schemaName": "bog", "bibliographicRecord": empty})

print(reply.buildStatus)
for field in reply.bibliographicRecord.recordData._value_1[0].iterfind("{*}datafield"):
    print(field.get("tag"), *(f"*{part.get('code')} {part.text or '_'}" for part in field))
