//! Why a login or a session does not pass.

messages! {
    wrong_login();
    too_many_logins();
    session_expired();
    no_session();
    authentication_error();
    authentication_error_because(cause: Phrase);
    build_needs_login();
    authentication_block_missing();
    login_part_missing(element: Text);
}
