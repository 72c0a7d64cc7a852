//! What the fuzz targets check, besides that nothing panics or hangs.

use std::sync::LazyLock;

use marcsmith::unstable::{Doors, Format, NothingStored, ReadOptions, Reader, Schemas, to_bytes};

static DOORS: LazyLock<Doors> = LazyLock::new(|| Doors::open().unwrap());
static SCHEMAS: LazyLock<Schemas> = LazyLock::new(|| Schemas::load(&[]).unwrap());

/// Sends a request, whose answer must be well-formed XML. Returns the answer.
pub fn call(path: &str, media_type: &str, body: &[u8]) -> String {
    let request = http::Request::post(path).header("content-type", media_type).body(body.to_vec());
    let (_, answer) = DOORS.answer(request.unwrap()).unwrap();
    let answer = String::from_utf8(answer).unwrap();
    roxmltree::Document::parse(&answer).unwrap();
    answer
}

/// Sends a request with a login, and any body as JSON.
pub fn status_of(method: &str, target: &str, body: &[u8]) -> u16 {
    let request = http::Request::builder().method(method).uri(target);
    let request = request
        .header("authorization", "Basic YXBpOmFwaQ==")
        .header("content-type", "application/json");
    DOORS.answer(request.body(body.to_vec()).unwrap()).unwrap().0
}

/// Whatever is read can be validated, and whatever is then written can be read again.
pub fn read_and_rewrite(bytes: &[u8], options: ReadOptions) {
    let Ok(reader) = Reader::new(bytes, options) else { return };
    for loaded in reader.map_while(Result::ok).filter_map(|entry| entry.outcome.ok()) {
        SCHEMAS.general(loaded.flavour).validate(&loaded.record, &NothingStored);
        for format in Format::ALL {
            let Ok(written) = to_bytes(&loaded.record, loaded.flavour, *format) else { continue };
            let options = ReadOptions {
                from: Some(*format),
                flavour: Some(loaded.flavour),
                ..ReadOptions::default()
            };
            let again = Reader::new(&written[..], options).unwrap().only_record();
            let again =
                again.unwrap_or_else(|cause| panic!("{format:?}: {cause}: {:?}", loaded.record));
            assert_eq!(
                again.record.fields.len(),
                loaded.record.fields.len(),
                "{format:?}: {:?}",
                loaded.record
            );
        }
    }
}

pub fn from(format: Format) -> ReadOptions {
    ReadOptions { from: Some(format), ..ReadOptions::default() }
}
