//! Any bytes as a trace: they are refused with a message, or give rows that fit the node and read back.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Err(failure) = sheen_harness::theorems::trace_is_safe(bytes) {
        panic!("{failure}");
    }
});
