//! Control blocks: their names and their types. Until they are linked, a branch mentions the outer variables themselves.

use std::sync::Arc;

use sheen_language::blocks::{self, Automaton, Block, Branch, Last, Misdefinition, State, Switch, Transition};
use sheen_language::lustre::{Equation, Expr, Property};
use sheen_language::{Clock, EnumType, Name, Role, Span, Tag, Type, Var, VarId, join, limits};

use super::scope::Binding;
use super::{Elaborator, REPORTED, Res, Scope, declared_twice, deeper, fail, repeats, unknown};
use crate::Diagnostic;
use crate::syntax::ast::{self, Ident, VarDecl};

/// The variables that `blocks` give a `last`, outside of any branch.
fn with_last<'b>(blocks: &'b [ast::Block], found: &mut Vec<&'b Ident>) {
    for block in blocks {
        match block {
            ast::Block::Last(var, _) => found.push(var),
            ast::Block::Frame(vars, ..) => found.extend(vars),
            ast::Block::Local(_, nested) | ast::Block::Reset(nested, _) => with_last(nested, found),
            _ => {}
        }
    }
}

impl Scope<'_> {
    /// Declares `last x` for each of `vars` that `blocks` give one, and says under which names.
    fn declare_lasts(&mut self, vars: &[VarId], blocks: &[ast::Block]) -> Vec<Name> {
        let (mut found, mut names) = (Vec::new(), Vec::new());
        with_last(blocks, &mut found);
        for var in found {
            let name = var.last(var.span).name;
            if let Some(&Binding::Var(x)) = self.names.get(&var.name).filter(|_| !self.names.contains_key(&name))
                && vars.binary_search(&x).is_ok()
            {
                let last = Var { name: name.clone(), role: Role::Local, range: None, ..self.node.vars[x].clone() };
                let last = self.node.vars.push(last);
                self.deduced.extend(self.deduced.contains(&x).then_some(last));
                self.names.insert(name.clone(), Binding::Var(last));
                names.push(name);
            }
        }
        names
    }

    /// Checks what the annotations `:: . on …` from the one at `first` on say. In a branch, an outer variable is on its base
    /// clock.
    fn check_claims(&mut self, first: usize) {
        for (x, claimed, span) in self.claimed.split_off(first) {
            let vars = &self.node.vars;
            if claimed != if x.index() < self.branch_start { Clock::Base } else { vars[x].clock } {
                let error = Diagnostic::error(
                    span,
                    format!("`{}` is not on the clock that comes before it here", vars[x].name),
                );
                self.errors.push(
                    error.label(vars[x].span, "declared here").help("in a branch, `.` is the clock of the branch"),
                );
            }
        }
    }

    /// Links the blocks of the node, and checks that each variable has one definition.
    pub(super) fn link_blocks(&mut self) {
        blocks::link(&mut self.node.vars, &mut self.blocks);
        for (x, mistake) in blocks::misdefinitions(&self.node, &self.blocks) {
            let Var { name, span, .. } = &self.node.vars[x];
            self.errors.push(match mistake {
                Misdefinition::Missing => Diagnostic::error(*span, format!("`{name}` has no equation"))
                    .help("define it, or remove its declaration"),
                Misdefinition::Twice(first, second) => Diagnostic::error(second, format!("`{name}` is defined twice"))
                    .label(first, "also defined here")
                    .help("keep one of the two definitions"),
                Misdefinition::Partial(branch) => Diagnostic::error(
                    branch,
                    format!("`{name}` has no equation here, though it has one in another branch"),
                )
                .label(*span, "declared here")
                .help(format!(
                    "define it here too, or let it keep its value, with `last {name} = …` beside its declaration"
                )),
                Misdefinition::Input(place) => {
                    Diagnostic::error(place, format!("`{name}` is an input, so it cannot be defined"))
                        .label(*span, "declared here")
                }
            });
        }
    }
}

impl<'a> Elaborator<'a> {
    /// The body of a node that has blocks.
    pub(super) fn body_with_blocks(
        &mut self,
        scope: &mut Scope<'a>,
        equations: &'a [ast::Equation],
        blocks: &'a [ast::Block],
    ) {
        let own: Vec<VarId> = scope.node.vars.ids().skip(scope.node.vars.inputs().len()).collect();
        scope.declare_lasts(&own, blocks);
        for equation in equations {
            let equation = self.whole_equation(scope, equation);
            let equation = scope.report(equation);
            scope.node.equations.extend(equation);
        }
        scope.blocks = self.blocks(scope, blocks);
    }

    pub(super) fn blocks(&mut self, scope: &mut Scope<'a>, blocks: &'a [ast::Block]) -> Vec<Block> {
        let each = blocks.iter().filter_map(|block| {
            let guards = scope.guards.take_if(|_| !matches!(block, ast::Block::When(..)));
            let block = deeper(|| self.block(scope, block));
            scope.guards = guards.or(scope.guards.take());
            scope.is_damaged |= block.is_err();
            scope.report(block)
        });
        each.collect()
    }

