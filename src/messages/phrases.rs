//! The parts that other messages are made of.

messages! {
    series_or(others: Phrase, last: Phrase);
    series_and(others: Phrase, last: Phrase);
    nothing();
    with_label(name: Phrase, label: Phrase);
    at_place(place: Phrase, message: Phrase);
    with_suggestion(message: Phrase, nearest: Phrase);
    record_number(biblionumber: Text);
    the_record(record: Record);
}
