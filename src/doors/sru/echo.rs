//! `echoedSearchRetrieveRequest`, from which a stylesheet makes its links to other pages.

use super::call::{Call, Version};
use super::reply::Reply;
use crate::search::{Query, SearchClause, Tree};
use crate::xml;

const XCQL: &str = "http://www.loc.gov/zing/cql/xcql/";
/// Each boolean nests two elements, and common parsers stop at a depth of 256.
const MOST_CLAUSES: usize = 50;

/// The schema of 1.1 requires the query as XCQL, so a query that is too long for that has no echo.
pub fn write(reply: &mut Reply<'_>, call: &Call, query: &Query) {
    let Some(tree) = query.tree().filter(|tree| tree.clauses().len() <= MOST_CLAUSES) else {
        return;
    };
    reply.element("echoedSearchRetrieveRequest", |reply| {
        reply.text("version", call.version.name());
        reply.text("query", call.sent("query").unwrap_or_default());
        if call.version != Version::V2_0 {
            reply.element("xQuery", |reply| reply.out.push_str(&xcql(tree)));
        }
        for name in
            ["startRecord", "maximumRecords", call.version.packing(), "recordSchema", "sortKeys"]
        {
            call.get(name).into_iter().for_each(|value| reply.text(name, value));
        }
    });
}

fn xcql(tree: &Tree) -> String {
    match tree {
        Tree::Clause(written) => clause(written),
        Tree::Scoped(_, inner) => xcql(inner),
        Tree::Chain(first, links) => links.iter().fold(xcql(first), |left, (boolean, right)| {
            let (name, right) = (boolean.name(), xcql(right));
            format!(
                "<triple xmlns=\"{XCQL}\"><boolean><value>{name}</value></boolean>\
                 <leftOperand>{left}</leftOperand><rightOperand>{right}</rightOperand></triple>"
            )
        }),
    }
}

fn clause(written: &SearchClause) -> String {
    let SearchClause { relation, modifiers, term, .. } = written;
    let mut out = format!("<searchClause xmlns=\"{XCQL}\">");
    xml::push_element(&mut out, "index", written.index_name());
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
