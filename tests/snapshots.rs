//! Snapshots of every stage of the corpus, and of the diagnostics. `cargo insta review` shows what changed.

use sheen::Stage;

use crate::common::{Sandbox, corpus, from_corpus};

#[test]
fn the_corpus_passes_through_every_stage_with_its_recorded_traces() {
    let report = Sandbox::new().command("test").arg(corpus()).output().unwrap();
    // The findings about other tools are untried.
    let report = crate::common::Ran::from(report).expect(2);
    assert_eq!(report.matches("INCOMPLETE").count(), 1, "{report}");
    assert!(report.contains(" 0 failed, "), "{report}");
    assert!(report.lines().filter(|line| line.starts_with("ok ")).count() >= 40, "{report}");
}

#[test]
fn stages() {
    for dialect in ["velus", "v6", "kind2"] {
        for file in std::fs::read_dir(corpus().join(dialect)).unwrap() {
            let Some(name) = file.unwrap().file_name().to_str().unwrap().strip_suffix(".lus").map(String::from) else {
                continue;
            };
            let sandbox = from_corpus(&format!("{dialect}/{name}"));
            let mut snapshot =
                format!("==== trace\n{}", sandbox.sheen("run p.lus --input in.csv --ticks 14").expect(0));
            let mut before = String::new();
            let stages = sandbox.sheen("diff p.lus --until lower --ticks 1").stdout;
            let is_shown = |stage: &&Stage| {
                if stage.is_for_blocks() { stages.contains(stage.name()) } else { !stage.is_optimization() }
            };
            for stage in Stage::ALL.iter().filter(is_shown) {
                let code = sandbox.sheen(&format!("compile p.lus --emit {stage}")).expect(0);
                snapshot += &if code == before {
                    format!("\n==== {stage}: unchanged\n")
                } else {
                    format!("\n==== {stage}\n{code}")
                };
                before = code;
            }
            insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
                insta::assert_snapshot!(format!("{dialect}-{name}"), snapshot);
            });
        }
    }
}

/// Each program in `tests/diagnostics` begins with `-- exit STATUS: ARGUMENTS`.
#[test]
fn diagnostics() {
    insta::glob!("diagnostics/*.lus", |path| {
        let text = std::fs::read_to_string(path).unwrap();
        let (status, arguments) =
            text.lines().next().unwrap().strip_prefix("-- exit ").unwrap().split_once(": ").unwrap();
        let ran = Sandbox::with(&text).sheen(&format!("{arguments} p.lus"));
        assert_eq!(ran.status.to_string(), status, "{ran:#?}");
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, { insta::assert_snapshot!(ran.stderr + &ran.stdout) });
    });
}
