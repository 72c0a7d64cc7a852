//! Serves the contracts in `wsdl/`, with the address that the client used.

use hyper::StatusCode;
use tera::{Context, Tera};

use crate::http::{App, BUILD_PATH, Request, Response, UPDATE_PATH};

pub struct Service {
    pub path: &'static str,
    pub namespace: &'static str,
    pub operations: &'static [&'static str],
    wsdl: &'static str,
    xsd: &'static str,
}

pub const BUILD: Service = Service {
    path: BUILD_PATH,
    namespace: "http://oss.dbc.dk/ns/catalogingBuild",
    operations: &["build"],
    wsdl: include_str!("../../../wsdl/build.wsdl"),
    xsd: include_str!("../../../wsdl/build.xsd"),
};

pub const UPDATE: Service = Service {
    path: UPDATE_PATH,
    namespace: "http://oss.dbc.dk/ns/catalogingUpdate",
    operations: &["getSchemas", "updateRecord"],
    wsdl: include_str!("../../../wsdl/update.wsdl"),
    xsd: include_str!("../../../wsdl/update.xsd"),
};

impl Service {
    /// Answers a GET.
    pub fn describe(&self, app: &App, request: &Request) -> Response {
        let address = request.base_url(app) + self.path;
        let asks = |word: &str| request.query().names().any(|name| name.eq_ignore_ascii_case(word));
        if asks("xsd") {
            return Response::xml(StatusCode::OK, self.xsd);
        }
        if !asks("wsdl") {
            return Response::text(
                StatusCode::OK,
                format!("This is a SOAP service: POST to it. Its contract is at {address}?wsdl\n"),
            );
        }
        let mut context = Context::new();
        context.insert("address", &address);
        match Tera::one_off(self.wsdl, &context, true) {
            Ok(wsdl) => Response::xml(StatusCode::OK, wsdl),
            Err(cause) => {
                super::refuse(app, request, StatusCode::INTERNAL_SERVER_ERROR, &cause.to_string())
            }
        }
    }
}
