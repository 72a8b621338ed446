//! Generates the evaluators for C++, and the list of its modules.

use secateur_compiler::{Options, emit};

fn main() {
    for root in ["cxx.ag", "partial.ag"] {
        emit::build(root, Options { shipped: &emit::shipped("c"), ..Options::default() });
    }
    emit::ship("cxx");
}
