//! What a danMARC2 volume or section takes from the records above it when it is listed or searched.
//! Its own 245 may be no more than `*g 2`.

use crate::marc::{Field, Record, Subfield};

const MAIN_ENTRIES: [&str; 2] = ["100", "110"];
/// The titles and names of a head that its volumes are found by.
const FOUND_BY: [&str; 10] = ["100", "110", "239", "240", "241", "245", "700", "710", "720", "745"];

/// Gives a record the title of the whole work with its own as a part, and a head's author if it
/// names none. `above` runs from its parent up to the head.
pub fn title_with(record: &mut Record, above: &[Record]) {
    let Some((head, sections)) = above.split_last() else { return };
    let title_of =
        |record: &Record| record.field("245").map_or(Vec::new(), |it| it.subfields().to_vec());
    let mut title = title_of(head);
    title.retain(|subfield| matches!(&*subfield.code, "a" | "c" | "u"));
    let has_whole = !title.is_empty();
    for part in sections.iter().rev().chain([&*record]) {
        // *o is the title of a part.
        title.extend(title_of(part).into_iter().map(|subfield| match &*subfield.code {
            "a" if has_whole => Subfield::new("o", subfield.value),
            _ => subfield,
        }));
    }
    let whole = Record { fields: vec![Field::data("245", "00", title)], ..Record::default() };
    record.replace_tagged("245", &whole);
    for upper in above {
        if MAIN_ENTRIES.iter().all(|tag| record.field(tag).is_none()) {
            MAIN_ENTRIES.iter().for_each(|tag| record.replace_tagged(tag, upper));
        }
    }
}

/// The same, and adds each title and name whole, so that a search can match one exactly.
pub fn make_findable_by(record: &mut Record, above: &[Record]) {
    if above.is_empty() {
        return;
    }
    let own_titles: Vec<_> = record.tagged("245").cloned().collect();
    title_with(record, above);
    let inherited = above.iter().flat_map(|upper| &upper.fields);
    record.fields.extend(own_titles);
    record.fields.extend(inherited.filter(|field| FOUND_BY.contains(&&*field.tag)).cloned());
}
