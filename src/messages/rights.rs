//! Why a caller may not do something.

messages! {
    not_owner(subject: Phrase, owner: Text, writer: Phrase);
    the_record_as_sent();
    the_matched_record();
    batch_of_library(library: Text);
    reader_may_not_write(login: Text);
    copy_to_edit(record: Record, owner: Text);
    draw_limit(seconds: Number);
    schema_not_offered(library: Text, schema: Quoted);
    no_schemas(library: Text);
    drawn_by_another(number: Text, library: Text);
}
