### What DBC's update service and its rules find.

update-takes-danmarc =
    .en = 001 has no subfields, so the record is not danMARC2; save MARC 21 and UNIMARC through /svc/ or REST
    .da = 001 har ingen delfelter, så posten er ikke i danMARC2; gem MARC 21 og UNIMARC via /svc/ eller REST

space-in-id =
    .en = 001 *a: { $id } has a space in it
    .da = 001 *a: { $id } indeholder et mellemrum

danmarc-indicators =
    .en = field { $tag }: the indicators are { $found }, and must be 0 and a digit
    .da = felt { $tag }: indikatorerne er { $found }, men skal være 0 og et ciffer

bad-double-record-key =
    .en = the double record key { $key } is unknown, more than a day old, or for another record or library; send the record without it
    .da = dobbeltpostnøglen { $key } er ukendt, over et døgn gammel eller udstedt til en anden post eller et andet bibliotek; send posten uden nøglen

double-record =
    .en = the common record { $id } may describe the same publication: it has the same { $alike }
    .da = fællesskabsposten { $id } beskriver muligvis den samme udgivelse: den har samme { $alike }

alike-in-standard-number =
    .en = standard number in { $tag }
    .da = standardnummer i { $tag }

alike-in-title =
    .en = 009 *a *g, start of 245 *a, { $others }
    .da = 009 *a *g, begyndelse af 245 *a, { $others }

# DBC's classification check begins its messages with these English words, and a client may look for them.
holder-count =
    .en = Count: { $count }
    .da = Count: { $count }

classification-changed =
    .en = Reason: { $place } has changed
    .da = Reason: { $place } er ændret
