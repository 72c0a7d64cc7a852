//! Multipart bodies, such as the form that a browser sends as `multipart/form-data`.

use memchr::memmem;

use super::request::text;

/// Each field's name and value. A file's name is the value of one more field, `NAME.filename`.
/// A part that is cut short is left out.
pub fn fields<'a>(
    body: &'a [u8],
    boundary: &str,
) -> impl Iterator<Item = (String, Vec<u8>)> + use<'a> {
    parts(body, boundary).filter_map(named).flatten()
}

/// Each whole part, from the line break before its headers.
pub fn parts<'a>(body: &'a [u8], boundary: &str) -> impl Iterator<Item = &'a [u8]> + use<'a> {
    let delimiter = format!("\r\n--{boundary}");
    let finder = memmem::Finder::new(&delimiter).into_owned();
    let first = &delimiter.as_bytes()[2..];
    let mut rest = memmem::find(body, first).map_or(&[][..], |at| &body[at + first.len()..]);
    std::iter::from_fn(move || {
        let (part, after) = rest.split_at(finder.find(rest)?);
        rest = &after[finder.needle().len()..];
        Some(part)
    })
}

fn named(part: &[u8]) -> Option<impl Iterator<Item = (String, Vec<u8>)>> {
    let (head, value) = part.split_at(memmem::find(part, b"\r\n\r\n")?);
    let head = text(head);
    // Browsers write a quotation mark in a name as %22.
    let parameter = |name: &str| {
        let after = |gap| head.split_once(&format!(";{gap}{name}="));
        let (_, rest) = after(" ").or_else(|| after(""))?;
        match rest.strip_prefix('"') {
            Some(quoted) => Some(quoted.split_once('"')?.0.replace("%22", "\"")),
            // As .NET writes it.
            None => rest.split([';', '\r']).next().map(|bare| bare.trim().to_owned()),
        }
    };
    let name = parameter("name")?;
    let file_name = parameter("filename").map(|it| (format!("{name}.filename"), it.into_bytes()));
    Some(std::iter::once((name, value[4..].to_vec())).chain(file_name))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::fields;

    #[test]
    fn a_name_needs_no_quotes() {
        let body =
            b"--e\r\nContent-Disposition: form-data;name=xml; filename=a.xml\r\n\r\n<a/>\r\n--e--";
        let expected =
            [("xml".to_owned(), b"<a/>".to_vec()), ("xml.filename".into(), "a.xml".into())];
        assert_eq!(fields(body, "e").collect::<Vec<_>>(), expected);
    }

    proptest! {
        #![proptest_config(crate::seeded::cases(256))]

        #[test]
        fn a_file_comes_whole_or_not_at_all(file in "[-\r\nab\"]{0,40}", cut in 0..200_usize) {
            let body = format!(
                "--edge\r\nContent-Disposition: form-data; name=\"file\"; filename=\"æ; %22.mrc\"\r\n\
                 Content-Type: text/plain\r\n\r\n{file}\r\n--edge--\r\n"
            );
            let whole = [("file".to_owned(), file.into_bytes()), ("file.filename".into(), "æ; \".mrc".into())];
            prop_assert_eq!(&fields(body.as_bytes(), "edge").collect::<Vec<_>>(), &whole);
            let part: Vec<_> = fields(&body.as_bytes()[..cut.min(body.len())], "edge").collect();
            prop_assert!(part.is_empty() || part == whole);
        }
    }
}
