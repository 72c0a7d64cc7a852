//! The table that the benchmarks print.

/// What a row must reach.
#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
    /// The row is there to inform.
    None,
}

pub fn heading() {
    println!("| Work | marcsmith | Compared with | Result | Target |");
    println!("| --- | --- | --- | --- | --- |");
}

/// `result` is in `unit`, which is `×` for a ratio.
pub fn row(work: &str, ours: &str, peer: &str, result: f64, unit: &str, target: Target) {
    let verdict = |met| if met { "met" } else { "**missed**" };
    let target = match target {
        Target::AtLeast(least) => format!("≥ {least}{unit}, {}", verdict(result >= least)),
        Target::AtMost(most) => format!("≤ {most}{unit}, {}", verdict(result <= most)),
        Target::None => String::new(),
    };
    let decimals = if result < 10.0 { 2 } else { 1 };
    println!("| {work} | {ours} | {peer} | {result:.decimals$}{unit} | {target} |");
}

pub fn median(figures: impl IntoIterator<Item = f64>) -> f64 {
    let mut figures: Vec<_> = figures.into_iter().collect();
    figures.sort_by(f64::total_cmp);
    figures[figures.len() / 2]
}
