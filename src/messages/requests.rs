//! What a door finds wrong with a request before the catalogue sees it.

messages! {
    unreadable_record(cause: Text);
    no_record_sent();
    wrong_record_schema(wanted: Text, found: Text);
    wrong_record_packing(found: Text);
    record_data_unreadable(cause: Text);
}
