//! Estimates of the memory that handling a record takes. It depends far more on the number of fields
//! and subfields than on their text: two bytes of input can become a subfield of 48.

/// The text is copied when it is decoded, stored and answered with.
const COPIES: usize = 3;
/// A field or subfield, its copies, and its markup in a reply.
const PART_BYTES: usize = 128;

/// For a record of this many bytes, with this many fields and subfields.
pub fn of_record(bytes: usize, parts: usize) -> usize {
    bytes.saturating_mul(COPIES).saturating_add(parts.saturating_mul(PART_BYTES))
}

/// For input in any format, before it is parsed. Each sign that can begin a field or a subfield in
/// some format is counted as one, and so is each that can begin an escape for such a sign.
pub fn of_input(bytes: &[u8]) -> usize {
    let signs = memchr::memchr3_iter(b'$', b'*', b'\n', bytes).count()
        + memchr::memchr3_iter(b'\r', 0x1E, 0x1F, bytes).count()
        + memchr::memchr3_iter(b'<', b'{', b'[', bytes).count()
        + memchr::memchr2_iter(b'&', b'\\', bytes).count();
    of_record(bytes.len(), signs)
}
