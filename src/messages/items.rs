//! What can be wrong with a record's items.

messages! {
    no_such_item(itemnumber: Text);
    barcode_taken(barcode: Quoted);
    has_items(record: Record, count: Number);
    items_too_large(bytes: Number, limit: Number);
    unknown_item(record: Record, itemnumber: Quoted);
    bad_item_subfield_code(code: Quoted);
    barcode_repeated();
    item_refused(place: Number, cause: Phrase);
}
