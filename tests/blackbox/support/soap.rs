//! SOAP requests.

use super::records::MARCXCHANGE;
use super::{Call, Reply, Server};

pub const BUILD_PATH: &str = "/CatalogingBuildServices/OpenBuild";
pub const UPDATE_PATH: &str = "/UpdateService/2.0";
pub const BUILD: &str = "http://oss.dbc.dk/ns/catalogingBuild";
pub const UPDATE: &str = "http://oss.dbc.dk/ns/catalogingUpdate";
pub const SOAP_11: &str = "http://schemas.xmlsoap.org/soap/envelope/";
pub const SOAP_12: &str = "http://www.w3.org/2003/05/soap-envelope";

pub fn envelope(body: &str) -> String {
    format!("<s:Envelope xmlns:s=\"{SOAP_11}\"><s:Header/><s:Body>{body}</s:Body></s:Envelope>")
}

pub fn with_header(request: &str, block: &str) -> String {
    request.replace("<s:Header/>", &format!("<s:Header>{block}</s:Header>"))
}

fn bibliographic(schema: &str, data: &str) -> String {
    format!(
        "<schemaName>{schema}</schemaName><bibliographicRecord><recordSchema>{MARCXCHANGE}</recordSchema>\
         <recordPacking>xml</recordPacking><recordData>{data}</recordData></bibliographicRecord>"
    )
}

pub fn build(schema: &str, data: &str) -> String {
    envelope(&format!(
        "<build xmlns=\"{BUILD}\"><buildRequest>{}</buildRequest></build>",
        bibliographic(schema, data)
    ))
}

pub fn authentication((name, password): (&str, &str)) -> String {
    let (library, user) = name.split_once('/').unwrap();
    format!(
        "<authentication><groupIdAut>{library}</groupIdAut><passwordAut>{password}</passwordAut><userIdAut>{user}</userIdAut></authentication>"
    )
}

pub fn get_schemas(login: (&str, &str)) -> String {
    envelope(&format!(
        "<getSchemas xmlns=\"{UPDATE}\"><getSchemasRequest>{}</getSchemasRequest></getSchemas>",
        authentication(login)
    ))
}

pub const VALIDATE_ONLY: &str = "<options><option>validate_only</option></options>";

/// `rest` follows the record, and may hold options or a double record key.
pub fn update_record(login: (&str, &str), schema: &str, record: &str, rest: &str) -> String {
    let content = authentication(login) + &bibliographic(schema, record) + rest;
    envelope(&format!(
        "<updateRecord xmlns=\"{UPDATE}\"><updateRecordRequest>{content}</updateRecordRequest></updateRecord>"
    ))
}

impl Server {
    pub fn build(&self, request: impl AsRef<[u8]>) -> Call {
        self.post(BUILD_PATH).xml(request)
    }

    /// Draws a FAUST number.
    #[track_caller]
    pub fn number(&self) -> String {
        self.build(build("bog", "")).send().number()
    }

    #[track_caller]
    pub fn update(&self, login: (&str, &str), schema: &str, record: &str, rest: &str) -> Reply {
        self.post(UPDATE_PATH).xml(update_record(login, schema, record, rest)).send().is(200)
    }
}

impl Reply {
    /// The number in a danMARC2 template.
    #[track_caller]
    pub fn number(&self) -> String {
        assert_eq!(self.text("buildStatus"), "ok", "{:?}", self.headers);
        self.subfield("001", "a").unwrap()
    }

    /// Asserts that `updateRecord` said ok.
    #[track_caller]
    pub fn accepted(self) -> Self {
        assert_eq!(self.text("updateStatus"), "ok", "{}", self.body);
        self
    }

    /// Asserts that `updateRecord` failed, and returns its messages' codes.
    #[track_caller]
    pub fn refusal_codes(&self) -> Vec<String> {
        assert_eq!(self.text("updateStatus"), "failed", "{}", self.body);
        self.texts("code")
    }
}
