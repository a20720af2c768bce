//! What a green night means, and what one night leaves to the next.

use crate::common::{Sandbox, json};
use crate::targets::faulty;

const PLAN: &str = "--dialect velus --only fby --size small --format json";

/// A campaign on a pass that is a script of the shell.
fn night(sandbox: &Sandbox, script: &str, flags: &str, status: i32) -> serde_json::Value {
    sandbox.write("pass.sh", script);
    json(&sandbox.shell(&format!("sheen fuzz --pass \"sh $PWD/pass.sh {{}}\" {PLAN} {flags}")).expect(status))
}

#[test]
fn a_night_that_compared_too_little_is_not_green() {
    let sandbox = Sandbox::new();
    assert_eq!(night(&sandbox, "cat \"$1\"", "--cases 8 --least 8", 0)["compared"], 8);
    let few = night(&sandbox, "cat \"$1\"", "--cases 8 --time 1h --least 9", 2);
    assert!(few["cases"] == 8 && few["verdict"].to_string().contains("9"), "{few:#}");
}

#[test]
fn a_failure_that_there_is_no_time_to_explain_is_pending_until_a_later_night_has() {
    let sandbox = Sandbox::new();
    let first = night(&sandbox, "sleep 0.5; sed 's/ + / - /' \"$1\"", "--time 5s --jobs 1 --out found", 2);
    assert!(first["findings"] == serde_json::json!([]) && first["pending"][0]["path"].is_string(), "{first:#}");

    let second = night(&sandbox, "sed 's/ + / - /' \"$1\"", "--cases 1 --seed 5 --out found", 1);
    assert!(second["findings"][0]["equations"] == 1 && second["pending"].is_null(), "{second:#}");
    assert!(!sandbox.path("found/pending").exists());
}

#[test]
fn no_pending_failure_is_lost_when_there_are_more_than_a_night_stores() {
    let (sandbox, script) = (Sandbox::new(), "sleep 0.3; sed 's/ + / - /' \"$1\"");
    night(&sandbox, script, "--time 2s --jobs 1 --out found", 2);
    let copies =
        "cd found/pending; first=$(ls | head -1); for n in 1 2 3 4 5; do cp -r $first copy-$n; done; ls | wc -l";
    let before: usize = sandbox.shell(copies).expect(0).trim().parse().unwrap();
    let again = night(&sandbox, script, "--time 0.1s --jobs 1 --out found", 2);
    let unstored = again["unexamined"].as_array().unwrap().len();
    let copies = sandbox.shell("ls found/pending | grep -c copy").expect(0);
    assert!(before >= 6 && unstored > 0 && copies.trim() != "0", "{again:#}");
}

/// The known crash needs a sum and no delay, which a trigger cannot say. The new bug needs any sum.
#[test]
fn a_trigger_that_most_cases_have_without_failing_hides_no_new_bug() {
    let (sandbox, crash) =
        (Sandbox::new(), "if grep -q ' + ' \"$1\" && ! grep -q fby \"$1\"; then echo 'no state' >&2; exit 3; fi");
    let first = night(&sandbox, &format!("{crash}; cat \"$1\""), "--cases 100 --source random --out known", 1);
    assert!(first["findings"][0]["trigger"].as_str().unwrap().starts_with("add"), "{first:#}");
    for limit in ["--time 1h --cases 60", "--cases 400"] {
        let flags = format!("{limit} --seed 1 --known known");
        let next = night(&sandbox, &format!("{crash}; sed 's/ + / - /' \"$1\""), &flags, 1);
        assert!(next["findings"][0]["theorem"] == "refines_reference", "{next:#}");
    }
}

#[test]
fn a_wrong_value_that_needs_less_than_a_known_one_is_new() {
    let (sandbox, flags) = (Sandbox::new(), "--with clocks --source random --cases 150");
    let first = night(&sandbox, "sed -E '/ when /s/ fby / -> /' \"$1\"", &format!("{flags} --out known"), 1);
    let next = night(&sandbox, "sed 's/ fby / -> /' \"$1\"", &format!("{flags} --known known"), 1);
    assert!(next["findings"][0]["trigger"] == "fby(_, _)", "{first:#}{next:#}");
}

/// The pass loses the resets that fall while state is inactive, in each way that a program can spell those.
#[test]
fn the_forms_of_one_hazard_are_one_finding_and_are_then_steered_round() {
    use sheen::lustre::{Block, for_each_list, walk};
    let pass = |code| {
        let sheen_backend::Code::Lustre(mut program) = code else { unreachable!("the source is Lustre") };
        let is_branching = |it: &Block| matches!(it, Block::Switch(_) | Block::Automaton(_));
        for node in &mut program.nodes {
            for_each_list(&mut node.body, &mut |list| {
                for block in std::mem::take(list) {
                    match block {
                        Block::Reset(nested, _) if walk(&nested).any(|it| is_branching(it) && has_state_within(it)) => {
                            list.extend(nested)
                        }
                        other => list.push(other),
                    }
                }
            });
        }
        sheen_backend::Code::Lustre(program)
    };
    fn has_state_within(block: &Block) -> bool {
        let is_state = |it: &Block| {
            matches!(it, Block::Last(_) | Block::Automaton(_))
                || it.exprs().iter().any(|it| it.any(&|it| it.is_delay()))
        };
        block.nested().into_iter().any(|nested| walk(nested).any(is_state))
    }
    let (duty, out) = (sheen_outside::Duty::Keep(sheen::Stage::Source), tempfile::tempdir().unwrap());
    let function = std::sync::Arc::new(sheen_outside::Function { name: "pass".to_owned(), duty, pass });
    let harness =
        sheen_harness::Harness::new(sheen_backend::Pipeline::to(sheen::Stage::Source)).with_outsider(function);
    let mut campaign = sheen_campaign::Campaign::new(3, out.path().to_owned());
    (campaign.limit, campaign.setup.until) = (sheen_campaign::Limit::Cases(400), sheen::Stage::Source);
    campaign.config.dialect = Some(sheen::common::Dialect::Velus);
    let report = campaign.run_on(&harness, &false.into()).unwrap();
    let [finding] = &report.findings[..] else { panic!("{report}") };
    assert!(finding.cases > 10 && finding.examined.len() > 1, "{report}");
    assert!(finding.family.as_ref().unwrap().contains("reset while it is inactive"), "{report}");
}

