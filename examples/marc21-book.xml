<record xmlns="http://www.loc.gov/MARC21/slim">
  <leader>00000nam a2200000 i 4500</leader>
  <controlfield tag="008">261221s2026    dk a          000 0 eng d</controlfield>
  <datafield tag="020" ind1=" " ind2=" ">
    <subfield code="a">9788700000018</subfield>
  </datafield>
  <datafield tag="245" ind1="0" ind2="0">
    <subfield code="a">Lighthouses of the Kattegat :</subfield>
    <subfield code="b">a field guide</subfield>
  </datafield>
  <datafield tag="264" ind1=" " ind2="1">
    <subfield code="a">København :</subfield>
    <subfield code="b">Example Press,</subfield>
    <subfield code="c">2026</subfield>
  </datafield>
  <datafield tag="300" ind1=" " ind2=" ">
    <subfield code="a">212 pages :</subfield>
    <subfield code="b">illustrations, maps ;</subfield>
    <subfield code="c">24 cm</subfield>
  </datafield>
  <datafield tag="520" ind1=" " ind2=" ">
    <subfield code="a">The towers, lightships and beacons between Skagen and the Sound, with their history and how to reach them.</subfield>
  </datafield>
  <datafield tag="650" ind1=" " ind2="0">
    <subfield code="a">Lighthouses</subfield>
    <subfield code="z">Denmark</subfield>
    <subfield code="v">Guidebooks.</subfield>
  </datafield>
</record>
