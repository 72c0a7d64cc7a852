//! What the validator finds by a schema's fields, subfields and code lists.

messages! {
    odd_field(tag: Quoted);
    odd_subfield(field: Phrase, code: Quoted);
    too_many_findings();
    bad_leader(found: Quoted, length: Number, wanted: Number);
    bad_tag();
    bad_subfield_code();
    self_reference(tag: Text, id: Quoted);
    unknown_field(schema: Text);
    missing_field(field: Phrase);
    repeated_field(field: Phrase, count: Number);
    repeated_unknown_field(tag: Text, count: Number);
    empty_field();
    empty_control_field();
    must_be_control_field();
    must_be_data_field();
    blank_indicator();
    bad_first_indicator(found: Phrase, allowed: Phrase);
    bad_second_indicator(found: Phrase, allowed: Phrase);
    too_many_indicators(found: Quoted);
    unpaired_sort_form(code: Text, partner: Text);
    bad_numerator(value: Quoted);
    unknown_subfield(listed: Phrase);
    the_subfield();
    empty_mandatory_subfield(subfield: Phrase);
    empty_subfield(subfield: Phrase);
    holds_tab(value: Quoted);
    holds_line_break(value: Quoted);
    holds_control_character(value: Quoted, point: Text);
    missing_subfield(subfield: Phrase);
    repeated_subfield(subfield: Phrase, count: Number);
    not_among_choices(value: Quoted, choices: Phrase);
    value_is_not(value: Quoted, wanted: Phrase);
    value_in_empty_list();
    one_of_listed_codes(count: Number);
    unknown_schema(name: Quoted);
    not_bibliographic(kind: Phrase, code: Text);
    holdings_record();
    authority_record();
    classification_record();
    community_record();
}
