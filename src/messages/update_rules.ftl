### Why one of DBC's update rules, or a library's template set, refuses a save.

delete-common =
    .en = library { $library } may not delete a common record, not even its own; that takes the right auth_dbc_records
    .da = bibliotek { $library } må ikke slette en fællesskabspost, heller ikke sin egen; det kræver rettigheden auth_dbc_records

other-library =
    .en = the record belongs to library { $owner }, and library { $library } may not write for that library
    .da = posten tilhører bibliotek { $owner }, og bibliotek { $library } må ikke rette på det biblioteks vegne

owner-missing =
    .en = 996 *a is missing; it must name the library that is to own the common record
    .da = 996 *a mangler; det skal angive det bibliotek, der skal eje fællesskabsposten

create-for-other =
    .en = 996 *a is { $owner }, but a new common record must be owned by its sender, { $library }
    .da = 996 *a er { $owner }, men en ny fællesskabspost skal ejes af afsenderen, { $library }

create-common =
    .en = library { $library } may not create common records; that takes the right auth_create_common_record
    .da = bibliotek { $library } må ikke oprette fællesskabsposter; det kræver rettigheden auth_create_common_record

take-from-dbc =
    .en = the record belongs to DBC, and 996 *a must stay DBC
    .da = posten tilhører DBC, og 996 *a skal forblive DBC

not-published =
    .en = DBC has not published the record yet, so library { $library } may not add to it
    .da = DBC har endnu ikke udgivet posten, så bibliotek { $library } må ikke føje noget til den

ret-record =
    .en = the record belongs to RET, and library { $library } lacks the right auth_ret_record
    .da = posten tilhører RET, og bibliotek { $library } mangler rettigheden auth_ret_record

sbci-record =
    .en = the record belongs to library { $owner }, and both the sender and the new owner must have the template set sbci, as it has
    .da = posten tilhører bibliotek { $owner }, og både afsenderen og den nye ejer skal ligesom det have skabelonsættet sbci

owner-keeps-record =
    .en = the record belongs to { $owner }, whose common records no other library may change or take over
    .da = posten tilhører { $owner }, hvis fællesskabsposter ingen andre biblioteker må rette eller overtage

owner-unknown =
    .en = the record belongs to { $owner }, which is not a library in the configuration, so no other library may change it or take it over
    .da = posten tilhører { $owner }, som ikke er et bibliotek i konfigurationen, så ingen andre biblioteker må rette eller overtage den

give-away =
    .en = 996 *a must be the sender, { $library }; a common record can be taken over, but not given away or changed for another
    .da = 996 *a skal være afsenderen, { $library }; en fællesskabspost kan overtages, men ikke gives væk eller rettes for andre

take-over =
    .en = the record belongs to library { $owner }, and library { $library } lacks the right auth_public_lib_common_record to take it over
    .da = posten tilhører bibliotek { $owner }, og bibliotek { $library } mangler rettigheden auth_public_lib_common_record til at overtage den

metacompass =
    .en = library { $library } may not add, change or remove 664 or 665; that takes the right auth_metacompass
    .da = bibliotek { $library } må ikke tilføje, rette eller fjerne 664 eller 665; det kræver rettigheden auth_metacompass

no-right-to-add =
    .en = the record belongs to DBC, and library { $library } has no right to add notes, subjects, a class mark or an OVE code to it
    .da = posten tilhører DBC, og bibliotek { $library } har ikke ret til at give den noter, emneord, klassemærke eller OVE-kode

may-not-write-field =
    .en = library { $library } may not add or change { $tag } in DBC's record; that takes the right { $right }
    .da = bibliotek { $library } må ikke tilføje eller rette { $tag } i DBC's post; det kræver rettigheden { $right }

may-not-remove-field =
    .en = library { $library } may not remove { $tag } from DBC's record; that takes the right { $right }
    .da = bibliotek { $library } må ikke fjerne { $tag } fra DBC's post; det kræver rettigheden { $right }

dbc-note =
    .en = DBC has written a { $tag } in this record or in another part of the same work, so that note cannot be changed
    .da = DBC har skrevet et felt { $tag } i denne post eller i en anden del af samme værk, så den note kan ikke rettes

dbc-subjects =
    .en = DBC has given subjects to this record or to another part of the same work, so 600, 610, 630 and 666 cannot be changed
    .da = DBC har givet emneord til denne post eller til en anden del af samme værk, så 600, 610, 630 og 666 kan ikke rettes

