//! What was stored with a release, or written against it, keeps working.
//!
//! Each folder beside this file is named after the commit of a release, and holds what that executable wrote. Nothing in
//! one is ever rewritten, and a test here changes only to ask for more.

#![cfg(unix)]

#[path = "../common/mod.rs"]
mod common;

mod command_line;
mod header;
mod library;
mod second;
mod stored;

use common::Sandbox;

/// A sandbox with a copy of all that the release with this commit wrote.
fn release(commit: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.shell(&format!("cp -r '{}/tests/compat/{commit}/.' .", env!("CARGO_MANIFEST_DIR"))).expect(0);
    sandbox
}

/// The same for the first release.
fn released() -> Sandbox {
    release("2158b9d")
}
