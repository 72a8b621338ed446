//! Patterns, their matches, and rewriting.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| secateur::unstable::fuzzing::pattern(bytes));
