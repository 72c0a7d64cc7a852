//! Cargo does not see the files that `include_dir!` embeds, so it is told to watch their folders.

fn main() {
    println!("cargo::rerun-if-changed=schemas");
    println!("cargo::rerun-if-changed=templates");
}
