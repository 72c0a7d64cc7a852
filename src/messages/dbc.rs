//! What DBC's update service and its rules find.

messages! {
    update_takes_danmarc();
    space_in_id(id: Quoted);
    danmarc_indicators(tag: Quoted, found: Quoted);
    bad_double_record_key(key: Quoted);
    double_record(id: Text, alike: Phrase);
    alike_in_standard_number(tag: Text);
    alike_in_title(others: Phrase);
    holder_count(count: Text);
    classification_changed(place: Text);
}
