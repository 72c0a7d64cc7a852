<record xmlns="info:lc/xmlns/marcxchange-v1">
  <leader>00000n    22000000  4500</leader>
  <datafield tag="001" ind1="0" ind2="0">
    <subfield code="a">52000009</subfield>
    <subfield code="b">870970</subfield>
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
    <subfield code="a">Vadehavets sæler</subfield>
  </datafield>
  <datafield tag="260" ind1="0" ind2="0">
    <subfield code="a">København</subfield>
    <subfield code="b">Eksempelforlaget</subfield>
    <subfield code="c">2026</subfield>
  </datafield>
  <datafield tag="300" ind1="0" ind2="0">
    <subfield code="a">96 sider</subfield>
  </datafield>
  <datafield tag="652" ind1="0" ind2="0">
    <subfield code="m">58.97</subfield>
  </datafield>
  <datafield tag="996" ind1="0" ind2="0">
    <subfield code="a">710100</subfield>
  </datafield>
</record>