    fn block(&mut self, scope: &mut Scope<'a>, block: &'a ast::Block) -> Res<Block> {
        Ok(match block {
            ast::Block::Equation(equation) => Block::Equation(self.whole_equation(scope, equation)?),
            ast::Block::Property(ast::Property { kind, name, expr }) => Block::Property(Property {
                kind: *kind,
                name: name.clone(),
                expr: self.of_type(scope, expr, &Type::Bool)?,
            }),
            ast::Block::Last(var, first) => Block::Last(self.last(scope, var, first.as_ref())?),
            ast::Block::Local(locals, nested) => {
                let (locals, nested) =
                    self.declaring(scope, locals, nested, |this, scope| Ok(this.blocks(scope, nested)))?;
                Block::Local(locals, nested)
            }
            ast::Block::Reset(nested, condition) => {
                Block::Reset(self.blocks(scope, nested), self.of_type(scope, condition, &Type::Bool)?)
            }
            ast::Block::Switch(tested, branches) => Block::Switch(self.switch(scope, tested, branches)?),
            ast::Block::Automaton(automaton) => Block::Automaton(Box::new(self.automaton(scope, automaton)?)),
            ast::Block::If(condition, then, otherwise) => self.if_block(scope, condition, [then, otherwise])?,
            ast::Block::When(guard, then, otherwise) => self.when_block(scope, guard, [then, otherwise])?,
            ast::Block::Frame(vars, first, body) => self.frame(scope, vars, first, body)?,
        })
    }

    /// An equation that defines whole variables.
    fn whole_equation(&mut self, scope: &mut Scope<'a>, equation: &'a ast::Equation) -> Res<Equation> {
        let defined = equation.lhs.iter().map(|pattern| {
            if !pattern.selectors.is_empty() && self.indices(scope, pattern).is_none() {
                let error =
                    Diagnostic::error(pattern.var.span, "in a node with blocks, an equation defines a whole variable");
                return fail(error.help("define all of it at once, or by index"));
            }
            scope.definable(&pattern.var)
        });
        let result = defined
            .collect::<Res<Vec<VarId>>>()
            .and_then(|lhs| Ok(Equation { rhs: self.right_side(scope, equation, &lhs)?, lhs, span: equation.span }));
        scope.is_damaged |= result.is_err();
        result
    }

    pub(super) fn last(&mut self, scope: &mut Scope<'a>, name: &Ident, first: Option<&ast::Expr>) -> Res<Last> {
        let var = scope.definable(name)?;
        match scope.names.get(&name.last(name.span).name) {
            Some(&Binding::Var(last)) if var.index() >= scope.branch_start => {
                let ty = scope.node.vars[var].ty.clone();
                let first = first.map(|first| self.of_type(scope, first, &ty)).transpose()?;
                Ok(Last { var, last, first: first.unwrap_or_else(|| Expr::nil(&ty, name.span)) })
            }
            _ => fail(
                Diagnostic::error(name.span, format!("`last {}` cannot be defined in a branch or a state", name.name))
                    .label(scope.node.vars[var].span, "it is declared outside")
                    .help("define it beside the declaration"),
            ),
        }
    }

