//! Cargo does not see the files that `include_dir!` embeds, so it is told to watch their folder.

fn main() {
    println!("cargo::rerun-if-changed=schemas");
}
