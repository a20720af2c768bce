//! `--stage` and `--replace`, and the examples.

use std::io::BufRead;

use sheen::{Pass, Stage, obc, stc};
use sheen_backend::Language;
use sheen_exchange::Form;

use super::figure::{SLIPS, Slip, slipped};
use super::{compiled, has_python};
use crate::common::{Sandbox, has, json};

const RESIDENT: &str = "--exchange json --resident --format json";

#[test]
fn a_pass_that_changes_nothing_keeps_each_stage_and_is_no_replacement() {
    let sandbox = compiled();
    for stage in &Stage::ALL[..Stage::ALL.len() - 1] {
        // With one more space, what it prints has to be read.
        let pass = r#"--pass "sed -u 's/: /:  /; s/\"nodes\":/& /'" --resident"#;
        for form in ["text", "json"] {
            let said = sandbox
                .shell(&format!("sheen fuzz {pass} --stage {stage} --exchange {form} --size small --cases 8"))
                .expect(0);
            assert!(said.contains("the pass changed no program") || *stage <= Stage::Init, "{stage}: {said}");
        }
    }
    let replaced = [
        ("unnest", "is_in_promised_form"),
        ("stc", "is_well_formed"),
        ("schedule", "schedule_is_valid"),
        ("arginit", "arguments_are_defined"),
    ];
    for (stage, theorem) in replaced {
        let said = sandbox.sheen(&format!("diff p.lus --pass cat --replace {stage}")).expect(1);
        assert!(said.contains(&format!("[{theorem}]")), "{said}");
    }
    sandbox.sheen("fuzz --pass cat --replace c").complains(2, "`--target`");
    sandbox.sheen("fuzz --pass cat --replace source").complains(2, "no pass leads to");
}

/// Sheen's own pass, as a command, does all that is asked of one in its place.
#[test]
fn each_pass_on_lustre_can_replace_itself() {
    let sandbox = Sandbox::new();
    for stage in
        Stage::ALL[1..].iter().filter(|it| it.previous().is_some_and(|before| before.language() == Language::Lustre))
    {
        let flags = format!("--replace {stage} --size small --dialect velus --cases 12");
        sandbox.shell(&format!("sheen fuzz --pass 'sheen compile {{}} --emit {stage}' {flags}")).expect(0);
    }
}

#[test]
fn a_finding_shrinks_on_the_source_shows_the_code_and_replays() {
    let sandbox = Sandbox::new();
    let said = sandbox
        .sheen("fuzz --pass cat --replace schedule --dialect velus --only fby --size small --cases 20 --out found")
        .expect(1);
    assert!(
        ["node main", "-- before the pass", "system main", "-- after the pass"].iter().all(|it| said.contains(it)),
        "{said}"
    );
    let finding = &json(&sandbox.read("found/report.json"))["findings"][0];
    assert!(finding["equations"].as_u64() <= Some(2), "{finding}");
    assert!(
        sandbox
            .sheen(&format!("replay {}", finding["path"].as_str().unwrap()))
            .expect(1)
            .contains("[schedule_is_valid]")
    );
}

#[test]
fn a_pass_in_rust_replaces_one_of_sheen() {
    let reversed = |mut program: stc::Program| {
        program.systems.iter_mut().for_each(|system| system.constraints.reverse());
        program
    };
    assert_eq!(
        Pass::replacing("reversed", Stage::Schedule, reversed).fuzz(50).unwrap_err().failure.theorem,
        "schedule_is_valid"
    );
    assert!(Pass::new("reversed", Stage::Stc, reversed).fuzz(10).is_ok());
    let finding = Pass::replacing("idle", Stage::Arginit, |program: obc::Program| program).fuzz(200).unwrap_err();
    assert_eq!(finding.failure.blamed(), "idle");
    let translated = |program: stc::Program| sheen_backend::to_obc::run(&program, &mut Default::default());
    assert!(Pass::replacing("own", Stage::Obc, translated).fuzz(10).is_ok());
}

