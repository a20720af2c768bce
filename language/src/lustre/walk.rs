//! Walks over blocks, and the streams that they define and read. Each walk goes into every block.

use std::slice::{from_mut, from_ref};

use rustc_hash::FxHashSet;

use super::{Alias, Automaton, Block, Branch, Defined, Expr, Label, State};
use crate::VarId;

/// The one definition of the parts of a block, for shared and for mutable references.
macro_rules! parts {
    ($parts:ident, $branches:ident, $nested:ident, $exprs:ident, $iter:ident, $slice:ident, $($reference:tt)+) => {
        impl Block {
            /// Its own expressions, the blocks that it holds outside of any branch, and its branches.
            #[inline]
            fn $parts($($reference)+ self) -> ($($reference)+ [Expr], Option<$($reference)+ Vec<Block>>, Vec<$($reference)+ Branch>) {
                match self {
                    Block::Equation(equation) => ($($reference)+ equation.rhs, None, Vec::new()),
                    Block::Property(property) => ($slice($($reference)+ property.expr), None, Vec::new()),
                    Block::Last(last) => ($slice($($reference)+ last.first), None, Vec::new()),
                    Block::Local(_, nested) => ($($reference)+ [], Some(nested), Vec::new()),
                    Block::Reset(nested, condition) => ($slice(condition), Some(nested), Vec::new()),
                    Block::Switch(switch) => ($slice($($reference)+ switch.tested), None, switch.branches.$iter().collect()),
                    Block::Automaton(automaton) => {
                        let Automaton { pace, entry, states, .. } = $($reference)+ **automaton;
                        let states = states.$iter().flat_map(|State { unless, body }| [unless, body]);
                        ($slice(pace), None, std::iter::once(entry).chain(states).collect())
                    }
                }
            }

            /// Its branches: for an automaton, the entry, and then the strong transitions and the body of each state.
            pub fn $branches($($reference)+ self) -> Vec<$($reference)+ Branch> {
                self.$parts().2
            }

            /// The lists of blocks directly within it.
            pub fn $nested($($reference)+ self) -> Vec<$($reference)+ Vec<Block>> {
                let (_, held, branches) = self.$parts();
                held.into_iter().chain(branches.into_iter().map(|branch| $($reference)+ branch.blocks)).collect()
            }

            /// Its own expressions: not those of the blocks or the branches within it.
            pub fn $exprs($($reference)+ self) -> $($reference)+ [Expr] {
                self.$parts().0
            }
        }
    };
}

parts!(parts, branches, nested, exprs, iter, from_ref, &);
parts!(parts_mut, branches_mut, nested_mut, exprs_mut, iter_mut, from_mut, &mut);

impl Block {
    /// What it defines, if it is a switch or an automaton.
    pub fn defines(&self) -> &[Defined] {
        match self {
            Block::Switch(switch) => &switch.defines,
            Block::Automaton(automaton) => &automaton.defines,
            Block::Equation(_) | Block::Property(_) | Block::Last(_) | Block::Local(..) | Block::Reset(..) => &[],
        }
    }

    /// How many branches or states it has, of which one is active at a time.
    pub fn alternatives(&self) -> usize {
        match self {
            Block::Switch(switch) => switch.branches.len(),
            Block::Automaton(automaton) => automaton.states.len(),
            Block::Equation(_) | Block::Property(_) | Block::Last(_) | Block::Local(..) | Block::Reset(..) => 0,
        }
    }

    /// The conditions of its transitions.
    pub fn guards(&self) -> impl Iterator<Item = &Expr> {
        self.branches().into_iter().flat_map(|branch| &branch.transitions).map(|transition| &transition.condition)
    }

    /// The aliases of its branches.
    pub fn aliases(&self) -> impl Iterator<Item = &Alias> {
        self.branches().into_iter().flat_map(|branch| &branch.aliases)
    }

    /// The variables that it declares itself, in the text or not. They are in scope only within it.
    pub fn declared(&self) -> Vec<VarId> {
        let mut all = if let Block::Local(locals, _) = self { locals.clone() } else { Vec::new() };
        all.extend(self.as_automaton().map(|automaton| automaton.state));
        for branch in self.branches() {
            all.extend(branch.aliases.iter().map(|alias| &alias.inner).chain(&branch.locals));
        }
        all
    }

