//! `echoedSearchRetrieveRequest`, from which a stylesheet makes its links to other pages.

use super::call::{Call, Version};
use super::reply::Reply;
use crate::search::{Query, Step};
use crate::xml;

const XCQL: &str = "http://www.loc.gov/zing/cql/xcql/";
/// Each boolean nests two elements, and common parsers stop at a depth of 256.
const MOST_STEPS: usize = 100;

/// The schema of 1.1 requires the query as XCQL, so a query that is too long for that has no echo.
pub fn write(reply: &mut Reply<'_>, call: &Call, query: &Query) {
    if query.steps().len() > MOST_STEPS {
        return;
    }
    reply.element("echoedSearchRetrieveRequest", |reply| {
        reply.text("version", call.version.name());
        reply.text("query", call.sent("query").unwrap_or_default());
        if call.version != Version::V2_0 {
            reply.element("xQuery", |reply| reply.out.push_str(&xcql(query.steps())));
        }
        for name in
            ["startRecord", "maximumRecords", call.version.packing(), "recordSchema", "sortKeys"]
        {
            call.get(name).into_iter().for_each(|value| reply.text(name, value));
        }
    });
}

fn xcql(steps: &[Step]) -> String {
    let mut operands: Vec<String> = Vec::new();
    for step in steps {
        let operand = match step {
            Step::Clause { index, relation, modifiers, term } => {
                clause(index, relation, modifiers, term)
            }
            Step::Boolean(name) => {
                let [right, left] = [operands.pop(), operands.pop()].map(Option::unwrap_or_default);
                format!(
                    "<triple xmlns=\"{XCQL}\"><boolean><value>{name}</value></boolean>\
                     <leftOperand>{left}</leftOperand><rightOperand>{right}</rightOperand></triple>"
                )
            }
        };
        operands.push(operand);
    }
    operands.concat()
}

fn clause(index: &str, relation: &str, modifiers: &[String], term: &str) -> String {
    let mut out = format!("<searchClause xmlns=\"{XCQL}\">");
    xml::push_element(&mut out, "index", index);
    out.push_str("<relation>");
    xml::push_element(&mut out, "value", relation);
    if !modifiers.is_empty() {
        out.push_str("<modifiers>");
        for modifier in modifiers {
            out.push_str("<modifier>");
            xml::push_element(&mut out, "type", modifier);
            out.push_str("</modifier>");
        }
        out.push_str("</modifiers>");
    }
    out.push_str("</relation>");
    xml::push_element(&mut out, "term", term);
    out + "</searchClause>"
}
