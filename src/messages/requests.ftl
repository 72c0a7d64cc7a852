### What a door finds wrong with a request before the catalogue sees it.

unreadable-record =
    .en = the record cannot be read: { $cause }
    .da = posten kan ikke læses: { $cause }

no-record-sent =
    .en = the request holds no record
    .da = forespørgslen indeholder ingen post

wrong-record-schema =
    .en = recordSchema must be { $wanted }, not { $found }
    .da = recordSchema skal være { $wanted }, ikke { $found }

wrong-record-packing =
    .en = recordPacking must be xml, not { $found }
    .da = recordPacking skal være xml, ikke { $found }

record-data-unreadable =
    .en = recordData is not a record: { $cause }
    .da = recordData er ikke en post: { $cause }
