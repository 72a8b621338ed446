//! The loader of saved forests.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| secateur::unstable::fuzzing::forest(bytes));
