//! C89 to C23 and GNU C: the tables and the evaluator that are generated from this crate's modules.

include!(concat!(env!("OUT_DIR"), "/c.rs"));

/// The name, the path and the text of each module.
pub static MODULES: &[(&str, &str, &str)] = include!(concat!(env!("OUT_DIR"), "/modules.rs"));

/// The same with the modules for partial reading.
pub mod partial {
    include!(concat!(env!("OUT_DIR"), "/partial.rs"));
}

/// The same with the rules for types.
pub mod types {
    include!(concat!(env!("OUT_DIR"), "/types.rs"));
}
