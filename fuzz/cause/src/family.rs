//! Which triggers are forms of one fault.
//!
//! A wrong rule for `a < b` on integers is seldom right for `a >= b` on reals, or within another block. So the *family* of a
//! trigger is its shape: without types and clocks, with the operators that differ by symmetry alike, and with each constant
//! only 0, 1 or any.

use std::collections::BTreeSet;

use sheen_language::join;

use crate::Trigger;
use crate::pattern::{Motif, Pattern};

/// The operators of each row stand for one another.
const ALIKE: &[&[&str]] = &[&["lt", "le", "gt", "ge"], &["eq", "ne"], &["and", "or"], &["shl", "shr"]];

/// Those whose operands may be in either order.
const SYMMETRIC: &[&str] = &["lt", "eq", "and", "xor", "add", "mul"];

const IN_A_BLOCK: &str = "in a block";

/// The traits that tell how something is used, and not what flows through it.
fn is_structural(name: &str) -> bool {
    ["restarted", "activated", "subsampled", "unless", "until", "history", "partial", "initial conditions"]
        .contains(&name)
}

fn head(traits: &[String]) -> (&str, String) {
    let first = traits.first().map_or("", String::as_str);
    let name = ALIKE.iter().find(|row| row.contains(&first)).map_or(first, |row| row[0]);
    let place = traits.iter().any(|it| it.starts_with("in ")).then_some(IN_A_BLOCK);
    // What a cast is wrong about is its types.
    let kept = traits.iter().skip(1).map(String::as_str).filter(|it| is_structural(it) || first == "cast");
    (name, join(kept.chain(place), ", "))
}

fn shape(pattern: &Pattern) -> String {
    match pattern {
        Pattern::Any | Pattern::Composite | Pattern::Clock => "_".to_owned(),
        Pattern::Same(_) => "x".to_owned(),
        Pattern::Defined(_, side) => shape(side),
        Pattern::Exactly(text) if matches!(text.as_str(), "0" | "0.0" | "1" | "1.0") => text[..1].to_owned(),
        Pattern::Constant | Pattern::Closed | Pattern::Negative | Pattern::Exactly(_) => "constant".to_owned(),
        // Sampling an operand changes only its clock.
        Pattern::Form(traits, operands) if traits[0] == "when" && matches!(operands[..], [(_, Pattern::Same(_))]) => {
            shape(&operands[0].1)
        }
        Pattern::Form(traits, operands) => {
            let (name, traits) = head(traits);
            let is_symmetric = SYMMETRIC.contains(&name);
            let mut operands =
                Vec::from_iter(operands.iter().map(|(role, it)| (*role * u8::from(!is_symmetric), shape(it))));
            operands.sort();
            operands.dedup_by(|a, b| a == b && !is_symmetric);
            format!("{name}[{traits}]({})", join(operands.into_iter().map(|(_, it)| it), ", "))
        }
    }
}

/// Adds the traits of `pattern`, and of those within it.
fn collect_traits<'p>(pattern: &'p Pattern, all: &mut BTreeSet<&'p String>) {
    match pattern {
        Pattern::Form(traits, operands) => {
            all.extend(traits);
            operands.iter().for_each(|(_, it)| collect_traits(it, all));
        }
        Pattern::Defined(_, side) => collect_traits(side, all),
        _ => {}
    }
}

impl Trigger {
    /// Whether its expressions have some of the traits of those of `other`, and no more: `fby` against `fby[list, slow]`.
    pub fn asks_less_than(&self, other: &Trigger) -> bool {
        let [own, theirs] = [self, other].map(|trigger| {
            let mut all = BTreeSet::new();
            for motif in &trigger.motifs {
                if let Motif::Expression(pattern) = motif {
                    collect_traits(pattern, &mut all);
                }
            }
            all
        });
        own.len() < theirs.len() && own.is_subset(&theirs)
    }

    /// What it has in common with the other forms of its fault. An empty trigger has no family.
    pub fn family(&self) -> Option<String> {
        // The blocks around an expression are in its own traits, and others are there to drive it.
        let is_placed = |it: &Motif| matches!(it, Motif::Expression(pattern) if shape(pattern).contains(IN_A_BLOCK));
        let has_place = self.motifs.iter().any(is_placed);
        let shapes =
            self.motifs.iter().filter(|it| !has_place || !matches!(it, Motif::Block(_))).map(|motif| match motif {
                Motif::Expression(pattern) => shape(pattern),
                Motif::Block(traits) => {
                    let (name, traits) = head(traits);
                    format!("{name}[{traits}]")
                }
                other => other.to_string(),
            });
        Some(join(BTreeSet::from_iter(shapes), "; ")).filter(|it| !it.is_empty())
    }
}
