//! Well-formedness of programs with blocks: scopes, types, clocks, definitions and causality. Nothing is inferred.

use std::slice::from_ref;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Automaton, Block, Branch, Defined, Program, cycles, misdefinitions, walk};
use crate::lustre::check::Checker;
use crate::lustre::{Checked, Declares, Expr, IllFormed, NodeId, require};
use crate::{Clock, Name, Type, VarId, Vars, lustre};

/// Checks that a program is well-scoped, well-typed, well-clocked and causal.
pub fn check(program: &Program) -> Result<(), IllFormed> {
    let outline = &program.outline;
    for id in outline.node_ids() {
        let checked = match &program.blocks[id.index()][..] {
            [] => lustre::check::check_node(outline, id),
            blocks => check_node(outline, id, blocks),
        };
        checked.map_err(|reason| IllFormed { node: outline[id].name.clone(), reason })?;
    }
    cycles(program.borrowed()).first().map_or(Ok(()), |cycle| Err(cycle.ill_formed(outline)))
}

fn check_node(outline: &lustre::Program, id: NodeId, blocks: &[Block]) -> Result<(), String> {
    let (node, vars) = (&outline[id], &outline[id].vars);
    let (mut inner, mut lasts) = (Vec::new(), FxHashMap::default());
    walk(blocks, &mut |block| {
        inner.extend(block.declared());
        lasts.extend(if let Block::Last(last) = block { Some((last.var, last.last)) } else { None });
    });
    let distinct: FxHashSet<VarId> = inner.iter().copied().collect();
    require(
        distinct.len() == inner.len() && inner.iter().all(|&x| vars.get(x).is_some()),
        "a variable is declared twice",
    )?;
    vars.check_clocks()?;
    let (checker, levels, names) =
        (Checker::new(outline.declarations(), vars, id), vec![None; vars.count()], FxHashSet::default());
    let may_mix = outline.dialect.traits().two_phases;
    let mut scope = Scope { checker, vars, may_mix, lasts, levels, level: 0, names };
    scope.declaring(&vars.ids().filter(|x| !distinct.contains(x)).collect::<Vec<_>>(), |scope| {
        node.equations.iter().try_for_each(|equation| scope.equation(&equation.lhs, &equation.rhs))?;
        node.properties.iter().try_for_each(|property| scope.condition(&property.expr).map(drop))?;
        scope.blocks(blocks)
    })?;
    match misdefinitions(node, blocks).first() {
        Some((x, _)) => Err(format!("`{}` is not defined exactly once", vars[*x].name)),
        None => Ok(()),
    }
}

struct Scope<'p> {
    checker: Checker<'p>,
    vars: &'p Vars,
    /// Whether an automaton may have both weak and strong transitions.
    may_mix: bool,
    /// `last x`, for each `x` that has one. An alias of `x` has one where its branch has an alias of that too.
    lasts: FxHashMap<VarId, VarId>,
    /// For each variable whose scope this is in, in how many branches it is declared.
    levels: Vec<Option<usize>>,
    /// In how many branches this is.
    level: usize,
    /// The names of those variables.
    names: FxHashSet<&'p Name>,
}

