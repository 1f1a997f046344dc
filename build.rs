//! The catalogue and the examples are compiled in, so a change to them needs a new build.

fn main() {
    println!("cargo::rerun-if-changed=elements");
    println!("cargo::rerun-if-changed=models");
}
