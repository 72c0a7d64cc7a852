### What the validator finds by a schema's fields, subfields and code lists.

odd-field =
    .en = field { $tag }
    .da = felt { $tag }

odd-subfield =
    .en = { $field } subfield { $code }
    .da = { $field } delfelt { $code }

too-many-findings =
    .en = further findings are left out
    .da = yderligere fejl og advarsler er udeladt

bad-leader =
    .en = the leader { $found } has { $length } characters; it should be { $wanted } printable ASCII ones
    .da = posthovedet (leader) { $found } har { $length } tegn; det skal have { $wanted } synlige ASCII-tegn

bad-tag =
    .en = a tag must be three letters or digits
    .da = en feltkode skal bestå af tre bogstaver eller cifre

bad-subfield-code =
    .en = a subfield code must be one character
    .da = en delfeltkode skal være ét tegn

self-reference =
    .en = { $tag } *a is { $id }, the record's own id; it must name another
    .da = { $tag } *a er { $id }, postens eget id-nummer; det skal pege på en anden post

unknown-field =
    .en = the schema { $schema } has no such field
    .da = feltet findes ikke i skabelonen { $schema }

missing-field =
    .en = field { $field } is missing
    .da = felt { $field } mangler

repeated-field =
    .en = field { $field } occurs { $count } times, but may occur only once
    .da = felt { $field } forekommer { $count } gange, men må ikke gentages

repeated-unknown-field =
    .en = field { $tag } occurs { $count } times, and is not in the schema
    .da = felt { $tag } forekommer { $count } gange og findes ikke i skabelonen

empty-control-field =
    .en = the field is empty; fill it in
    .da = feltet er tomt; udfyld det

empty-field =
    .en = the field has no subfields
    .da = feltet har ingen delfelter

must-be-control-field =
    .en = this must be a control field, without indicators and subfields
    .da = feltet skal være et kontrolfelt uden indikatorer og delfelter

must-be-data-field =
    .en = this is a control field, but must have indicators and subfields
    .da = feltet er et kontrolfelt, men skal have indikatorer og delfelter

blank-indicator =
    .en = blank
    .da = blank

bad-first-indicator =
    .en = the first indicator is { $found }; use { $allowed }
    .da = første indikator er { $found }; brug { $allowed }

bad-second-indicator =
    .en = the second indicator is { $found }; use { $allowed }
    .da = anden indikator er { $found }; brug { $allowed }

too-many-indicators =
    .en = the indicators are { $found }, but there should be two
    .da = indikatorerne er { $found }, men der skal være to

unpaired-sort-form =
    .en = the sort form *{ $code } must stand directly before a *{ $partner }
    .da = sorteringsdelfeltet *{ $code } skal stå lige foran et *{ $partner }

bad-numerator =
    .en = { $value } is not a number
    .da = { $value } er ikke et tal

unknown-subfield =
    .en = no such subfield here; use { $listed }
    .da = delfeltet findes ikke i dette felt; brug { $listed }

the-subfield =
    .en = the subfield
    .da = delfeltet

empty-mandatory-subfield =
    .en = { $subfield } is empty; fill it in
    .da = { $subfield } er tomt; udfyld det

empty-subfield =
    .en = { $subfield } is empty; fill it in or remove it
    .da = { $subfield } er tomt; udfyld det, eller fjern det

holds-tab =
    .en = { $value } holds a tab; remove it
    .da = { $value } indeholder et tabulatortegn; fjern det

holds-line-break =
    .en = { $value } holds a line break; remove it
    .da = { $value } indeholder et linjeskift; fjern det

holds-control-character =
    .en = { $value } holds the control character U+{ $point }, which XML cannot carry; remove it
    .da = { $value } indeholder kontroltegnet U+{ $point }, som ikke kan stå i XML; fjern det

missing-subfield =
    .en = subfield { $subfield } is missing
    .da = delfelt { $subfield } mangler

repeated-subfield =
    .en = subfield { $subfield } occurs { $count } times, but may occur only once
    .da = delfelt { $subfield } forekommer { $count } gange, men må ikke gentages

not-among-choices =
    .en = { $value } is not allowed; use { $choices }
    .da = { $value } er ikke tilladt; brug { $choices }

value-is-not =
    .en = { $value } is not { $wanted }
    .da = { $value } er ikke { $wanted }

value-in-empty-list =
    .en = a value in an empty list
    .da = en værdi fra en tom liste

one-of-listed-codes =
    .en = one of the { $count } listed codes
    .da = en af listens { $count } koder

unknown-schema =
    .en = there is no schema named { $name }
    .da = der findes ingen skabelon med navnet { $name }

not-bibliographic =
    .en = this is { $kind } (leader/06 is { $code }), and the catalogue holds only bibliographic records
    .da = dette er { $kind } (leader/06 er { $code }), og katalogen rummer kun bibliografiske poster

holdings-record =
    .en = a holdings record
    .da = en beholdningspost

authority-record =
    .en = an authority record
    .da = en autoritetspost

classification-record =
    .en = a classification record
    .da = en klassifikationspost

community-record =
    .en = a community information record
    .da = en post om lokalinformation
