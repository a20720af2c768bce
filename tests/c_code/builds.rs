//! The builds that a campaign shares its batches among.

use super::installed;
use super::setup::script;
use crate::common::{Sandbox, json};

/// Four batches of small programs.
const CAMPAIGN: &str = "sheen fuzz --cases 192 --seed 1 --size small --format json --out found";

#[test]
fn a_fault_that_only_one_build_shows_is_found_and_replayed() {
    if installed(&["clang", "tcc"]).len() < 2 {
        return;
    }
    for (compiler, build) in [("cc", "native"), ("clang", "clang")] {
        let sandbox = Sandbox::new();
        // It miscompiles at -O3 alone. `tcc` does the work, since the shrinker asks often.
        let wrong =
            r#"case "$*" in *-O3*) sed -i.old 's/^    \*\(.*\) = \(.*\);$/    (void)\1;/' batch.c 2>/dev/null;; esac"#;
        let quick = r#"for word; do shift; case $word in -march=* | -ffp-*) ;; *) set -- "$@" "$word";; esac; done; exec tcc "$@" -w"#;
        for name in ["cc", "clang"] {
            script(
                &sandbox,
                &format!("bin/{name}"),
                &format!("{}\n{quick}", if name == compiler { wrong } else { "" }),
            );
        }
        let run = |line: &str| sandbox.shell(&format!("unset CC; PATH=$PWD/bin:$PATH; {line}"));
        let report = json(&run(CAMPAIGN).expect(1));
        let finding = &report["findings"][0];
        let named = format!("when built with `{compiler} -O3 -march=native -ffp-contract=fast`");
        assert!(finding["message"].as_str().unwrap().contains(&named), "{finding:#}");
        let folder = finding["path"].as_str().unwrap();
        assert_eq!(json(&sandbox.read(&format!("{folder}/finding.json")))["build"], build);
        assert!(run(&format!("sheen replay {folder}")).expect(1).contains(&named));
        run(&format!("sheen test {folder}")).expect(1);
        sandbox.sheen(&format!("replay {folder}")).expect(0);
    }
}

#[test]
fn a_compiler_that_lacks_a_flag_or_does_not_work_is_no_finding() {
    let sandbox = Sandbox::new();
    let lacking =
        r#"case "$*" in *-march=native*) exit 1;; *-O3*batch.c*) wc -l < batch.c >> "$LOG";; esac; exec cc "$@" -O0"#;
    script(&sandbox, "compiler", lacking);
    script(&sandbox, "bin/clang", "exit 1");
    sandbox.shell(&format!("CC=./compiler LOG=$PWD/log PATH=$PWD/bin:$PATH {CAMPAIGN}")).expect(0);
    assert_eq!(sandbox.read("log").lines().count(), 2, "the trial and one batch are built with -O3");
}