dbc-field =
    .en = the record belongs to DBC, so { $tags } must be sent as stored; put your own version in an enrichment
    .da = posten tilhører DBC, så { $tags } skal sendes uændret; læg jeres egen udgave i en påhængspost

class-mark-closed =
    .en = 652 in DBC's record cannot be removed, and can be changed only in a thesis (008 *d m)
    .da = 652 i DBC's post kan ikke fjernes og kan kun rettes i en disputats (008 *d m)

class-mark-no-right =
    .en = library { $library } may not give DBC's theses a class mark; that takes the right auth_add_dk5_to_phd
    .da = bibliotek { $library } må ikke give DBC's disputatser et klassemærke; det kræver rettigheden auth_add_dk5_to_phd

class-mark-set =
    .en = the thesis has a class mark already, so 652 cannot be changed
    .da = disputatsen har allerede et klassemærke, så 652 kan ikke rettes

national-code-sent =
    .en = 032 *a is for DBC's own records; leave it out
    .da = 032 *a er forbeholdt DBC's egne poster; udelad det

ove-code =
    .en = library { $library } may not add, change or remove an OVE code in 032; that takes the right regional_obligations
    .da = bibliotek { $library } må ikke tilføje, rette eller fjerne en OVE-kode i 032; det kræver rettigheden regional_obligations

catalogue-codes-changed =
    .en = 032 must be sent as stored, apart from its OVE code
    .da = 032 skal sendes uændret, bortset fra OVE-koden

enrichment-parent =
    .en = the record is an enrichment, which has the parent of its common record; leave out 014
    .da = posten er en påhængspost og har samme overordnede post som fællesskabsposten; udelad 014

empty-enrichment =
    .en = the record is an enrichment that differs in nothing from the common record, so there is nothing to store
    .da = posten er en påhængspost, der ikke afviger fra fællesskabsposten, så der er intet at gemme

id-was-common =
    .en = { $id } is the id of a common record that is deleted or replaced; give the record a new id
    .da = { $id } er id på en fællesskabspost, der er slettet eller erstattet; giv posten et nyt id

id-is-local =
    .en = library { $library } has or had a local record with the id { $id }; give the common record a new id
    .da = bibliotek { $library } har eller har haft en lokalpost med id { $id }; giv fællesskabsposten et nyt id

replaces-itself =
    .en = 002 *a is the record's own id; it must name the record that this one replaces
    .da = 002 *a er postens eget id; det skal angive den post, som denne erstatter

replaced-already =
    .en = 002 *{ $code }: { $value } is already in 002 of the common record { $other }
    .da = 002 *{ $code }: { $value } står allerede i 002 i fællesskabsposten { $other }

has-heir =
    .en = { $id } is in 002 *a of the common record { $heir }, which replaces it; change that record
    .da = { $id } står i 002 *a i fællesskabsposten { $heir }, som erstatter den; ret den post

replaced-id-is-held =
    .en = 002 *a must keep the deleted id { $id }, because library { $library } still has holdings under it
    .da = 002 *a skal beholde det slettede id { $id }, fordi bibliotek { $library } stadig har beholdning på det

has-holdings =
    .en = the record cannot be deleted, because library { $library } has holdings under the id { $id }
    .da = posten kan ikke slettes, fordi bibliotek { $library } har beholdning på id { $id }

bad-backdating =
    .en = n55 *a: { $value } is not a date such as 20170606
    .da = n55 *a: { $value } er ikke en dato som 20170606

items-of-another =
    .en = the record belongs to { $owner }, so it takes no items from others; put yours on your own record with its id
    .da = posten tilhører { $owner } og kan ikke få eksemplarer fra andre; læg jeres på jeres egen post med samme id

schema-outside-set =
    .en = library { $library } must save a common record under a schema of its template set, and { $schema } is not one; name one that getSchemas lists
    .da = bibliotek { $library } skal gemme en fællesskabspost med en skabelon fra sit skabelonsæt, og { $schema } er ikke med i det; angiv en af dem, som getSchemas viser

no-override =
    .en = library { $library } has a template set, so it cannot override errors in a common record
    .da = bibliotek { $library } har et skabelonsæt og kan derfor ikke tilsidesætte fejl i en fællesskabspost

delete-needs-schema =
    .en = { $fault }; to delete the record, send it under the schema { $schema }
    .da = { $fault }; send posten med skabelonen { $schema } for at slette den

record-with-id =
    .en = record { $id } of library { $library }
    .da = post { $id } fra bibliotek { $library }
