//! Every benchmark, each beside its peer. `cargo bench` runs them all, and `cargo bench -- build
//! saves` some of them. `docs/performance.md` says what they need.

mod build;
mod convert;
mod crowd;
mod harvest;
mod limits;
mod load;
mod program;
mod records;
mod saves;
mod scale;
mod search;
mod service;
mod store;
mod table;
mod updates;
mod validate;

const BENCHMARKS: &[(&str, fn())] = &[
    ("build", build::run),
    ("jax-ws", build::beside_jax_ws),
    ("busy", scale::build_during_import),
    ("validate", validate::run),
    ("saves", saves::run),
    ("updates", updates::run),
    ("convert", convert::run),
    ("search", search::run),
    ("store", store::run),
    ("harvest", harvest::run),
    ("crowd", crowd::run),
    ("scale", scale::run),
    // Last, because it prints tables of its own.
    ("limits", limits::run),
];

fn main() {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    if let [mode, reply] = &wanted[..]
        && mode == "bare-hyper"
    {
        return build::bare_hyper(reply.clone());
    }
    let names: Vec<_> = BENCHMARKS.iter().map(|(name, _)| *name).collect();
    assert!(
        wanted.iter().all(|name| names.contains(&name.as_str())),
        "the benchmarks are {names:?}"
    );
    table::heading();
    for (_, run) in BENCHMARKS
        .iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|it| it == name))
    {
        run();
    }
}
