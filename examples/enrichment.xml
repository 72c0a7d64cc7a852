<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/">
  <Body>
    <updateRecord xmlns="http://oss.dbc.dk/ns/catalogingUpdate">
      <updateRecordRequest>
        <authentication>
          <groupIdAut>761500</groupIdAut>
          <passwordAut>test</passwordAut>
          <userIdAut>netpunkt</userIdAut>
        </authentication>
        <schemaName>paahaengspost</schemaName>
        <bibliographicRecord>
          <recordSchema>info:lc/xmlns/marcxchange-v1</recordSchema>
          <recordPacking>xml</recordPacking>
          <recordData>
            <record xmlns="info:lc/xmlns/marcxchange-v1">
              <leader>00000n    22000000  4500</leader>
              <datafield tag="001" ind1="0" ind2="0">
                <subfield code="a">10000009</subfield>
                <subfield code="b">761500</subfield>
                <subfield code="f">a</subfield>
              </datafield>
              <datafield tag="004" ind1="0" ind2="0">
                <subfield code="r">n</subfield>
                <subfield code="a">e</subfield>
              </datafield>
              <datafield tag="008" ind1="0" ind2="0">
                <subfield code="t">m</subfield>
                <subfield code="u">f</subfield>
                <subfield code="a">2026</subfield>
                <subfield code="b">dk</subfield>
                <subfield code="d">y</subfield>
                <subfield code="l">dan</subfield>
                <subfield code="v">0</subfield>
              </datafield>
              <datafield tag="009" ind1="0" ind2="0">
                <subfield code="a">a</subfield>
                <subfield code="g">xx</subfield>
              </datafield>
              <datafield tag="245" ind1="0" ind2="0">
                <subfield code="a">Fyrtårne i Kattegat</subfield>
              </datafield>
              <datafield tag="260" ind1="0" ind2="0">
                <subfield code="a">København</subfield>
                <subfield code="b">Eksempelforlaget</subfield>
                <subfield code="c">2026</subfield>
              </datafield>
              <datafield tag="300" ind1="0" ind2="0">
                <subfield code="a">212 sider</subfield>
              </datafield>
              <datafield tag="504" ind1="0" ind2="0">
                <subfield code="a">Med et kapitel om Anholt Fyr</subfield>
              </datafield>
              <datafield tag="652" ind1="0" ind2="0">
                <subfield code="m">65.87</subfield>
              </datafield>
            </record>
          </recordData>
        </bibliographicRecord>
      </updateRecordRequest>
    </updateRecord>
  </Body>
</Envelope>