#[test]
fn the_example_in_python_is_caught_and_then_fixed() {
    if !has_python() {
        return;
    }
    let sandbox = compiled();
    let fuzz = |flag| {
        sandbox.shell(&format!("sheen fuzz --pass 'python3 examples/arginit.py {flag}' --replace arginit --size small --cases 60 {RESIDENT}"))
    };
    let careless = json(&fuzz("--careless").expect(1));
    assert!(careless["findings"][0]["theorem"].as_str().unwrap().starts_with("arguments_are_"), "{careless:#}");
    let fixed = json(&fuzz("").expect(0));
    let writes = ["paper", "added", "naive"].map(|name| fixed["writes"][name].as_u64().unwrap());
    assert!(
        writes[0] > 0 && writes[1] > 0 && writes[1] < writes[2] && fixed["changed"].as_u64() > Some(0),
        "{writes:?}"
    );
}

#[test]
fn the_example_in_ocaml_is_right_until_it_is_broken() {
    let sandbox = compiled();
    if !has("OCaml with Yojson", sandbox.shell("ocamlfind query yojson").status == 0) {
        return;
    }
    sandbox.edit("examples/fuse.ml", "examples/swapped.ml", "join a b", "join b a");
    for (name, status) in [("fuse", 0), ("swapped", 1)] {
        sandbox.shell(&format!("ocamlfind ocamlopt -package yojson -linkpkg examples/{name}.ml -o {name}")).expect(0);
        let report = json(
            &sandbox
                .sheen(&format!("fuzz --pass ./{name} --replace fuse --size small --cases 25 {RESIDENT}"))
                .expect(status),
        );
        assert!(report["changed"].as_u64() > Some(5), "{report:#}");
    }
}

/// With `SLIP` set, this test is the pass.
#[test]
fn each_planted_bug_of_arginit_is_caught_in_a_command() {
    if let Ok(position) = std::env::var("SLIP") {
        let slip = SLIPS.get(position.parse::<usize>().unwrap()).map_or(Slip::None, |(slip, _)| *slip);
        for line in std::io::stdin().lock().lines() {
            let text = json(&line.unwrap())["program"].take();
            let read = sheen_exchange::read(
                "in.obc".as_ref(),
                text.as_str().unwrap().as_bytes(),
                Form::Text,
                Language::Obc,
                &Default::default(),
            );
            println!("\n{}", serde_json::json!({ "program": slipped(&read.unwrap().code, slip).to_string() }));
        }
        return;
    }
    let (sandbox, this) = (Sandbox::new(), std::env::current_exe().unwrap());
    let fuzz = |position: usize, seed: u64| {
        let pass = format!(
            "SLIP={position} '{}' each_planted_bug_of_arginit --nocapture | grep --line-buffered '^{{'",
            this.display()
        );
        let flags = format!(
            "fuzz --replace arginit --resident --size small --cases 40 --jobs 1 --seed {seed} --format json --pass"
        );
        json(&String::from_utf8(sandbox.command(&flags).arg(pass).output().unwrap().stdout).unwrap())
    };
    let has_findings = |report: &serde_json::Value| report["findings"].as_array().is_some_and(|all| !all.is_empty());
    let writes_more =
        |report: &serde_json::Value| report["writes"]["added"].as_u64() > report["writes"]["paper"].as_u64();
    let right = fuzz(SLIPS.len(), 0);
    assert!(!has_findings(&right) && !writes_more(&right), "{right:#}");
    for (position, (slip, what)) in SLIPS.into_iter().enumerate() {
        // These only add writes that are not needed, which the report counts.
        let is_right = matches!(
            slip,
            Slip::Everything | Slip::SometimesOfConditional | Slip::SometimesOfSequence | Slip::RequiredOutlivesCall
        );
        let is_caught = if is_right { writes_more } else { has_findings };
        assert!((0..20).any(|seed| is_caught(&fuzz(position, seed))), "{what}");
    }
}

#[test]
fn a_pass_that_fails_on_every_program_gets_a_hint_and_so_does_a_replay_of_the_whole_campaign() {
    let sandbox = Sandbox::new();
    let report = sandbox.sheen("fuzz --pass false --size small --cases 3 --out found").expect(1);
    assert!(report.contains("it fails even on an empty node") && !report.contains("changed no program"), "{report}");
    sandbox.sheen("replay found").complains(2, "`found` is the output of a campaign");
}
