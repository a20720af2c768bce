//! Regression suites of models that have several nodes, change, and go through other compilers.

mod changes;
mod compiler;
mod linked;
mod nodes;
mod why;

use crate::common::Sandbox;

/// Without C and without a solver, which these tests are not about.
const QUICK: &str = "--until source --no-solver";

/// A sandbox with `s/m.lus`, in the dialect of Lustre V6.
fn model(text: &str) -> Sandbox {
    Sandbox::new().file("s/m.lus", format!("--@dialect v6\n{text}"))
}

/// The same, with its cases.
fn blessed(text: &str) -> Sandbox {
    let sandbox = model(text);
    sandbox.test("--bless").expect(0);
    sandbox
}

impl Sandbox {
    fn test(&self, flags: &str) -> crate::common::Ran {
        self.sheen(&format!("test s {QUICK} {flags}"))
    }

    #[track_caller]
    fn change(&self, old: &str, new: &str) {
        let text = self.read("s/m.lus");
        assert!(text.contains(old), "{text}");
        self.write("s/m.lus", text.replace(old, new));
    }

    /// The names and the texts of the traces in `s`.
    fn traces(&self) -> String {
        self.shell("tail -n +1 /dev/null s/*.csv").expect(0)
    }
}

#[track_caller]
fn says(text: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| text.contains(part)), "{parts:?} in\n{text}");
}
