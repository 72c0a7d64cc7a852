<?xml version="1.0" encoding="ISO-8859-1"?>
<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope" xmlns:u="http://oss.dbc.dk/ns/catalogingUpdate">
<s:Header><a:MessageID xmlns:a="http://www.w3.org/2005/08/addressing" s:mustUnderstand="true">urn:1</a:MessageID></s:Header>
<s:Body><u:updateRecord><u:updateRecordRequest>
<u:authentication><u:groupIdAut>710100</u:groupIdAut><u:passwordAut>api</u:passwordAut><u:userIdAut>api</u:userIdAut></u:authentication>
<u:schemaName>bog</u:schemaName>
<u:bibliographicRecord><u:recordSchema>info:lc/xmlns/marcxchange-v1</u:recordSchema><u:recordPacking>xml</u:recordPacking>
<u:recordData><![CDATA[<record><datafield tag="001" ind1="0" ind2="0"><subfield code="a">20171065</subfield><subfield code="b">710100</subfield></datafield></record>]]></u:recordData>
</u:bibliographicRecord><u:options><u:option>validate_only</u:option></u:options>
</u:updateRecordRequest></u:updateRecord></s:Body></s:Envelope>
