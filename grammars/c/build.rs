//! Generates the evaluators for C, and the list of its modules.

fn main() {
    secateur_compiler::emit::build("c.ag", Default::default());
    secateur_compiler::emit::build("partial.ag", Default::default());
    secateur_compiler::emit::ship("c");
}
