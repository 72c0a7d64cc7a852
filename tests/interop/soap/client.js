// node-soap, from the served WSDLs. The arguments are those of client.py.

import soap from "soap";

const [base, filled] = process.argv.slice(2);
const authentication = { groupIdAut: "710100", passwordAut: "test", userIdAut: "netpunkt" };
const builder = await soap.createClientAsync(`${base}/CatalogingBuildServices/OpenBuild?wsdl`);
const updater = await soap.createClientAsync(`${base}/UpdateService/2.0?wsdl`);
builder.addSoapHeader({ authentication }, "", "cat", "http://oss.dbc.dk/ns/catalogingBuild");

const bibliographic = (recordData) => ({ recordSchema: "info:lc/xmlns/marcxchange-v1", recordPacking: "xml", recordData });

const [{ getSchemasResult }] = await updater.getSchemasAsync({ getSchemasRequest: { authentication } });
const hasBog = getSchemasResult.schema.some((schema) => schema.schemaName === "bog");
console.log("schemas", getSchemasResult.updateStatus, hasBog ? "True" : "False");

const [{ buildResult }] = await builder.buildAsync({ buildRequest: { schemaName: "bog", bibliographicRecord: bibliographic({}) } });
const number = buildResult.bibliographicRecord.recordData.record.datafield[0].subfield[0].$value;
console.log("build", buildResult.buildStatus, number);

for (const title of ["Første", "Anden udgave", ""]) {
  const bibliographicRecord = bibliographic({ $xml: filled.replace("@ID@", number).replace("@TITLE@", title) });
  const updateRecordRequest = { authentication, schemaName: "bog", bibliographicRecord };
  const [{ updateRecordResult }] = await updater.updateRecordAsync({ updateRecordRequest });
  const places = (updateRecordResult.messages?.messageEntry ?? []).map((entry) => entry.ordinalPositionOfField);
  console.log(["update", updateRecordResult.updateStatus, ...places].join(" "));
}
