//! Why one of DBC's update rules, or a library's template set, refuses a save.

messages! {
    delete_common(library: Text);
    other_library(owner: Text, library: Text);
    owner_missing();
    create_for_other(owner: Quoted, library: Text);
    create_common(library: Text);
    take_from_dbc();
    not_published(library: Text);
    ret_record(library: Text);
    sbci_record(owner: Text);
    owner_keeps_record(owner: Quoted);
    owner_unknown(owner: Quoted);
    give_away(library: Text);
    take_over(owner: Text, library: Text);
    metacompass(library: Text);
    no_right_to_add(library: Text);
    may_not_write_field(library: Text, tag: Text, right: Text);
    may_not_remove_field(library: Text, tag: Text, right: Text);
    dbc_note(tag: Text);
    dbc_subjects();
    dbc_field(tags: Phrase);
    class_mark_closed();
    class_mark_no_right(library: Text);
    class_mark_set();
    national_code_sent();
    ove_code(library: Text);
    catalogue_codes_changed();
    enrichment_parent();
    empty_enrichment();
    id_was_common(id: Quoted);
    id_is_local(id: Quoted, library: Text);
    replaces_itself();
    replaced_already(code: Text, value: Quoted, other: Text);
    has_heir(id: Quoted, heir: Text);
    replaced_id_is_held(id: Quoted, library: Text);
    has_holdings(library: Text, id: Quoted);
    bad_backdating(value: Quoted);
    items_of_another(owner: Text);
    schema_outside_set(library: Text, schema: Quoted);
    no_override(library: Text);
    delete_needs_schema(fault: Phrase, schema: Quoted);
    record_with_id(id: Text, library: Text);
}
