//! The languages after Lustre, and passes on them.

#[path = "../../fuzz/harness/tests/harness/planted/figure.rs"]
mod figure;
mod passes;
mod readers;
mod resident;
mod translations;
mod velus;

use crate::common::{Sandbox, has};

/// A node with a slow input, a slow output, a restart and a cycle of delays.
const MODEL: &str = "--@dialect velus
type gear = Low | Mid | High | Top
node sum(x: int) returns (s: int) let s = (0 fby s) + x; tel
node keep(c: bool; x: int when c) returns (y: int) let y = merge c (true => x) (false => (7 fby y) when not c); tel
node main(c, r: bool; g: gear; p: int) returns (o: int; slow: int when Top(g));
var a, b: int;
let
  a = 1 fby b;
  b = 2 fby (a + p);
  o = (restart keep every r)(c, sum(p when c)) + a;
  slow = (b when Top(g)) * 3;
tel
";

/// A sandbox with that as `p.lus`, its code at each of the later stages, and the examples.
fn compiled() -> Sandbox {
    let sandbox = Sandbox::with(MODEL);
    for (stage, extension) in
        [("nlustre", "nlus"), ("stc", "stc"), ("schedule", "stc"), ("obc", "obc"), ("fuse", "obc"), ("arginit", "obc")]
    {
        sandbox
            .write(&format!("{stage}.{extension}"), sandbox.sheen(&format!("compile p.lus --emit {stage}")).expect(0));
    }
    sandbox.shell(&format!("cp -r '{}/examples' .", env!("CARGO_MANIFEST_DIR"))).expect(0);
    sandbox
}

fn has_python() -> bool {
    has("Python 3.10", Sandbox::new().shell("python3 -c 'match 0:\n case _: pass'").status == 0)
}

impl Sandbox {
    /// Writes `to`, which is `from` with `new` in place of its first `old`.
    #[track_caller]
    fn edit(&self, from: &str, to: &str, old: &str, new: &str) {
        let text = self.read(from);
        assert!(text.contains(old), "no `{old}` in\n{text}");
        self.write(to, text.replacen(old, new, 1));
    }
}
