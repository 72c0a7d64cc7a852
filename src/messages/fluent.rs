//! Words a message from the embedded Fluent files.
//!
//! Each message has its languages as the attributes `.en` and `.da`, so that a change to one is
//! made in sight of the other. There is still a bundle for each language, for its plural rules.

use std::sync::LazyLock;

use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource, FluentValue};

use super::{FLUENT_FILES, Language};

type Bundle = FluentBundle<FluentResource>;

static ENGLISH: LazyLock<Bundle> = LazyLock::new(|| load(Language::English));
static DANISH: LazyLock<Bundle> = LazyLock::new(|| load(Language::Danish));

fn load(language: Language) -> Bundle {
    let mut bundle = Bundle::new_concurrent(language.code().parse().into_iter().collect());
    // Clients show and compare the text as it is, so it must have no invisible direction marks.
    bundle.set_use_isolating(false);
    for file in FLUENT_FILES {
        // A test holds that the files are sound. Were one not, its other messages would still work.
        let resource = FluentResource::try_new((*file).into()).unwrap_or_else(|(rest, _)| rest);
        bundle.add_resource_overriding(resource);
    }
    bundle
}

/// `id` is the name of the message's function. A message without wording is shown as its id.
pub fn format<'a>(
    id: &str,
    arguments: impl Iterator<Item = (&'a str, FluentValue<'a>)>,
    language: Language,
) -> String {
    let bundle: &Bundle = match language {
        Language::English => &ENGLISH,
        Language::Danish => &DANISH,
    };
    let id = id.replace('_', "-");
    let wording = bundle.get_message(&id).and_then(|it| it.get_attribute(language.code()));
    let Some(wording) = wording else { return id };
    let arguments = FluentArgs::from_iter(arguments);
    bundle.format_pattern(wording.value(), Some(&arguments), &mut Vec::new()).into_owned()
}
