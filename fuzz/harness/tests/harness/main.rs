//! The theorems hold of Sheen, fail where they should, and catch planted bugs.

mod frontend;
mod planted;
mod refutations;
mod surface;
mod theorems;
