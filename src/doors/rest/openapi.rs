//! The OpenAPI document: `openapi.toml`, completed with what every operation shares and with the
//! rows' properties. It also decides which query parameters an operation takes.

use std::sync::LazyLock;

use hyper::StatusCode;
use serde_json::{Value, json};

use super::call::Call;
use super::problem::Answer;
use super::property::{Kind, Property};
use super::{biblio_row, deleted, item_row};
use crate::http::Response;

const METHODS: [&str; 4] = ["get", "post", "put", "delete"];

pub struct Operation {
    path: String,
    method: String,
    pub id: String,
    pub query_parameters: Vec<String>,
}

static DOCUMENT: LazyLock<Value> = LazyLock::new(document);

static OPERATIONS: LazyLock<Vec<Operation>> = LazyLock::new(|| {
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let resolved = |parameter: &'static Value| {
        let target =
            parameter["$ref"].as_str().and_then(|it| DOCUMENT.pointer(it.strip_prefix('#')?));
        target.unwrap_or(parameter)
    };
    let mut operations = Vec::new();
    for (path, item) in DOCUMENT["paths"].as_object().into_iter().flatten() {
        for (method, operation) in METHODS.iter().filter_map(|it| Some((it, item.get(it)?))) {
            let parameters = operation["parameters"].as_array().into_iter().flatten().map(resolved);
            let in_query = parameters.filter(|parameter| parameter["in"] == "query");
            operations.push(Operation {
                path: path.clone(),
                method: method.to_ascii_uppercase(),
                id: text(&operation["operationId"]),
                query_parameters: in_query.map(|parameter| text(&parameter["name"])).collect(),
            });
        }
    }
    operations
});

pub fn operation(path: &str, method: &str) -> &'static Operation {
    let found = OPERATIONS.iter().find(|it| it.path == path && it.method == method);
    found.expect("a test holds the document against the routes")
}

pub fn operations() -> impl Iterator<Item = &'static str> {
    OPERATIONS.iter().map(|operation| operation.id.as_str())
}

pub fn serve(call: &Call<'_>) -> Answer {
    let mut document = DOCUMENT.clone();
    document["servers"] = json!([{"url": call.url(format_args!(""))}]);
    let flow =
        &mut document["components"]["securitySchemes"]["oauth2"]["flows"]["clientCredentials"];
    flow["tokenUrl"] = call.url(format_args!("/oauth/token")).into();
    Ok(Response::json(StatusCode::OK, &document))
}

fn document() -> Value {
    let read = |text| toml::from_str::<Value>(text).expect("the built-in document is valid");
    let mut document = read(include_str!("openapi.toml"));
    document["components"] = read(include_str!("openapi_components.toml"));
    merge(&mut document, &read(include_str!("openapi_batches.toml")));
    merge(&mut document, &read(include_str!("openapi_site.toml")));
    members(&mut document["components"]["responses"]).for_each(complete_response);
    document["info"]["version"] = env!("CARGO_PKG_VERSION").into();
    for item in members(&mut document["paths"]) {
        for method in METHODS {
            if let Some(operation) = item.get_mut(method) {
                complete(operation, method != "get");
            }
        }
    }
    let schemas = &mut document["components"]["schemas"];
    describe_row(&mut schemas["Biblio"], &biblio_row::PROPERTIES, true);
    describe_row(&mut schemas["Item"], item_row::PROPERTIES, true);
    describe_row(&mut schemas["PublicItem"], &item_row::PUBLIC_PROPERTIES, true);
    describe_row(&mut schemas["ItemEdit"], item_row::PROPERTIES, false);
    merge(
        schemas,
        &json!({
            "Biblio": {"properties": {
                "items": {"type": "array", "items": reference("schemas", "Item")},
                "items_count": {"type": "integer"},
                deleted::DELETED_ON: {"type": "string", "format": "date-time"},
            }},
            "Item": {"properties": {"biblio": {"type": "object"}}},
        }),
    );
    document
}

fn merge(whole: &mut Value, part: &Value) {
    for (name, value) in part.as_object().into_iter().flatten() {
        match whole.get_mut(name) {
            Some(own) => merge(own, value),
            None => whole[name] = value.clone(),
        }
    }
}

fn members(object: &mut Value) -> impl Iterator<Item = &mut Value> {
    object.as_object_mut().into_iter().flat_map(|object| object.values_mut())
}

fn reference(kind: &str, name: &str) -> Value {
    json!({"$ref": format!("#/components/{kind}/{name}")})
}

fn complete_response(response: &mut Value) {
    if response.is_string() {
        let content = json!({"application/json": {"schema": reference("schemas", "Error")}});
        *response = json!({"description": response, "content": content});
    } else if response.as_object_mut().and_then(|it| it.shift_remove("paged")).is_some() {
        response["headers"] = json!({
            "X-Total-Count": reference("headers", "Total"),
            "X-Base-Total-Count": reference("headers", "BaseTotal"),
            "Link": reference("headers", "Link"),
        });
    }
}

/// Spells out the short forms that the top of `openapi.toml` explains.
fn complete(operation: &mut Value, writes: bool) {
    let takes_login = operation["security"] != json!([]);
    let mut parameters = operation["parameters"].as_array().cloned().unwrap_or_default();
    let mut refusals = vec![400, 429, 503];
    if takes_login {
        refusals.extend([401, 403]);
    }
    if writes {
        refusals.extend([408, 413]);
    }
    if takes_login && writes {
        parameters.extend(["CsrfToken".into(), "CsrfTokenHeader".into()]);
    }
    let spelt_out = |parameter: Value| match parameter.as_str() {
        Some(name) => reference("parameters", name),
        None => parameter,
    };
    operation["parameters"] = parameters.into_iter().map(spelt_out).collect();
    let own = operation.as_object_mut().and_then(|operation| operation.shift_remove("refusals"));
    refusals.extend(own.iter().filter_map(Value::as_array).flatten().filter_map(Value::as_u64));
    refusals.sort_unstable();
    for status in refusals.iter().map(u64::to_string) {
        operation["responses"][&status] = reference("responses", &status);
    }
    for response in members(&mut operation["responses"]) {
        if let Some(name) = response.as_str() {
            *response = reference("responses", name);
        }
    }
}

/// A reply always has every property; a request has those that it changes.
fn describe_row<S>(schema: &mut Value, properties: &[Property<S>], in_reply: bool) {
    let describe = |property: &Property<S>| {
        let mut described = json!({"type": property.kind.json_type()});
        if !(in_reply && ["biblio_id", "item_id", "timestamp"].contains(&property.name)) {
            described["nullable"] = true.into();
        }
        match property.kind {
            Kind::Time => described["format"] = "date-time".into(),
            Kind::Date if !in_reply => described["format"] = "date".into(),
            _ => {}
        }
        (property.name, described)
    };
    schema["type"] = "object".into();
    schema["properties"] = properties.iter().map(describe).collect();
    schema["additionalProperties"] = false.into();
    if in_reply {
        schema["required"] = properties.iter().map(|property| property.name).collect();
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn the_document_has_the_routes_and_no_others() {
        let routes = crate::doors::rest::DOOR.routes.iter();
        let routed =
            routes.flat_map(|route| route.methods.iter().map(|method| (route.path, *method)));
        let described = OPERATIONS.iter().map(|it| (it.path.as_str(), it.method.as_str()));
        assert_eq!(routed.collect::<BTreeSet<_>>(), described.collect());
    }
}
