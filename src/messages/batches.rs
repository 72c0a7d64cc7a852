//! What becomes of an import batch and its records. The Danish calls a batch "en import".

messages! {
    batch_number(id: Text);
    the_batch();
    record_of_this_batch();
    no_such_batch(id: Text);
    batch_of_another(id: Text, library: Text);
    batch_taken(id: Text);
    cannot_commit(id: Text, standing: Phrase);
    cannot_revert(id: Text, standing: Phrase);
    cannot_resume(id: Text, standing: Phrase);
    cannot_extend(id: Text, standing: Phrase);
    batch_has_changed(id: Text);
    batch_is_unread();
    batch_is_staged();
    batch_is_committing();
    batch_is_committed();
    batch_is_reverting();
    batch_is_reverted();
    unreadable_file(file: Text, cause: Text);
    partly_loaded(cause: Phrase, id: Text, count: Number);
    other_input(count: Number, id: Text, file: Text);
    no_number_to_keep();
    deleted_already();
    matches_no_record();
    matches_a_record();
    edited_since(record: Record, login: Text);
    deleted_since(record: Record, login: Text);
    overlay_tie(record: Record, rival: Record);
    overlay_of_other_title(record: Record, title: Quoted);
    overlay_of_newer(record: Record, edited: Text, sent: Text);
    doubtful_overlay(doubts: Phrase);
    match_rule_gone(rule: Quoted);
}
