//! The scopes of a node and of its blocks, and what each of those must hold.

use std::slice::from_ref;

use rustc_hash::FxHashSet;

use super::expr::Checker;
use super::require;
use crate::lustre::{Automaton, Block, Branch, Defined, Expr, Misdefinition, NodeId, Program};
use crate::{Clock, Name, Type, VarId, join};

/// The outcome of a check, with the rule that is broken if one is.
type Checked<T = ()> = Result<T, String>;

pub(super) fn check_node(program: &Program, id: NodeId) -> Checked {
    let (node, vars) = (&program[id], &program[id].vars);
    let (mut is_inner, mut lasts) = (vec![false; vars.count()], FxHashSet::default());
    for block in node.blocks().filter(|block| block.is_control()) {
        for x in block.declared() {
            let slot = is_inner.get_mut(x.index()).ok_or("a variable is not declared")?;
            require(!std::mem::replace(slot, true), "a variable is declared twice")?;
        }
        require(block.aliases().all(|alias| vars.get(alias.outer).is_some()), "a variable is not declared")?;
        lasts.extend(if let Block::Last(last) = block { Some(last.var) } else { None });
    }
    vars.check_clocks()?;
    let names = FxHashSet::with_capacity_and_hasher(vars.count(), Default::default());
    let mut checker = Checker::new(program, vars, id);
    checker.scopes =
        Some(Scopes { declared: node.declarations(), lasts, levels: vec![None; vars.count()], level: 0, names });
    checker.declaring(&Vec::from_iter(vars.ids().filter(|x| !is_inner[x.index()])), |this| this.blocks(&node.body))?;
    let Some(&(label, mistake)) = node.misdefinitions().first() else { return Ok(()) };
    let times = match mistake {
        Misdefinition::Missing | Misdefinition::Partial(_) => "0 times",
        Misdefinition::Input(_) => "1 time",
        Misdefinition::Twice(..) => "2 times",
    };
    Err(format!("`{}` is defined {times}", label.text(vars)))
}

/// The scopes around what is being checked.
pub(super) struct Scopes<'p> {
    /// For each variable, the declared one that it stands for.
    declared: Vec<VarId>,
    /// The declared variables that have a `last`.
    lasts: FxHashSet<VarId>,
    /// For each variable whose scope this is in, in how many branches it is declared.
    levels: Vec<Option<u32>>,
    /// In how many branches this is.
    level: u32,
    /// The names of those variables.
    names: FxHashSet<&'p Name>,
}

impl Scopes<'_> {
    pub fn sees(&self, x: VarId) -> bool {
        self.levels[x.index()] == Some(self.level)
    }

    pub fn declared(&self, x: VarId) -> VarId {
        self.declared[x.index()]
    }

    pub fn has_last(&self, x: VarId) -> bool {
        self.lasts.contains(&self.declared(x))
    }
}

impl<'p> Checker<'p> {
    fn scopes(&mut self) -> &mut Scopes<'p> {
        self.scopes.as_mut().expect("a node is being checked")
    }

    /// Checks `within`, with `locals` in scope.
    fn declaring(&mut self, locals: &[VarId], within: impl FnOnce(&mut Self) -> Checked) -> Checked {
        let (vars, scopes) = (self.vars, self.scopes());
        locals.iter().for_each(|x| scopes.levels[x.index()] = Some(scopes.level));
        if let Some(&x) = locals.iter().find(|&&x| !scopes.names.insert(&vars[x].name)) {
            return Err(format!("`{}` is declared twice", vars[x].name));
        }
        locals.iter().filter_map(|&x| vars[x].clock.var()).try_for_each(|tested| self.var(tested).map(drop))?;
        within(self)?;
        let scopes = self.scopes();
        for &x in locals {
            scopes.levels[x.index()] = None;
            scopes.names.remove(&vars[x].name);
        }
        Ok(())
    }

    /// The clock of a boolean.
    fn condition(&mut self, expr: &Expr) -> Checked<Clock> {
        let stream = self.single(expr)?;
        Ok(require(stream.ty == Type::Bool, "a condition is not boolean").map(|()| stream.clock)?)
    }

    fn blocks(&mut self, blocks: &[Block]) -> Checked {
        blocks.iter().try_for_each(|block| match block {
            Block::Equation(equation) => self.equation(&equation.lhs, &equation.rhs).map_err(|reason| {
                let names = equation.lhs.iter().filter_map(|&x| Some(&self.vars.get(x)?.name));
                format!("{reason} (in the equation of `{}`)", join(names, ", "))
            }),
            Block::Property(property) => {
                Ok(require(self.single(&property.expr)?.ty == Type::Bool, "a property is not boolean")?)
            }
            Block::Last(last) => {
                self.equation(&[last.var], from_ref(&last.first))?;
                require(self.scopes().declared(last.var) == last.var, "a `last` is defined in a branch")?;
                Ok(require(!self.vars[last.var].is_input(), "an input has a `last`")?)
            }
            Block::Local(locals, nested) => self.declaring(locals, |this| this.blocks(nested)),
            Block::Reset(nested, condition) => self.condition(condition).and_then(|_| self.blocks(nested)),
            Block::Switch(switch) => {
                let tested = self.single(&switch.tested)?;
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
        let may_mix = self.program.dialect.traits().two_phases;
        require(may_mix || !(is_weak && automaton.is_strong()), "an automaton is both weak and strong")?;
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
        for &Defined { var, is_partial } in defines {
            self.var(var)?;
            require(!is_partial || self.scopes().has_last(var), "a variable has no `last`")?;
        }
        for branch in branches {
            self.branch(branch, clock)?;
            for x in branch.defined().keys() {
                require(listed.contains(x), "a branch defines what its block does not")?;
                unclaimed.remove(x);
            }
        }
        Ok(require(unclaimed.is_empty(), "a block defines what none of its branches does")?)
    }

    fn branch(&mut self, branch: &Branch, clock: Clock) -> Checked {
        let outer: FxHashSet<VarId> = branch.aliases.iter().map(|alias| alias.outer).collect();
        require(outer.len() == branch.aliases.len(), "a variable has two aliases in one branch")?;
        let level = self.scopes().level;
        for alias in &branch.aliases {
            let (outer, own) = (self.var(alias.outer)?, &self.vars[alias.inner]);
            require(outer.clock == clock, "a branch mentions a variable on another clock")?;
            require(
                (&own.name, &own.ty, own.clock) == (&outer.name, &outer.ty, Clock::Base),
                "an alias is unlike its variable",
            )?;
            self.scopes().levels[alias.inner.index()] = Some(level + 1);
        }
        self.scopes().level = level + 1;
        self.declaring(&branch.locals, |this| {
            this.blocks(&branch.blocks)?;
            branch.transitions.iter().try_for_each(|transition| {
                Ok(require(this.condition(&transition.condition)? == Clock::Base, "a transition is on a slower clock")?)
            })
        })?;
        self.scopes().level = level;
        branch.aliases.iter().for_each(|alias| self.scopes().levels[alias.inner.index()] = None);
        Ok(())
    }
}
