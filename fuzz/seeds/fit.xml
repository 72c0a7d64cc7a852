<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/" xmlns:x="urn:x"><Body>
<build xmlns="http://oss.dbc.dk/ns/catalogingBuild"><buildRequest><schemaName>film</schemaName>
<bibliographicRecord><recordSchema>info:lc/xmlns/marcxchange-v1</recordSchema><recordPacking>xml</recordPacking>
<recordData><collection xmlns=""><record><leader>00000n</leader><datafield tag="245" ind1="0" ind2="0"><subfield code="&#229;">1 &amp; 2</subfield></datafield></record></collection></recordData>
<extraRecordData>a&lt;<x:b c="d" xml:lang='da'><!-- e --><?f g?><![CDATA[h]]></x:b></extraRecordData>
</bibliographicRecord><trackingId>t</trackingId></buildRequest></build></Body></Envelope>
