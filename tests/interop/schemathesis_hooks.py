"""Teaches Schemathesis the MARC media types, so that it sends and checks those too."""

import json

import schemathesis

schemathesis.serializer.alias("application/marc-in-json", "application/json")
schemathesis.serializer.alias("application/marc", "application/octet-stream")


@schemathesis.deserializer("application/marc-in-json")
def read_marc_in_json(_context, response):
    return json.loads(response.content)
