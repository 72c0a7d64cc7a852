//! Why a record cannot be fetched, saved, deleted or restored.

messages! {
    no_such_record(biblionumber: Text);
    no_such_version(record: Record, version: Text);
    stale_version(record: Record, version: Text);
    already_stored(library: Text, id: Text, record: Record);
    duplicate(record: Record);
    has_children(record: Record, child: Record);
    cannot_be_stored(findings: Phrase);
    has_cataloguing_errors(findings: Phrase);
    and_more(findings: Phrase, count: Number);
    record_too_large(bytes: Number, limit: Number);
    flavour_changed(stored: Text);
    flavour_unlike_schema(stated: Text, schema: Quoted, flavour: Text);
    not_danmarc_by_001();
    danmarc_by_001();
    saved_as_other_flavour(evidence: Phrase, flavour: Text);
    built_as_other_flavour(evidence: Phrase, schema: Text, flavour: Text);
    repeated_001();
    not_a_library_number(value: Quoted);
    the_library_number();
    the_record_id();
    the_common_owner();
    sole_repeated(tag: Text, code: Text, meaning: Phrase);
    sole_empty(tag: Text, code: Text, meaning: Phrase);
    sole_missing(tag: Text, code: Text, meaning: Phrase);
    record_id_changed(code: Text, value: Quoted, record: Record);
    nothing_to_delete(library: Text, id: Quoted);
    parent_is_self(id: Quoted);
    parent_is_descendant(id: Quoted);
    parent_missing(id: Quoted, library: Text);
    too_many_ancestors(id: Quoted, limit: Number);
    parent_repeated();
    parent_made_single(child: Record);
    reserved(place: Text);
    nothing_to_restore(version: Text);
    ruled_out(record: Record, version: Text);
    number_taken(biblionumber: Text);
    number_taken_by_deleted(biblionumber: Text);
    merge_with_itself(record: Record);
    merge_across_libraries(record: Record, other: Record);
    merge_across_flavours(record: Record, flavour: Text, other: Record, other_flavour: Text);
    merge_deletes_both(record: Record, other: Record);
    merge_marked_deleted();
}
