//! The reader and the compiler of grammar modules.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| secateur::unstable::fuzzing::module(bytes));
