//! What can be wrong with a record's items.

messages! {
    no_such_item(itemnumber: Text);
    barcode_taken(barcode: Quoted);
    has_items(record: Record, count: Number);
    items_too_large(bytes: Number, limit: Number);
    unknown_item(tag: Text, record: Record, itemnumber: Quoted);
    bad_item_subfield_code(tag: Text, code: Quoted);
    barcode_repeated(tag: Text, code: Text);
    item_refused(place: Number, cause: Phrase);
    item_number_taken(itemnumber: Text, record: Record);
    item_number_repeated(itemnumber: Text);
}
