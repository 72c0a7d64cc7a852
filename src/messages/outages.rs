//! Why the server cannot do something that the caller was right to ask for.

messages! {
    store_unavailable(cause: Text);
    store_damaged(cause: Text);
    outcome_unknown(cause: Text);
    maintenance();
    server_busy();
    deadline_passed(seconds: Number);
    server_stopping();
    range_used_up(range: Text);
    no_range();
    roll_suspended();
    range_is_foreign(range: Text);
}