impl Scope<'_> {
    fn is_visible(&self, x: VarId) -> Checked {
        require(self.levels.get(x.index()) == Some(&Some(self.level)), "a variable is out of its scope")
    }

    /// Checks `within`, with `locals` and their `last`s in scope.
    fn declaring(&mut self, locals: &[VarId], within: impl FnOnce(&mut Self) -> Checked) -> Checked {
        let (vars, lasts) = (self.vars, locals.iter().filter_map(|x| self.lasts.get(x)));
        let all: Vec<VarId> = locals.iter().chain(lasts).copied().collect();
        all.iter().for_each(|x| self.levels[x.index()] = Some(self.level));
        require(locals.iter().all(|&x| self.names.insert(&vars[x].name)), "a name is declared twice")?;
        all.iter().filter_map(|&x| vars[x].clock.var()).try_for_each(|tested| self.is_visible(tested))?;
        within(self)?;
        all.iter().for_each(|x| self.levels[x.index()] = None);
        locals.iter().for_each(|&x| _ = self.names.remove(&vars[x].name));
        Ok(())
    }

    fn is_closed(&self, exprs: &[Expr]) -> Checked {
        let escapes = |part: &Expr| part.mentioned().is_some_and(|x| self.is_visible(x).is_err());
        require(!exprs.iter().any(|expr| expr.any(&escapes)), "a variable is out of its scope")
    }

    fn equation(&mut self, lhs: &[VarId], rhs: &[Expr]) -> Checked {
        lhs.iter().try_for_each(|&x| self.is_visible(x))?;
        self.is_closed(rhs).and_then(|()| self.checker.equation(lhs, rhs))
    }

    /// The clock of a boolean.
    fn condition(&mut self, expr: &Expr) -> Checked<Clock> {
        let stream = self.is_closed(from_ref(expr)).and_then(|()| self.checker.single(expr))?;
        require(stream.ty == Type::Bool, "a condition is not boolean").map(|()| stream.clock)
    }

    fn blocks(&mut self, blocks: &[Block]) -> Checked {
        blocks.iter().try_for_each(|block| match block {
            Block::Equation(equation) => self.equation(&equation.lhs, &equation.rhs),
            Block::Property(property) => self.condition(&property.expr).map(drop),
            Block::Last(last) => {
                self.equation(&[last.last], from_ref(&last.first))?;
                require(!self.vars[last.var].is_input(), "an input has a `last`")?;
                self.equation(&[last.var], from_ref(&last.first))
            }
            Block::Local(locals, nested) => self.declaring(locals, |this| this.blocks(nested)),
            Block::Reset(nested, condition) => self.condition(condition).and_then(|_| self.blocks(nested)),
            Block::Switch(switch) => {
                let tested =
                    self.is_closed(from_ref(&switch.tested)).and_then(|()| self.checker.single(&switch.tested))?;
                require(tested.ty.constructors() == Some(switch.branches.len()), "a switch does not cover its type")?;
                let is_plain = |branch: &Branch| branch.locals.is_empty() && branch.transitions.is_empty();
                require(switch.branches.iter().all(is_plain), "a branch of a switch has locals or transitions")?;
                self.alternatives(switch.branches.iter(), &switch.defines, tested.clock)
            }
            Block::Automaton(automaton) => self.automaton(automaton),
        })
    }

    fn automaton(&mut self, automaton: &Automaton) -> Checked {
        let Automaton { state, pace, entry, initial, states, defines } = automaton;
        let clock = self.condition(pace)?;
        require(pace.as_slow_constant().is_some(), "the pace of an automaton is no slow constant")?;
        require(!defines.is_empty() || clock == Clock::Base, "an automaton that defines nothing is on a slow clock")?;
        let state = &self.vars[*state];
        require(
            state.clock == clock && state.ty.constructor_names().len() == states.len(),
            "a state is of another type",
        )?;
        let targets = automaton.transitions().chain(&entry.transitions).map(|transition| transition.target);
        require(targets.chain([*initial]).all(|tag| tag.index() < states.len()), "there is no such state")?;
        let is_weak = !entry.transitions.is_empty() || states.iter().any(|state| !state.body.transitions.is_empty());
        require(self.may_mix || !(is_weak && automaton.is_strong()), "an automaton is both weak and strong")?;
        require(entry.transitions.is_empty() || !automaton.is_strong(), "a strong automaton has initial conditions")?;
        require(entry.transitions.iter().all(|transition| !transition.resets), "an initial state is reset")?;
        for first in states.iter().map(|state| &state.unless).chain([entry]) {
            require(first.locals.is_empty() && first.blocks.is_empty(), "there are blocks among transitions")?;
            self.branch(first, clock)?;
        }
        self.alternatives(states.iter().map(|state| &state.body), defines, clock)
    }

    fn alternatives<'b>(
        &mut self,
        branches: impl Iterator<Item = &'b Branch>,
        defines: &[Defined],
        clock: Clock,
    ) -> Checked {
        let mut unclaimed: FxHashSet<VarId> = defines.iter().map(|defined| defined.var).collect();
        let listed = unclaimed.clone();
        for &Defined { var, last } in defines {
            last.into_iter().chain([var]).try_for_each(|x| self.is_visible(x))?;
            require(
                last.is_none() || last == self.lasts.get(&var).copied(),
                "a variable is completed by another's `last`",
            )?;
        }
        for branch in branches {
            self.branch(branch, clock)?;
            for x in branch.defined().keys() {
                require(listed.contains(x), "a branch defines what its block does not")?;
                unclaimed.remove(x);
            }
        }
        require(unclaimed.is_empty(), "a block defines what none of its branches does")
    }

    fn branch(&mut self, branch: &Branch, clock: Clock) -> Checked {
        let inner: FxHashMap<VarId, VarId> = branch.aliases.iter().map(|alias| (alias.outer, alias.inner)).collect();
        require(inner.len() == branch.aliases.len(), "a variable has two aliases in one branch")?;
        for alias in &branch.aliases {
            self.is_visible(alias.outer)?;
            let (outer, own) = (&self.vars[alias.outer], &self.vars[alias.inner]);
            require(outer.clock == clock, "a branch mentions a variable on another clock")?;
            require(
                (&own.name, &own.ty, own.clock) == (&outer.name, &outer.ty, Clock::Base),
                "an alias is unlike its variable",
            )?;
            let last = self.lasts.get(&alias.outer).and_then(|last| inner.get(last)).copied();
            self.lasts.extend(last.map(|last| (alias.inner, last)));
            self.levels[alias.inner.index()] = Some(self.level + 1);
        }
        self.level += 1;
        self.declaring(&branch.locals, |this| {
            this.blocks(&branch.blocks)?;
            branch.transitions.iter().try_for_each(|transition| {
                require(this.condition(&transition.condition)? == Clock::Base, "a transition is on a slower clock")
            })
        })?;
        self.level -= 1;
        branch.aliases.iter().for_each(|alias| self.levels[alias.inner.index()] = None);
        Ok(())
    }
}
