//! The theorems hold of Sheen, fail where they should, and catch planted bugs.

mod frontend;
mod refutations;
mod surface;
mod teeth;
mod theorems;
