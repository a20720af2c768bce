//! Any bytes as NLustre, Stc, Obc or a tree in JSON: they are refused with a message, or run.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(failure) = sheen_harness::theorems::code_is_safe(bytes) {
        panic!("{failure}");
    }
});
