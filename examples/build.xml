<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/">
  <Body>
    <build xmlns="http://oss.dbc.dk/ns/catalogingBuild">
      <buildRequest>
        <schemaName>bog</schemaName>
        <bibliographicRecord>
          <recordSchema>info:lc/xmlns/marcxchange-v1</recordSchema>
          <recordPacking>xml</recordPacking>
          <recordData/>
        </bibliographicRecord>
      </buildRequest>
    </build>
  </Body>
</Envelope>
