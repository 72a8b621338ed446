//! Generates the evaluators for C, and the list of its modules.

fn main() {
    for root in ["c.ag", "partial.ag", "types.ag"] {
        secateur_compiler::emit::build(root, Default::default());
    }
    secateur_compiler::emit::ship("c");
}
