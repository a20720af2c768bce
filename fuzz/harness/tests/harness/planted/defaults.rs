//! Planted bugs in argument initialization.

use sheen_backend::{Code, Pipeline, Stage, arginit};
use sheen_case::Case;
use sheen_generate::Config;
use sheen_normalize::Tally;

use super::Bug;
use super::figure::{SLIPS, Slip, slipped};

pub fn bugs() -> Vec<Bug> {
    let bug = |(slip, what)| Bug {
        stage: Stage::Arginit,
        what,
        pass: std::sync::Arc::new(move |before, _| slipped(before, slip)),
    };
    SLIPS.map(bug).into()
}

/// So each planted bug is its slip and nothing else; and the pass is the figure, written as the paper writes it.
#[test]
fn without_a_slip_it_is_the_pass() {
    for index in 0..300 {
        let before =
            Pipeline::standard().until(Stage::Fuse).compile(&Case::numbered(0, index, &Config::default()).program);
        let Code::Obc(program) = &before else { panic!("`fuse` gives Obc") };
        assert!(slipped(&before, Slip::None) == Code::Obc(arginit::run(program, &mut Tally::default())), "{before}");
    }
}
