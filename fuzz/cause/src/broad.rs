//! Wider triggers, to steer by.
//!
//! A crash that has come in several forms will come in more, and each takes a hundred runs of the tool to learn. Its signature
//! tells it from others, so a trigger that is too wide hides nothing by mistake: it only costs some variety.

use crate::Trigger;
use crate::pattern::{Motif, Pattern};

/// Forms that a wide pattern has one name for.
const CLASSES: [(&str, &[&str]); 2] =
    [("a delay", &["fby", "->", "pre"]), ("a test", &["eq", "ne", "lt", "le", "gt", "ge", "xor", "implies"])];

/// The traits that a wide pattern keeps, besides the blocks around it.
const KEPT: [&str; 7] = ["slow", "list", "restarted", "activated", "subsampled", "array", "record"];

/// Whether it is a name for several forms.
pub(crate) fn is_class(wanted: &str) -> bool {
    CLASSES.iter().any(|(name, _)| *name == wanted)
}

/// Whether a pattern whose first trait is `wanted` matches an expression of this `form`.
pub(crate) fn covers(wanted: &str, form: &str) -> bool {
    wanted == form || CLASSES.iter().any(|(name, forms)| *name == wanted && forms.contains(&form))
}

fn widened(pattern: &Pattern) -> Pattern {
    match pattern {
        Pattern::Constant | Pattern::Exactly(_) => Pattern::Closed,
        Pattern::Form(traits, operands) => {
            let class = CLASSES.iter().find(|(_, forms)| forms.contains(&traits[0].as_str()));
            let head = class.map_or(traits[0].clone(), |(name, _)| (*name).to_owned());
            let kept = traits[1..].iter().filter(|it| KEPT.contains(&it.as_str()) || it.starts_with("in ")).cloned();
            Pattern::Form(
                [head].into_iter().chain(kept).collect(),
                operands.iter().map(|(role, it)| (*role, widened(it))).collect(),
            )
        }
        other => other.clone(),
    }
}

/// Whether it asks for more than an operator. To lose each use of one is too much.
fn is_particular(pattern: &Pattern) -> bool {
    matches!(pattern, Pattern::Form(traits, operands) if traits.len() > 1 || operands.iter().any(|(_, it)| *it != Pattern::Any))
}

impl Trigger {
    /// Its expressions alone, on any numbers, with any constants, and with any delay or comparison for the one that it has;
    /// unless that says too little.
    pub fn widened(&self) -> Option<Trigger> {
        let patterns = Vec::from_iter(self.motifs.iter().filter_map(|motif| match motif {
            Motif::Expression(pattern) => Some(widened(pattern)),
            _ => None,
        }));
        patterns
            .iter()
            .any(is_particular)
            .then(|| Trigger { motifs: patterns.into_iter().map(Motif::Expression).collect() })
    }
}

#[cfg(test)]
mod tests {
    use sheen_case::Case;
    use sheen_trace::{RandomInputs, Temper};

    use crate::Trigger;

    fn case(body: &str) -> Case {
        let program =
            sheen_frontend::parse(&format!("node f(a, b: int) returns (y: bool) let y = {body}; tel")).unwrap();
        Case { inputs: RandomInputs::new(&program.main().vars, 1, Temper::Mild).take(2).collect(), program, seed: 0 }
    }

    #[test]
    fn a_wide_trigger_has_the_neighbours_of_a_form_and_never_a_bare_operator() {
        let learned = |body, part| Trigger::learn(&case(body), &mut |it| it.program.to_string().contains(part));
        let wide = learned("1 < 2", "1 < 2").widened().unwrap();
        assert!(wide.is_in(&case("1.0 + 2.0 >= 3.0")) && !wide.is_in(&case("a < 2")));
        assert_eq!(learned("a < b", " < ").widened(), None);
    }
}
