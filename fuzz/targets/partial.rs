//! Partial readings of C and C++, and the types of C.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| secateur::unstable::fuzzing::partial(bytes));
