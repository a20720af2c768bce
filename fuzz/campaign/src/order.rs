//! The order of the findings: wrong values first, and unlike ones before alike ones (Chen and others, *Taming Compiler
//! Fuzzers*, 2013).

use std::collections::BTreeSet;

use crate::FindingSummary;

/// The words of what is known of a finding.
fn words(finding: &FindingSummary) -> BTreeSet<&str> {
    let texts = [&finding.stage, &finding.kind].into_iter().chain(&finding.constructs).chain(&finding.trigger);
    texts.flat_map(|text| text.split([' ', ',', ';', '(', ')', '[', ']'])).filter(|word| !word.is_empty()).collect()
}

/// The share of their words that two findings do not have in common, in thousandths.
fn distance(a: &FindingSummary, b: &FindingSummary) -> usize {
    let (a, b) = (words(a), words(b));
    1000 * a.symmetric_difference(&b).count() / a.union(&b).count().max(1)
}

/// Each finding is the one that is furthest from all those before it; the earliest, among equals.
pub(crate) fn ordered(mut findings: Vec<FindingSummary>) -> Vec<FindingSummary> {
    findings.sort_by(|a, b| (a.case, &a.stage).cmp(&(b.case, &b.stage)));
    let (mut left, mut order) = (Vec::from_iter(findings.into_iter().map(|it| (usize::MAX, it))), Vec::new());
    while let Some(next) =
        (0..left.len()).rev().max_by_key(|&n| (left[n].1.kind.parse::<sheen_harness::Mismatch>().is_ok(), left[n].0))
    {
        let (_, finding) = left.remove(next);
        left.iter_mut().for_each(|(nearest, other)| *nearest = distance(&finding, other).min(*nearest));
        order.push(finding);
    }
    order
}
