//! Any bytes as a program: they are refused with a message, or have a meaning.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(failure) = sheen_harness::theorems::text_is_safe(bytes) {
        panic!("{failure}");
    }
});
