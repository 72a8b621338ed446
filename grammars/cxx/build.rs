//! Generates the evaluator for C++, and the list of its modules.

fn main() {
    secateur_compiler::emit::build("cxx.ag", Default::default());
    secateur_compiler::emit::ship("cxx");
}
