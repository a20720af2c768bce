//! That each variable has one definition at each tick.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Block, Branch, Label, Node, exported};
use crate::{Role, Span, VarId};

/// What is wrong with the definitions of a variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Misdefinition {
    /// It has none.
    Missing,
    /// It is defined at both of these places.
    Twice(Span, Span),
    /// Another branch defines it, this one does not, and it has no `last`.
    Partial(Span),
    /// It is an input, and is defined here.
    Input(Span),
}

impl Node {
    /// The streams of a [linked](Node::link) node that are not defined exactly once.
    pub fn misdefinitions(&self) -> Vec<(Label, Misdefinition)> {
        let mut search = Search { places: vec![[None; 2]; self.vars.count()], found: Vec::new() };
        for block in self.blocks() {
            match block {
                Block::Equation(equation) => {
                    equation.lhs.iter().for_each(|&x| search.define(Label::Var(x), equation.span))
                }
                Block::Last(last) => search.define(Label::Last(last.var), last.first.span),
                Block::Switch(switch) => search.alternatives(block, switch.branches.iter(), switch.tested.span),
                Block::Automaton(automaton) => {
                    search.define(Label::Var(automaton.state), automaton.pace.span);
                    search.alternatives(block, automaton.states.iter().map(|state| &state.body), automaton.pace.span);
                }
                Block::Property(_) | Block::Local(..) | Block::Reset(..) => {}
            }
        }
        for ((x, var), declared) in self.vars.iter().zip(self.declarations()) {
            let is_given = var.is_input() || (self.imported && var.role == Role::Output);
            match search.places[x.index()][0] {
                Some(place) if is_given => search.found.push((Label::Var(x), Misdefinition::Input(place))),
                None if !is_given && declared == x => search.found.push((Label::Var(x), Misdefinition::Missing)),
                _ => {}
            }
        }
        search.found
    }
}

struct Search {
    /// Where each variable is first defined, and where its `last` is. An alias is a variable of its own, so branches do not
    /// clash.
    places: Vec<[Option<Span>; 2]>,
    found: Vec<(Label, Misdefinition)>,
}

impl Search {
    fn define(&mut self, label: Label, span: Span) {
        let first = self.places[label.var().index()][usize::from(label.as_var().is_none())].replace(span);
        self.found.extend(first.map(|first| (label, Misdefinition::Twice(first, span))));
    }

    fn alternatives<'b>(&mut self, block: &Block, branches: impl Iterator<Item = &'b Branch>, span: Span) {
        block.defines().iter().for_each(|defined| self.define(Label::Var(defined.var), span));
        let mut total: Vec<VarId> = block.defines().iter().filter(|it| !it.is_partial).map(|it| it.var).collect();
        for branch in branches {
            let here = branch.defined();
            let missing = total.extract_if(.., |x| !here.contains_key(x));
            self.found.extend(missing.map(|x| (Label::Var(x), Misdefinition::Partial(branch.span))));
        }
    }
}

impl Branch {
    /// The variables from outside that it has an equation for, each with its alias.
    pub fn defined(&self) -> FxHashMap<VarId, VarId> {
        let inner: FxHashSet<VarId> = exported(&self.blocks).into_iter().filter_map(Label::as_var).collect();
        self.aliases
            .iter()
            .filter(|alias| inner.contains(&alias.inner))
            .map(|alias| (alias.outer, alias.inner))
            .collect()
    }
}
