//! `diff --against` on the later languages, by runs and by proofs.

use super::compiled;
use crate::common::has_solver;

#[test]
fn one_translation_is_validated() {
    let sandbox = compiled();
    let said = sandbox.sheen("diff fuse.obc --against arginit.obc --stage arginit").expect(0);
    assert!(said.contains("2 writes added, against 2 by the paper's algorithm and"), "{said}");
    sandbox.sheen("diff stc.stc --against schedule.stc --stage schedule").expect(0);
    sandbox.sheen("diff nlustre.nlus --against obc.obc").expect(0);
    sandbox.sheen("diff nlustre.nlus --until arginit").expect(0);
    sandbox.sheen("diff obc.obc").complains(2, "`--against`");

    assert!(
        sandbox.sheen("diff fuse.obc --against fuse.obc --stage arginit").expect(1).contains("[arguments_are_defined]")
    );
    assert!(sandbox.sheen("diff p.lus --against stc.stc --stage schedule").expect(1).contains("[schedule_is_valid]"));
    sandbox.edit("arginit.obc", "wrong.obc", "* 3", "* 4");
    assert!(sandbox.sheen("diff p.lus --against wrong.obc").expect(1).contains("`slow` of `main`"));
    sandbox.edit("arginit.obc", "other.obc", "p: int", "p: int; q: int");
    sandbox.sheen("diff p.lus --against other.obc").complains(2, "it has 5 inputs");
}

#[test]
fn a_scheduler_and_a_fusion_are_proved_or_refuted() {
    if !has_solver("z3") {
        return;
    }
    let sandbox = compiled();
    for pair in [
        "stc.stc --against schedule.stc --stage schedule",
        "obc.obc --against fuse.obc --stage fuse",
        "p.lus --against arginit.obc",
    ] {
        assert!(sandbox.sheen(&format!("diff {pair} --prove")).expect(0).contains("proved for all inputs"), "{pair}");
    }
    // No random input shows this.
    sandbox.edit("fuse.obc", "rare.obc", "a + p", "a + p + (p * 7 = 864197523 : int)");
    sandbox.sheen("diff obc.obc --against rare.obc").expect(0);
    sandbox.sheen("diff obc.obc --against rare.obc --prove").expect(1);
    // A proof does not see the order, so that is checked apart.
    sandbox.sheen("diff p.lus --against stc.stc --stage schedule --prove").expect(1);
    sandbox.sheen("diff p.lus --pass cat --replace schedule --prove").expect(1);
    assert!(sandbox.sheen("diff p.lus --pass cat --replace fuse --prove").expect(0).contains("proved"));
}
