### Why a login or a session does not pass.

wrong-login =
    .en = the library number, user or password is wrong
    .da = biblioteksnummeret, brugernavnet eller adgangskoden er forkert

too-many-logins =
    .en = too many logins are waiting to be checked; try again in a moment
    .da = for mange login venter på at blive kontrolleret; prøv igen om lidt

session-expired =
    .en = the session has expired
    .da = sessionen er udløbet

no-session =
    .en = the session has ended, or there was none
    .da = du er ikke logget ind, eller sessionen er udløbet

authentication-error =
    .en = Authentication error
    .da = Login mislykkedes: biblioteksnummeret, brugernavnet eller adgangskoden er forkert

authentication-error-because =
    .en = Authentication error: { $cause }
    .da = Login mislykkedes: { $cause }

build-needs-login =
    .en = build needs a login, as HTTP Basic or in a SOAP header
    .da = build kræver et login, som HTTP Basic eller i en SOAP-header

authentication-block-missing =
    .en = the authentication block is missing
    .da = elementet authentication mangler

login-part-missing =
    .en = { $element } is missing
    .da = { $element } mangler