    /// Replaces each variable `x`, declared, defined or read, by `renamed(x)`.
    pub fn rename(&mut self, renamed: &impl Fn(VarId) -> VarId) {
        let rename = |x: &mut VarId| *x = renamed(*x);
        match self {
            Block::Equation(equation) => equation.lhs.iter_mut().for_each(rename),
            Block::Last(last) => rename(&mut last.var),
            Block::Local(locals, _) => locals.iter_mut().for_each(rename),
            Block::Switch(switch) => switch.defines.iter_mut().for_each(|it| rename(&mut it.var)),
            Block::Automaton(automaton) => {
                automaton.defines.iter_mut().map(|it| &mut it.var).chain([&mut automaton.state]).for_each(rename)
            }
            Block::Property(_) | Block::Reset(..) => {}
        }
        let (own, held, branches) = self.parts_mut();
        own.iter_mut().for_each(|expr| expr.rename(renamed));
        held.into_iter().flatten().for_each(|block| block.rename(renamed));
        for branch in branches {
            let aliases = branch.aliases.iter_mut().flat_map(|alias| [&mut alias.outer, &mut alias.inner]);
            aliases.chain(&mut branch.locals).for_each(rename);
            branch.transitions.iter_mut().for_each(|transition| transition.condition.rename(renamed));
            branch.blocks.iter_mut().for_each(|block| block.rename(renamed));
        }
    }
}

/// Each block, and after it those within it.
pub fn walk(blocks: &[Block]) -> impl Iterator<Item = &Block> + Clone {
    let (mut current, mut later) = (blocks.iter(), Vec::new());
    std::iter::from_fn(move || {
        loop {
            let Some(block) = current.next() else {
                current = later.pop()?;
                continue;
            };
            if block.is_control() {
                later.push(std::mem::take(&mut current));
                later.extend(block.nested().into_iter().rev().map(|nested| nested.iter()));
            }
            return Some(block);
        }
    })
}

/// Each whole expression in `blocks`.
pub fn exprs(blocks: &[Block]) -> impl Iterator<Item = &Expr> {
    walk(blocks)
        .flat_map(|block| block.exprs().iter().chain(block.as_automaton().into_iter().flat_map(|_| block.guards())))
}

/// [`exprs`], in the same order, to change in place.
pub fn exprs_mut(blocks: &mut [Block]) -> impl Iterator<Item = &mut Expr> {
    fn gather<'b>(blocks: &'b mut [Block], all: &mut Vec<&'b mut Expr>) {
        for (own, held, branches) in blocks.iter_mut().map(Block::parts_mut) {
            all.extend(own);
            let mut nested = Vec::from_iter(held);
            for Branch { blocks, transitions, .. } in branches {
                all.extend(transitions.iter_mut().map(|transition| &mut transition.condition));
                nested.push(blocks);
            }
            nested.into_iter().for_each(|nested| gather(nested, all));
        }
    }
    let mut all = Vec::with_capacity(blocks.len());
    gather(blocks, &mut all);
    all.into_iter()
}

/// Calls `f` on each list of blocks within `blocks`, and then on that one.
pub fn for_each_list(blocks: &mut Vec<Block>, f: &mut impl FnMut(&mut Vec<Block>)) {
    let controls = blocks.iter_mut().filter(|block| block.is_control());
    controls.flat_map(Block::nested_mut).for_each(|nested| for_each_list(nested, f));
    f(blocks);
}

/// Calls `f` on the blocks that are in no branch.
fn walk_level<'a>(blocks: &'a [Block], f: &mut impl FnMut(&'a Block)) {
    for block in blocks {
        f(block);
        block.parts().1.into_iter().for_each(|held| walk_level(held, f));
    }
}

/// The streams that `blocks` define, those of their locals too; but not those of their branches.
pub fn defined(blocks: &[Block]) -> Vec<Label> {
    let mut all = Vec::new();
    walk_level(blocks, &mut |block| {
        match block {
            Block::Equation(equation) => all.extend(equation.lhs.iter().copied().map(Label::Var)),
            Block::Last(last) => all.push(Label::Last(last.var)),
            Block::Automaton(automaton) => all.push(Label::Var(automaton.state)),
            Block::Property(_) | Block::Local(..) | Block::Reset(..) | Block::Switch(_) => {}
        }
        all.extend(block.defines().iter().map(|defined| Label::Var(defined.var)));
    });
    all
}

/// Those of them that are declared outside.
pub fn exported(blocks: &[Block]) -> Vec<Label> {
    let mut own = FxHashSet::default();
    walk_level(blocks, &mut |block| own.extend(block.declared()));
    defined(blocks).into_iter().filter(|label| !own.contains(&label.var())).collect()
}

/// The streams that `blocks` may read and do not define. A branch may read the `last` of any alias, if it has one.
pub fn imported(blocks: &[Block]) -> Vec<Label> {
    let (mut seen, mut all): (FxHashSet<Label>, _) = (defined(blocks).into_iter().collect(), Vec::new());
    let mut read = |label: Label| all.extend(seen.insert(label).then_some(label));
    walk_level(blocks, &mut |block| {
        block.exprs().iter().for_each(|expr| expr.walk(&mut |part| part.label().into_iter().for_each(&mut read)));
        block.aliases().flat_map(|alias| [Label::Var(alias.outer), Label::Last(alias.outer)]).for_each(&mut read);
        if let Block::Last(last) = block {
            read(Label::Var(last.var));
        }
    });
    all
}
