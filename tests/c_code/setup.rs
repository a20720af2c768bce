//! The compiler that Sheen itself runs.

use std::os::unix::fs::PermissionsExt;

use crate::common::Sandbox;

const FUSED: &str = "node main(a, b, c: real) returns (y: real) let y = a * b + c; tel";

/// Writes a shell script that can be run.
pub fn script(sandbox: &Sandbox, name: &str, text: &str) {
    sandbox.write(name, format!("#!/bin/sh\n{text}\n"));
    std::fs::set_permissions(sandbox.path(name), std::fs::Permissions::from_mode(0o755)).unwrap();
}

#[test]
fn a_set_up_that_fails_is_no_finding() {
    let sandbox = Sandbox::with(FUSED);
    // Each works on the trial, which has no program.
    let later = |what: &str| format!("cc \"$@\" || exit\nif grep -qs _step batch.c; then {what}; fi");
    let replaced =
        |line: &str| later(&format!("mv batch real; printf '#!/bin/sh\\n{line}\\n' > batch; chmod +x batch"));
    for (compiler, complaint) in [
        ("exec cc -ffast-math \"$@\"".to_owned(), "build without -ffast-math"),
        (
            later("echo 'batch.c:9:1: fatal error: error writing to a.s: No space left on device' >&2; exit 1"),
            "No space",
        ),
        (later("chmod -x batch"), "name another folder in TMPDIR"),
        (replaced("exec ./real > /dev/full"), "cannot read or write its files"),
    ] {
        script(&sandbox, "compiler", &compiler);
        for line in ["diff p.lus", "run p.lus --stage c", "fuzz --cases 8 --seed 1"] {
            sandbox.shell(&format!("CC=./compiler sheen {line}")).complains(2, complaint);
        }
    }
    script(&sandbox, "compiler", &replaced("exec sleep 60"));
    sandbox.shell("CC=./compiler SHEEN_CC_TIMEOUT=3 sheen diff p.lus").complains(2, "ran out of time");
    for limit in ["soon", "-1", "1.5", "0", "$(printf '\\377')"] {
        sandbox
            .shell(&format!("SHEEN_CC_TIMEOUT={limit} sheen diff p.lus"))
            .complains(2, "SHEEN_CC_TIMEOUT is a whole");
    }
    sandbox.shell("CC=$(printf '\\377') sheen diff p.lus").complains(2, "cannot run the C compiler");
    sandbox.shell("TMPDIR=nowhere sheen diff p.lus").complains(2, "no temporary folder");
}
