### Why a record cannot be fetched, saved, deleted or restored.

no-such-record =
    .en = there is no record { $biblionumber }
    .da = post { $biblionumber } findes ikke

no-such-version =
    .en = { $record } has no version { $version }
    .da = { $record } har ingen version { $version }

stale-version =
    .en = { $record } has changed since it was fetched, and is now at version { $version }
    .da = { $record } er ændret, siden den blev hentet, og er nu i version { $version }

already-stored =
    .en = library { $library } already has a record with the id { $id }: it is { $record }
    .da = bibliotek { $library } har allerede en post med id-nummeret { $id }: det er { $record }

duplicate =
    .en = { $record } seems to describe the same publication
    .da = { $record } ser ud til at beskrive den samme udgivelse

has-children =
    .en = { $record } is the parent of { $child }; delete its children first
    .da = { $record } er overordnet post for { $child }; slet de underordnede poster først

cannot-be-stored =
    .en = the record cannot be stored as it is: { $findings }
    .da = posten kan ikke gemmes, som den er: { $findings }

has-cataloguing-errors =
    .en = the record has cataloguing errors: { $findings }
    .da = posten har katalogiseringsfejl: { $findings }

and-more =
    .en = { $findings } (and { $count } more)
    .da = { $findings } (og { $count } mere)

record-too-large =
    .en = the record would take { $bytes } bytes, and the limit is { $limit } (4 MiB)
    .da = posten ville fylde { $bytes } byte, og grænsen er { $limit } (4 MiB)

flavour-changed =
    .en = the stored record is { $stored }, and a save may not change its flavour
    .da = den gemte post er i { $stored }, og formatet kan ikke ændres, når posten gemmes

flavour-unlike-schema =
    .en = the record is said to be { $stated }, but the schema { $schema } is for { $flavour }
    .da = posten er angivet som { $stated }, men skabelonen { $schema } er til { $flavour }

not-danmarc-by-001 =
    .en = 001 is a control field, so the record is not danMARC2
    .da = 001 er et kontrolfelt, så posten er ikke i danMARC2

danmarc-by-001 =
    .en = 001 has subfields, so the record is danMARC2
    .da = 001 har delfelter, så posten er i danMARC2

saved-as-other-flavour =
    .en = { $evidence }, but it is being saved as { $flavour }
    .da = { $evidence }, men den forsøges gemt som { $flavour }

built-as-other-flavour =
    .en = { $evidence }, but the schema { $schema } is for { $flavour }
    .da = { $evidence }, men skabelonen { $schema } er til { $flavour }

repeated-001 =
    .en = 001 is repeated, but a record has one id and one library
    .da = 001 er gentaget, men en post har ét id-nummer og ét bibliotek

not-a-library-number =
    .en = { $value } is not a library number
    .da = { $value } er ikke et biblioteksnummer

the-library-number =
    .en = the library's number
    .da = biblioteksnummeret

the-record-id =
    .en = the record's id
    .da = postens id-nummer

the-common-owner =
    .en = the library that owns this common record
    .da = det bibliotek, der ejer fællesskabsposten

sole-repeated =
    .en = { $tag } *{ $code } is repeated; it must hold { $meaning }, once
    .da = { $tag } *{ $code } er gentaget; det skal forekomme én gang og indeholde { $meaning }

sole-empty =
    .en = { $tag } *{ $code } is empty; it must hold { $meaning }
    .da = { $tag } *{ $code } er tomt; det skal indeholde { $meaning }

sole-missing =
    .en = { $tag } *{ $code } is missing; it must hold { $meaning }
    .da = { $tag } *{ $code } mangler; det skal indeholde { $meaning }

record-id-changed =
    .en = 001 *{ $code } is { $value } in { $record }, and a save may not change it
    .da = 001 *{ $code } er { $value } i { $record } og kan ikke ændres, når posten gemmes

# The Danish is DBC's own sentence. Their client matches it exactly, so it can name nothing.
nothing-to-delete =
    .en = 004 *r asks for a delete, but library { $library } has no record { $id }
    .da = Posten kan ikke slettes, da den ikke findes

parent-is-self =
    .en = 014 *a: { $id } is the record's own id
    .da = 014 *a: { $id } er postens eget id-nummer

parent-is-descendant =
    .en = 014 *a: { $id } descends from this record, so it cannot be its parent
    .da = 014 *a: { $id } hører under denne post og kan derfor ikke være dens overordnede post

parent-missing =
    .en = 014 *a: { $id } is not a record of library { $library }; save the parent first
    .da = 014 *a: bibliotek { $library } har ingen post { $id }; gem den overordnede post først

too-many-ancestors =
    .en = 014 *a: { $id } has more than the limit of { $limit } ancestors
    .da = 014 *a: { $id } har flere end de tilladte { $limit } niveauer over sig

parent-repeated =
    .en = 014 *a is repeated, but a record has one parent
    .da = 014 *a er gentaget, men en post har kun én overordnet post

parent-made-single =
    .en = 004 *a: the record is the parent of { $child }, so it cannot become a single record
    .da = 004 *a: posten er overordnet post for { $child } og kan derfor ikke blive en enkeltstående post

reserved =
    .en = { $place } is reserved, so the change to it will not be saved
    .da = { $place } er reserveret, så ændringen bliver ikke gemt

nothing-to-restore =
    .en = version { $version } is the record's deletion; restore one of the others, or delete the record
    .da = version { $version } er sletningen af posten; gendan en af de andre versioner, eller slet posten

ruled-out =
    .en = { $record } exists, at version { $version }, which If-None-Match rules out
    .da = { $record } findes i version { $version }, og det udelukker If-None-Match

number-taken =
    .en = the biblionumber { $biblionumber } is taken
    .da = postnummeret { $biblionumber } er optaget

number-taken-by-deleted =
    .en = the biblionumber { $biblionumber } is taken by a deleted record
    .da = postnummeret { $biblionumber } er optaget af en slettet post

merge-with-itself =
    .en = { $record } cannot be merged with itself
    .da = { $record } kan ikke flettes med sig selv

merge-across-libraries =
    .en = { $record } and { $other } belong to different libraries
    .da = { $record } og { $other } tilhører hver sit bibliotek

merge-across-flavours =
    .en = { $record } is { $flavour }, and { $other } is { $other_flavour }
    .da = { $record } er { $flavour }, og { $other } er { $other_flavour }

merge-deletes-both =
    .en = { $record } would be deleted with { $other }
    .da = { $record } ville blive slettet sammen med { $other }

merge-marked-deleted =
    .en = the merged record is marked as deleted
    .da = den flettede post er slettemarkeret
