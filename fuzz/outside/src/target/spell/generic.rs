//! Iterators and static parameters, for a target that spells them.

use sheen_generate::Iteration;
use sheen_language::lustre::{Call, Node};
use sheen_language::{Role, Var, VarId, join};

use super::Speller;
use crate::target::names::Sort;

impl Speller<'_> {
    /// Whether `var` is a static parameter, which is written beside the name of its node.
    pub(super) fn is_static(&self, var: &Var) -> bool {
        var.role == Role::Parameter && self.target.spelling("statics").is_some()
    }

    pub(super) fn with_statics(&self, node: &Node, statics: Vec<String>, separator: &str) -> String {
        let name = self.names.get(Sort::Node, &node.name).to_string();
        if statics.is_empty() {
            name
        } else {
            self.fill("statics", &[("name", &name), ("a", &statics.join(separator))])
        }
    }

    /// The callee with its static arguments, and the other arguments.
    pub(super) fn callee(&self, call: &Call) -> (String, String) {
        let (callee, mut position) = (&self.program[call.node], 0);
        let (statics, others): (Vec<_>, Vec<_>) = call.args.iter().partition(|arg| {
            let input = callee.vars.inputs().get(position);
            position += arg.width(self.program);
            input.is_some_and(|input| self.is_static(input))
        });
        let statics = statics.into_iter().map(|arg| self.operand(arg.unsampled())).collect();
        (
            self.with_statics(callee, statics, ", "),
            self.arguments(others.into_iter().map(|arg| self.operand(arg)).collect()),
        )
    }

    /// The one equation of `node`, if that is an iteration.
    pub(super) fn iteration(&self, node: &Node) -> Option<String> {
        let iteration = self.target.spelling("iterator").and_then(|_| Iteration::of(self.program, node))?;
        let names = |ids: &[VarId]| join(ids.iter().map(|&x| self.name(x)), ", ");
        let inputs: Vec<VarId> = node.vars.input_ids().collect();
        let (shared, args) = inputs.split_at(iteration.shared);
        let shared =
            if shared.is_empty() { String::new() } else { self.fill("iterator-shared", &[("a", &names(shared))]) };
        let holes = [
            ("iterator", iteration.name(self.program)),
            ("size", &iteration.size.to_string()),
            ("name", &self.names.get(Sort::Node, &self.program[iteration.callee].name)),
            ("shared", &shared),
            ("args", &names(args)),
        ];
        Some(format!(
            "  {} = {};\n",
            self.pattern(&Vec::from_iter(node.vars.output_ids())),
            self.fill("iterator", &holes)
        ))
    }
}
