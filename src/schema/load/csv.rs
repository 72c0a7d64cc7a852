//! CSV as Koha writes it, and as a spreadsheet saves it again.
//!
//! Koha puts every value in quotation marks without doubling those inside it, which a strict reader
//! misreads. Here a quotation mark ends a value only where a delimiter or the line's end follows.

pub struct Row<'a> {
    /// From 1.
    pub line: usize,
    pub cells: Vec<String>,
    text: &'a str,
}

impl Row<'_> {
    /// A value such as `"See", or` ends too early by the rule above. In a row as Koha wrote it, only
    /// `","` parts two values, so that reading is taken if it gives a value for each column.
    pub fn split_as_koha_joins(&mut self, columns: usize) {
        let inner = self.text.trim_end().strip_prefix('"').and_then(|it| it.strip_suffix('"'));
        let cells: Vec<_> = inner.into_iter().flat_map(|it| it.split("\",\"")).collect();
        if cells.len() == columns {
            self.cells = cells.into_iter().map(Into::into).collect();
        }
    }
}

/// `text` begins at line `first_line`. The error is the line on which an unclosed value begins.
pub fn rows(text: &str, first_line: usize, delimiter: char) -> Result<Vec<Row<'_>>, usize> {
    let (mut rows, mut rest, mut line) = (Vec::new(), text, first_line);
    while !rest.is_empty() {
        let mut row = Row { line, cells: Vec::new(), text: rest };
        loop {
            let (cell, after) = cell(rest, delimiter).ok_or(line)?;
            line += cell.matches('\n').count();
            row.cells.push(cell);
            let mut after = after.chars();
            let end = after.next();
            rest = after.as_str();
            if end != Some(delimiter) {
                break;
            }
        }
        line += 1;
        row.text = &row.text[..row.text.len() - rest.len()];
        rows.push(row);
    }
    Ok(rows)
}

/// The first value, and the text from the delimiter or the line feed after it.
fn cell(text: &str, delimiter: char) -> Option<(String, &str)> {
    let ends = [delimiter, '\n'];
    let Some(mut rest) = text.trim_start_matches(' ').strip_prefix('"') else {
        let (cell, rest) = text.split_at(text.find(ends).unwrap_or(text.len()));
        return Some((cell.into(), rest));
    };
    let mut cell = String::new();
    loop {
        let (before, after) = rest.split_once('"')?;
        cell.push_str(before);
        let beyond = after.trim_start_matches(' ');
        if beyond.is_empty() || beyond.starts_with(ends) {
            return Some((cell, beyond));
        }
        cell.push('"');
        // Of two in a row the second is the first's double, unless the next value follows it.
        let is_double =
            |rest: &&str| rest.strip_prefix(delimiter).is_none_or(|it| !it.starts_with('"'));
        rest = after.strip_prefix('"').filter(is_double).unwrap_or(after);
    }
}
