//! That each variable has one definition at each tick.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Block, Branch, exported, walk};
use crate::lustre::Node;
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

/// The variables of a [linked](super::link) node that are not defined exactly once.
pub fn misdefinitions(node: &Node, blocks: &[Block]) -> Vec<(VarId, Misdefinition)> {
    let mut search = Search { places: FxHashMap::default(), found: Vec::new() };
    for equation in &node.equations {
        equation.lhs.iter().for_each(|&x| search.define(x, equation.span));
    }
    let mut aliases = FxHashSet::default();
    walk(blocks, &mut |block| {
        aliases.extend(block.branches().into_iter().flat_map(|branch| &branch.aliases).map(|alias| alias.inner));
        match block {
            Block::Equation(equation) => equation.lhs.iter().for_each(|&x| search.define(x, equation.span)),
            Block::Last(last) => search.define(last.last, last.first.span),
            Block::Switch(switch) => search.alternatives(block, switch.branches.iter(), switch.tested.span),
            Block::Automaton(automaton) => {
                search.define(automaton.state, automaton.pace.span);
                search.alternatives(block, automaton.states.iter().map(|state| &state.body), automaton.pace.span);
            }
            _ => {}
        }
    });
    for (x, var) in node.vars.iter() {
        let needs_one = !(var.is_input() || aliases.contains(&x) || (node.imported && var.role == Role::Output));
        match search.places.get(&x) {
            Some(&place) if var.is_input() => search.found.push((x, Misdefinition::Input(place))),
            None if needs_one => search.found.push((x, Misdefinition::Missing)),
            _ => {}
        }
    }
    search.found
}

struct Search {
    /// Where each variable is first defined. An alias is a variable of its own, so branches do not clash.
    places: FxHashMap<VarId, Span>,
    found: Vec<(VarId, Misdefinition)>,
}

impl Search {
    fn define(&mut self, x: VarId, span: Span) {
        let first = self.places.insert(x, span);
        self.found.extend(first.map(|first| (x, Misdefinition::Twice(first, span))));
    }

    fn alternatives<'b>(&mut self, block: &Block, branches: impl Iterator<Item = &'b Branch>, span: Span) {
        block.defines().iter().for_each(|defined| self.define(defined.var, span));
        let mut total: Vec<VarId> = block.defines().iter().filter(|it| it.last.is_none()).map(|it| it.var).collect();
        for branch in branches {
            let here = branch.defined();
            let missing = total.extract_if(.., |x| !here.contains_key(x));
            self.found.extend(missing.map(|x| (x, Misdefinition::Partial(branch.span))));
        }
    }
}

impl Branch {
    /// The variables from outside that it has an equation for, each with its alias.
    pub fn defined(&self) -> FxHashMap<VarId, VarId> {
        let inner: FxHashSet<VarId> = exported(&self.blocks).into_iter().collect();
        self.aliases
            .iter()
            .filter(|alias| inner.contains(&alias.inner))
            .map(|alias| (alias.outer, alias.inner))
            .collect()
    }
}
