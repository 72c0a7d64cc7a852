### Why a caller may not do something.

not-owner =
    .en = { $subject } belongs to library { $owner }, and { $writer } may not write for that library
    .da = { $subject } tilhører bibliotek { $owner }, og { $writer } må ikke rette på det biblioteks vegne

the-record-as-sent =
    .en = the record as sent
    .da = den indsendte post

the-matched-record =
    .en = the matched record
    .da = den matchede post

batch-of-library =
    .en = a batch of { $library }
    .da = en import fra { $library }

reader-may-not-write =
    .en = { $login } is a reader, and may not change records
    .da = { $login } har kun læseadgang og må ikke rette poster

copy-to-edit =
    .en = { $record } belongs to library { $owner }; make a copy to get one of your own
    .da = { $record } tilhører bibliotek { $owner }; lav en kopi for at få din egen

draw-limit =
    .en = the library has drawn its share of FAUST numbers; try again in { $seconds } s
    .da = biblioteket har brugt sin kvote af faustnumre; prøv igen om { $seconds } s

schema-not-offered =
    .en = library { $library } may not use the schema { $schema }; getSchemas lists those that it may
    .da = bibliotek { $library } må ikke bruge skabelonen { $schema }; getSchemas viser dem, det må bruge

no-schemas =
    .en = library { $library } has the rights for no schema of its template set
    .da = bibliotek { $library } har ikke rettigheder til nogen skabelon i sit skabelonsæt

drawn-by-another =
    .en = 001: the number { $number } was drawn by library { $library }, which may still save a record under it; build a template to get a number of your own
    .da = 001: faustnummeret { $number } er trukket af bibliotek { $library }, som stadig kan gemme en post under det; hent en skabelon for at få dit eget nummer
