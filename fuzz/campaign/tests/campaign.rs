//! Short campaigns through every stage. They are the only tests that cargo-mutants is given.

use sheen_backend::{Code, Pipeline, Stage};
use sheen_campaign::{Campaign, Limit};
use sheen_generate::Source;
use sheen_harness::Harness;

#[test]
fn a_short_campaign_is_clean() {
    assert_clean(false);
}

#[test]
fn so_is_one_with_the_optimizations() {
    assert_clean(true);
}

#[test]
fn so_are_the_small_programs_and_the_idioms() {
    for (source, optimize) in [(Source::Small, false), (Source::Idioms, true)] {
        let out = tempfile::tempdir().unwrap();
        let mut campaign = Campaign::new(1, out.path().to_owned());
        (campaign.limit, campaign.setup.optimize, campaign.config.source) = (Limit::Cases(32), optimize, Some(source));
        let report = campaign.run(&false.into(), &mut |_| {}).unwrap();
        assert!(report.findings.is_empty() && report.equations > 3000, "{report}");
    }
}

#[test]
fn a_campaign_on_the_front_end_rewords_one_case_in_eight() {
    let out = tempfile::tempdir().unwrap();
    let mut campaign = Campaign::new(1, out.path().to_owned());
    (campaign.limit, campaign.setup.until) = (Limit::Cases(1000), Stage::Reset);
    campaign.config.source = Some(Source::Random);
    let report = campaign.run(&false.into(), &mut |report| assert!(report.findings.is_empty(), "{report}")).unwrap();
    let turns = report.coverage.turns();
    assert!(turns.iter().any(|(name, cases)| name.starts_with("rewording") && (90..170).contains(cases)), "{turns:?}");
}

fn assert_clean(optimize: bool) {
    let out = tempfile::tempdir().unwrap();
    let mut campaign = Campaign::new(1, out.path().to_owned());
    (campaign.limit, campaign.setup.optimize) = (Limit::Cases(1000), optimize);
    campaign.config.source = Some(Source::Random);
    // The first finding is enough: there is no need to shrink it, or to go on.
    let stop = false.into();
    let report = campaign.run(&stop, &mut |report| assert!(report.findings.is_empty(), "{report}")).unwrap();
    assert_eq!((report.cases, report.findings.len()), (1000, 0), "{report}");

    let groups = report.coverage.rows();
    assert!(groups.len() > Stage::ALL.len() / 2, "{groups:?}");
    let rows: Vec<_> = groups.iter().flat_map(|(_, rows)| rows).collect();
    assert!(rows.iter().any(|(_, count)| *count > 10_000), "{rows:?}");
    // What is inlined leaves the back end fewer calls, so only the paper's pipeline must meet all of its rules.
    let is_required = |(group, _): &(String, _)| !optimize || group.parse().is_ok_and(Stage::is_optimization);
    let unmet: Vec<_> =
        groups.into_iter().filter(is_required).flat_map(|(_, rows)| rows).filter(|(_, count)| *count == 0).collect();
    assert_eq!(unmet, [], "each construct and each rule is met");
    let turns = report.coverage.turns();
    assert!(turns.len() == 8 && turns.iter().all(|(_, cases)| (15..100).contains(cases)), "{turns:?}");
    for (name, share) in report.coverage.shares() {
        // Many operators are in a branch that is not taken, or on a clock that does not tick, in one short run.
        let least = if name.starts_with("operators") { 60.0 } else { 70.0 };
        assert!(share.percent() > least, "{name}: {share:?}");
    }
}

#[test]
fn a_pass_that_panics_is_a_finding_and_the_campaign_goes_on() {
    let harness = Harness::new(Pipeline::standard().until(Stage::Arginit).amend(Stage::Stc, |_, after| match &after {
        Code::Stc(program) if program.systems.iter().any(|system| !system.states.is_empty()) => {
            panic!("no room for a state")
        }
        _ => after,
    }));
    let out = tempfile::tempdir().unwrap();
    let mut campaign = Campaign::new(1, out.path().to_owned());
    campaign.limit = Limit::Cases(60);
    let report = campaign.run_on(&harness, &false.into()).unwrap();
    let [finding] = report.findings.as_slice() else { panic!("{report}") };
    assert_eq!(
        (report.cases, finding.stage.as_str(), finding.theorem.as_str(), finding.equations),
        (60, "stc", "never_panics", 1)
    );
    assert!(finding.message.ends_with("no room for a state") && finding.cases > 30, "{report}");
}

#[test]
fn programs_of_a_folder_are_reworded_and_what_that_shows_in_a_later_stage_replays() {
    // Only a rewording gives a variable such a name.
    let pipeline = Pipeline::to(Stage::Stc).amend(Stage::Stc, |_, after| {
        assert!(!after.nodes().iter().flat_map(|(_, vars)| vars.all()).any(|var| var.name.starts_with("rw")));
        after
    });
    let (folder, out) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let model = "--@dialect velus\nnode main(x: int) returns (y, z: int) let y = 0 fby (y + x); z = y * 2; tel";
    std::fs::write(folder.path().join("model.lus"), model).unwrap();
    let mut campaign = Campaign::new(1, out.path().to_owned());
    let models = sheen_mutate::Models::open(folder.path(), &Default::default(), campaign.config.features).unwrap();
    (campaign.limit, campaign.models, campaign.setup.until) = (Limit::Cases(200), Some(models.into()), Stage::Stc);
    let harness = Harness::new(pipeline.clone()).for_written_programs().rewording();
    let report = campaign.run_on(&harness, &false.into()).unwrap();
    let found = &report.findings[0];
    assert_eq!((found.stage.as_str(), found.theorem.as_str()), ("stc", "rewording_changes_nothing"));

    let stored = sheen_campaign::StoredFinding::open(&found.path).unwrap();
    let (mut harness, case) = (stored.harness().unwrap(), stored.case().unwrap());
    assert_eq!(harness.check(&case).unwrap().failures, []);
    harness.pipeline = pipeline;
    assert!(stored.is_like(&harness.check(&case).unwrap().failures[0]));
}
