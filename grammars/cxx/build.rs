//! Generates the evaluator for C++, and the list of its modules.

use secateur_compiler::{Options, emit};

fn main() {
    emit::build("cxx.ag", Options { shipped: &emit::shipped("c"), ..Options::default() });
    emit::ship("cxx");
}
