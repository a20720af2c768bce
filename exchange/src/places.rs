//! Where the parts of a program are in its text, so that what a later check finds can be shown there.

use rustc_hash::FxHashMap;
use sheen_backend::obc::Unassigned;
use sheen_frontend::Diagnostic;
use sheen_language::lustre::{IllFormed, Node, Program};
use sheen_language::{Name, Span};

/// The places of each node, by its name.
#[derive(Clone, Debug, Default)]
pub struct Places(pub(crate) FxHashMap<Name, NodePlaces>);

#[derive(Clone, Debug, Default)]
pub(crate) struct NodePlaces {
    pub name: Span,
    /// For each variable and each instance: what last defines it, or else its declaration.
    pub names: FxHashMap<Name, Span>,
    /// The statements of `step`, in the order of a walk.
    pub statements: Vec<Span>,
}

impl Places {
    /// Those of a program that was read as Lustre.
    pub fn of(program: &Program) -> Places {
        let node = |node: &Node| {
            let declared = node.vars.all().iter().map(|var| (var.name.clone(), var.span));
            let defined = node.equations().flat_map(|it| it.lhs.iter().map(|&x| (node.vars[x].name.clone(), it.span)));
            (
                node.name.clone(),
                NodePlaces { name: node.span, names: declared.chain(defined).collect(), statements: Vec::new() },
            )
        };
        Places(program.nodes.iter().map(node).collect())
    }

    /// `error`, at the last thing that it names.
    pub fn ill_formed(&self, error: &IllFormed) -> Diagnostic {
        let place = |node: &NodePlaces| {
            let named = error.reason.rsplit('`').skip(1).step_by(2).find_map(|name| node.names.get(name));
            named.copied().unwrap_or(node.name)
        };
        Diagnostic::error(self.0.get(&error.node).map(place).unwrap_or_default(), error.to_string())
    }

    /// `error`, at the use of its variable, and with each turn of its path.
    pub fn unassigned(&self, error: &Unassigned) -> Diagnostic {
        let node = self.0.get(&error.class).cloned().unwrap_or_default();
        let statement = |position: usize| node.statements.get(position).copied().unwrap_or(node.name);
        let span = error.statement.map_or(node.name, statement);
        let used = Diagnostic::error(span, error.to_string()).label(span, format!("`{}` has no value", error.var));
        error.path.iter().fold(used, |shown, turn| shown.label(statement(turn.statement), &turn.text))
    }
}
