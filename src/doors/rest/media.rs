//! Which type, and which flavour, a client asks for.

use hyper::{StatusCode, header};

use super::problem::Problem;
use crate::http::{Request, Response};
use crate::marc::{Flavour, Format};

pub const FLAVOUR_HEADER: &str = "x-record-schema";
pub const FLAVOUR_PARAMETER: &str = "schema";

/// A way to give a record.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Row,
    Marc(Format),
    Text,
}

/// The first is what a client gets that takes anything.
pub const ALL_SHAPES: [Shape; 6] = [
    Shape::Row,
    Shape::Marc(Format::Marcxml),
    Shape::Marc(Format::Json),
    Shape::Marc(Format::Iso2709),
    Shape::Text,
    Shape::Marc(Format::Marcxchange),
];
pub const WITHOUT_ROW: &[Shape] = ALL_SHAPES.split_at(1).1;

impl Shape {
    pub fn content_type(self) -> &'static str {
        match self {
            Self::Row => "application/json",
            Self::Marc(format) => format.media_type(),
            Self::Text => "text/plain; charset=utf-8",
        }
    }

    pub fn media_type(self) -> &'static str {
        self.content_type().split(';').next().unwrap_or_default()
    }
}

/// As Koha spells it.
pub fn flavour_name(flavour: Flavour) -> &'static str {
    match flavour {
        Flavour::Danmarc2 => "danMARC2",
        Flavour::Marc21 => "MARC21",
        Flavour::Unimarc => "UNIMARC",
    }
}

/// The flavour that a type's parameter and Koha's header agree on, if either names one.
pub fn stated_flavour(
    request: &Request,
    parameter: Option<&str>,
) -> Result<Option<Flavour>, String> {
    let in_header = request.header(FLAVOUR_HEADER).or_else(|| request.header("x-marc-schema"));
    let parse = |name: Option<&str>| {
        name.filter(|name| !name.is_empty()).map(|name| format!("{name:.40}").parse()).transpose()
    };
    match (parse(parameter)?, parse(in_header)?) {
        (Some(one), Some(other)) if one != other => {
            Err(format!("the type says {one}, but the header {FLAVOUR_HEADER} says {other}"))
        }
        (one, other) => Ok(one.or(other)),
    }
}

/// One entry of an Accept header.
struct Range<'a> {
    pattern: String,
    flavour: Option<&'a str>,
    /// In thousandths.
    quality: u32,
}

impl<'a> Range<'a> {
    fn parse(entry: &'a str) -> Self {
        let mut parts = entry.split(';');
        let pattern = parts.next().unwrap_or_default().trim().to_ascii_lowercase();
        let mut range = Self { pattern, flavour: None, quality: 1000 };
        for (name, value) in parts.filter_map(|part| part.split_once('=')) {
            let value = value.trim().trim_matches('"');
            match name.trim().to_ascii_lowercase().as_str() {
                "q" => range.quality = (value.parse().unwrap_or(1.0_f32).min(1.0) * 1000.0) as u32,
                FLAVOUR_PARAMETER => range.flavour = Some(value),
                _ => {}
            }
        }
        range
    }

    /// How closely it names the shape, if it covers it.
    fn closeness(&self, shape: Shape) -> Option<u8> {
        let media_type = shape.media_type();
        match self.pattern.strip_suffix('*') {
            Some("*/" | "") => Some(0),
            Some(family) => (family.ends_with('/') && media_type.starts_with(family)).then_some(1),
            None => (self.pattern == media_type).then_some(2),
        }
    }
}

/// The shape that the client likes best, and the flavour that it insists on. `flavour` is that of
/// the record to be given; a list has none.
pub fn negotiate(
    request: &Request,
    offers: &[Shape],
    flavour: Option<Flavour>,
) -> Result<(Shape, Option<Flavour>), Problem> {
    let lines = request.head.headers.get_all(header::ACCEPT).into_iter();
    let entries = lines.flat_map(|line| line.to_str().unwrap_or("?").split(','));
    let mut ranges: Vec<_> =
        entries.filter(|entry| !entry.trim().is_empty()).map(Range::parse).collect();
    if ranges.is_empty() {
        ranges.push(Range::parse("*/*"));
    }
    let (mut choices, mut wrong_flavour) = (Vec::new(), None);
    for &shape in offers {
        let mut covering = Vec::new();
        for (place, range) in ranges.iter().enumerate() {
            let Some(closeness) = range.closeness(shape) else { continue };
            match (stated_flavour(request, range.flavour), flavour) {
                (Ok(Some(wanted)), Some(own)) if wanted != own => {
                    let cause = format!("the record is {own}, and is never converted to {wanted}");
                    wrong_flavour = Some(cause);
                }
                (Ok(wanted), _) => covering.push((closeness, place, range.quality, wanted)),
                (Err(cause), _) => wrong_flavour = Some(cause),
            }
        }
        // The closest entry speaks for a shape, so `application/json;q=0, */*` rules the row out.
        let closest = covering.into_iter().min_by_key(|(closeness, ..)| 2 - closeness);
        if let Some((closeness, place, quality @ 1.., wanted)) = closest {
            choices.push(((1000 - quality, 2 - closeness, place), (shape, wanted)));
        }
    }
    let best = choices.into_iter().min_by_key(|(rank, _)| *rank);
    best.map(|(_, choice)| choice).ok_or_else(|| match wrong_flavour {
        Some(cause) => Problem::of_status(StatusCode::NOT_ACCEPTABLE, cause),
        None => {
            let types = offers.iter().map(|shape| shape.media_type()).collect();
            Response::json(StatusCode::NOT_ACCEPTABLE, &types).failed("no acceptable type").into()
        }
    })
}