#[test]
fn what_is_learned_about_a_known_finding_is_learned_once() {
    let (sandbox, script) = (Sandbox::new(), "sed 's/ fby / -> /' \"$1\"");
    night(&sandbox, script, "--cases 40 --out known", 1);
    sandbox.shell("rm known/*/trigger.json").expect(0);
    let learned = |seed: u8| {
        night(&sandbox, script, &format!("--cases 20 --seed {seed} --known known"), 0)["known"][0]["learned"].clone()
    };
    assert_eq!([learned(1), learned(2)], [1, 0]);
}

#[test]
fn a_folder_of_findings_is_one_bug_with_a_name_and_a_note() {
    let (sandbox, script) = (Sandbox::new(), "sed 's/ fby / -> /; s/ <= / < /' \"$1\"");
    let first = night(&sandbox, script, "--cases 120 --out known/one", 1);
    assert!(first["findings"].as_array().unwrap().len() > 1, "{first:#}");
    sandbox.write("known/one/bug.toml", "name = 'The lexer'\nnote = 'It drops a letter.'");
    let line =
        "sheen fuzz --pass \"sh $PWD/pass.sh {}\" --dialect velus --only fby --size small --cases 120 --known known";
    let said = sandbox.shell(line).expect(0);
    assert_eq!(said.matches(": The lexer: It drops a letter.").count(), 1, "{said}");

    sandbox.write("known/one/bug.toml", "nmae = 'The lexer'");
    sandbox.shell(line).complains(2, "bug.toml");
}

#[test]
fn two_crashes_with_one_message_are_told_apart_by_their_places() {
    let backtraces = [
        "Fatal error: exception Not_found\\nRaised at Stdlib__List.assoc in file \"list.ml\", line 191\\n\
         Called from Pass.run in file \"%s.ml\", line 7\\n",
        "Traceback (most recent call last):\\n  File \"%s.py\", line 7, in run\\nKeyError: 1\\n",
        "Exception in thread \"main\" java.lang.NullPointerException\\n\\tat java.base/java.util.Objects.hash(Objects.java:1)\\n\
         \\tat my.Pass.run(%s.java:7)\\n",
    ];
    for backtrace in backtraces {
        let crash = |sign: &str, place: &str| {
            format!("grep -q ' {sign} ' \"$1\" && printf '{backtrace}' {place} >&2 && exit 2\n")
        };
        let script = format!("{}{}cat \"$1\"", crash("fby", "Delays"), crash("<=", "Orders"));
        let report = night(&Sandbox::new(), &script, "--cases 60", 1);
        assert_eq!(report["findings"].as_array().unwrap().len(), 2, "{report:#}");
    }
}

#[test]
fn one_wrong_rule_on_two_types_is_one_finding() {
    let line =
        "sheen fuzz --pass 'sed \"s/ <= / < /; s/ >= / > /\"' --dialect velus --only reals --cases 150 --format json";
    let report = json(&Sandbox::new().shell(line).expect(1));
    assert_eq!(report["findings"].as_array().unwrap().len(), 1, "{report:#}");
}

#[test]
fn a_bug_may_claim_the_wrong_values_of_one_variant_and_no_others() {
    let tool = |usual: &str, optimized: &str| {
        format!(
            "sed -i.old '{usual}' program.lus; case \"$*\" in *' -O '*) sed -i.old '{optimized}' program.lus; esac; exec \"$@\""
        )
    };
    let sandbox = faulty(Sandbox::new(), &tool("", "s/ - / + /"), "");
    let plan = "fuzz --target tool.toml --size small --only fby --cases 40";
    sandbox.sheen(&format!("{plan} --out known/optimizer")).expect(1);
    sandbox.write("known/optimizer/bug.toml", "variant = 'optimized'");

    sandbox.write("tool.sh", tool("", "s/ - / + /; s/ + / - /2; s/ <= / < /"));
    sandbox.sheen(&format!("{plan} --known known")).expect(0);
    sandbox.write("tool.sh", tool("s/ <= / < /", "s/ - / + /"));
    assert!(sandbox.sheen(&format!("{plan} --known known")).expect(1).contains("1 new finding"));
}

#[test]
fn a_known_finding_of_a_pass_that_is_slow_to_start_still_reproduces() {
    let (sandbox, script) = (Sandbox::new(), "sed 's/ <= / < /' \"$1\"");
    night(&sandbox, script, "--cases 60 --out known", 1);
    let slow = format!("mkdir \"$(dirname \"$0\")/started\" 2> /dev/null && sleep 3; {script}");
    assert_eq!(night(&sandbox, &slow, "--cases 1 --known known", 0)["known"][0]["reproduces"], true);
}
