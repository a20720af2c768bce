//! What a case has reached in the pass or the tool.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use serde::{Deserialize, Serialize};
use sheen_case::Case;
use sheen_harness::Report;

/// What guides a campaign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Signal {
    /// The edges of the control flow of an instrumented program.
    Edges,
    /// Without instrumentation: the shapes that a pass has changed, and those in the code that comes out.
    Shapes,
}

/// How many tokens in a row make a shape.
const WINDOW: usize = 4;

/// The tokens of `text`. All names and numbers are alike: generated names have a digit or an underscore, and keywords have none.
fn tokens(text: &str) -> Vec<&str> {
    let is_word = |char: char| char.is_alphanumeric() || char == '_';
    let pieces = text.split_inclusive(|char| !is_word(char)).flat_map(|piece| {
        let (word, sign) = piece.split_at(piece.trim_end_matches(|char| !is_word(char)).len());
        [if word.chars().all(char::is_alphabetic) { word } else { "_" }, sign.trim()]
    });
    pieces.filter(|it| !it.is_empty()).collect()
}

/// The shapes of a case that has given `report`. If no code came out, those of the program stand in.
pub(crate) fn shapes(case: &Case, report: &Report) -> Vec<u32> {
    let text = report.made.clone().unwrap_or_else(|| case.program.to_string());
    let mut all = Vec::from_iter(tokens(&text).windows(WINDOW).map(|it| FxBuildHasher.hash_one(it) as u32));
    all.extend(report.places.iter().map(|place| FxBuildHasher.hash_one(place.shape()) as u32));
    all.sort_unstable();
    all.dedup();
    all
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_and_numbers_are_alike_and_keywords_are_not() {
        assert_eq!(super::tokens("if (v12 <= 3) x_y = é;"), ["if", "(", "_", "<", "=", "_", ")", "_", "=", "é", ";"]);
    }
}
