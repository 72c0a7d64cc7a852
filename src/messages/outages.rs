//! Why the server cannot do something that the caller was right to ask for.

messages! {
    store_unavailable(cause: Text);
    store_damaged(cause: Text);
    outcome_unknown(cause: Text);
    maintenance();
    server_busy();
    too_much_memory();
    deadline_passed(seconds: Text);
    server_stopping();
    range_used_up(range: Text);
    no_range();
    roll_suspended();
    range_is_foreign(range: Text);
}