    /// What `within` makes, with `locals` in scope, and the `last`s that `blocks` give them.
    fn declaring<T>(
        &mut self,
        scope: &mut Scope<'a>,
        locals: &'a [VarDecl],
        blocks: &'a [ast::Block],
        within: impl FnOnce(&mut Self, &mut Scope<'a>) -> Res<T>,
    ) -> Res<(Vec<VarId>, T)> {
        if let Some(error) = repeats(locals.iter().map(|local| &local.name)).pop() {
            return fail(error);
        }
        for VarDecl { name, predicate, ty, .. } in locals {
            let predicate = self.predicate(scope, ty)?.map(|_| name.span).or(predicate.as_ref().map(|it| it.span));
            match (scope.names.get(&name.name), predicate) {
                (Some(Binding::Var(x)), _) => return fail(declared_twice(name, scope.node.vars[*x].span)),
                (Some(_), _) => return fail(declared_twice(name, scope.node.span)),
                (_, Some(predicate)) => return fail(Diagnostic::error(predicate, "state this with `check`")),
                _ => {}
            }
        }
        let declared: Vec<_> = locals.iter().map(|local| (local, Role::Local)).collect();
        let first = scope.node.vars.count();
        let ids: Vec<VarId> = (first as u32..).map(VarId).take(locals.len()).collect();
        let claims = scope.claimed.len();
        let is_sound = self.declare(scope, &declared, &[]) && self.declare_clocks(scope, first, &declared);
        scope.check_claims(claims);
        let lasts = scope.declare_lasts(&ids, blocks);
        let made = if is_sound { within(self, scope) } else { Err(REPORTED) };
        locals.iter().map(|local| &local.name.name).chain(&lasts).for_each(|name| _ = scope.names.remove(name));
        Ok((ids, made?))
    }

    pub(super) fn branch(
        &mut self,
        scope: &mut Scope<'a>,
        (locals, blocks, transitions): (&'a [VarDecl], &'a [ast::Block], &'a [ast::Transition]),
        states: &Type,
        span: Span,
    ) -> Res<Branch> {
        let outer = std::mem::replace(&mut scope.branch_start, scope.node.vars.count());
        let made = self.declaring(scope, locals, blocks, |this, scope| {
            let blocks = this.blocks(scope, blocks);
            let transitions = transitions.iter().map(|ast::Transition { condition, target, resets }| {
                let condition = this.of_type(scope, condition, &Type::Bool)?;
                Ok(Transition { condition, target: state(states, target)?, resets: *resets })
            });
            Ok((blocks, transitions.collect::<Res<_>>()?))
        });
        scope.branch_start = outer;
        made.map(|(locals, (blocks, transitions))| Branch { aliases: Vec::new(), locals, blocks, transitions, span })
    }

    fn switch(
        &mut self,
        scope: &mut Scope<'a>,
        tested: &ast::Expr,
        written: &'a [(Ident, Vec<ast::Block>)],
    ) -> Res<Switch> {
        let (tested, ty) = self.single(scope, tested)?;
        let mut branches = vec![None; ty.tags().count()];
        for (label, blocks) in written {
            let tag = self.tag(scope, label, &ty, tested.span)?;
            if branches[tag.index()].replace(self.branch(scope, (&[], blocks, &[]), &ty, label.span)?).is_some() {
                let error = Diagnostic::error(label.span, format!("an earlier branch covers `{}`", label.name));
                return fail(error.help("remove one of the two"));
            }
        }
        let missing =
            ty.tags().filter(|tag| branches[tag.index()].is_none()).map(|tag| format!("`{}`", ty.constructor(tag)));
        match join(missing, ", ") {
            none if none.is_empty() => {
                Ok(Switch { tested, branches: branches.into_iter().flatten().collect(), defines: Vec::new() })
            }
            names => fail(
                Diagnostic::error(tested.span, format!("there is no branch for {names}"))
                    .help("give each constructor a branch"),
            ),
        }
    }

    fn automaton(&mut self, scope: &mut Scope<'a>, written: &'a ast::Automaton) -> Res<Automaton> {
        let ast::Automaton { entry, initial, states, span, .. } = written;
        let two_phases = self.rules.dialect.traits().two_phases;
        if let Some(error) =
            repeats(states.iter().map(|state| &state.name)).pop().or_else(|| misfit(written, two_phases))
        {
            return fail(error);
        }
        if states.len() > limits::CONSTRUCTORS {
            return fail(Diagnostic::error(*span, format!("an automaton has {} states at most", limits::CONSTRUCTORS)));
        }
        let constructors = states.iter().map(|state| state.name.name.clone()).collect();
        let ty = Type::Enum(Arc::new(EnumType { name: "state".into(), constructors }));
        let variable =
            scope.node.vars.push(Var { span: *span, ..Var::new("state".into(), Role::Local, ty.clone(), Clock::Base) });
        let (entry, initial) = (self.branch(scope, (&[], &[], entry), &ty, *span)?, state(&ty, initial)?);
        let states = states.iter().map(|ast::State { name, locals, blocks, until, unless }| {
            let unless = self.branch(scope, (&[], &[], unless), &ty, name.span)?;
            Ok(State { unless, body: self.branch(scope, (locals, blocks, until), &ty, name.span)? })
        });
        let (states, pace) = (states.collect::<Res<_>>()?, Expr::boolean(true, *span));
        Ok(Automaton { state: variable, pace, entry, initial, states, defines: Vec::new() })
    }
}

fn state(states: &Type, name: &Ident) -> Res<Tag> {
    let position = states.constructor_names().iter().position(|known| *known == name.name);
    position
        .map(|position| Tag(position as u32))
        .ok_or_else(|| unknown("state", name, states.constructor_names()).into())
}

/// An error if the automaton has strong transitions beside initial conditions; or, unless the dialect has `two_phases`, beside
/// weak ones, or if it is LustreC's.
fn misfit(automaton: &ast::Automaton, two_phases: bool) -> Option<Diagnostic> {
    if automaton.is_named && !two_phases {
        return Some(
            Diagnostic::error(automaton.span, "this is an automaton of LustreC")
                .help("read the file with `--dialect lustrec`"),
        );
    }
    let strong = automaton.states.iter().find_map(|state| state.unless.first())?;
    let (other, what) = match automaton.states.iter().find_map(|state| state.until.first()).filter(|_| !two_phases) {
        Some(weak) => (weak, "weak transitions"),
        None => (automaton.entry.first()?, "initial conditions"),
    };
    let error = Diagnostic::error(
        strong.condition.span,
        format!("an automaton cannot have both strong transitions and {what}"),
    );
    Some(
        error
            .label(other.condition.span, "one of those")
            .help("use `until` throughout, or nest one automaton in another"),
    )
}
