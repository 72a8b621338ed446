//! The preprocessor, and the places that it gives.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| secateur::unstable::fuzzing::preprocessor(&secateur::Grammar::c(), bytes));
