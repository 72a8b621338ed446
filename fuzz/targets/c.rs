//! The reader of C.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| secateur::unstable::fuzzing::source(&secateur::Grammar::c(), bytes));
