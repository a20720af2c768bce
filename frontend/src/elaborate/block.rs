//! Control blocks: their names and their types. Until they are linked, a branch mentions the outer variables themselves.

use std::sync::Arc;

use sheen_language::lustre::{Automaton, Block, Branch, Expr, ExprKind, Last, State, Switch, Transition};
use sheen_language::{Clock, EnumType, Role, Span, Tag, Type, Var, VarId, join, limits};

use super::scope::Binding;
use super::{Elaborator, REPORTED, Res, Scope, declared_twice, deeper, fail, repeats, unknown};
use crate::Diagnostic;
use crate::syntax::ast::{self, Guards, Ident, VarDecl};

impl Scope<'_> {
    /// Notes which of the variables from `first` on `blocks` give a `last`, outside of any branch.
    pub(super) fn declare_lasts(&mut self, first: usize, blocks: &[ast::Block]) {
        let named = ast::walk(blocks, ast::Block::held).flat_map(|block| match block {
            ast::Block::Last(var, _) => std::slice::from_ref(var),
            ast::Block::Frame(vars, ..) => vars,
            _ => &[],
        });
        let own = named.filter_map(|name| self.definable(name).ok()).filter(|x| x.index() >= first);
        self.lasts.extend(Vec::from_iter(own));
    }

    /// `last name`.
    pub(super) fn last(&self, name: &Ident, span: Span) -> Res<(Expr, Type)> {
        match self.names.get(&name.name) {
            Some(Binding::Var(x)) if let Some(&before) = self.previous.get(x) => {
                Ok((ExprKind::Var(before).at(span), self.node.vars[*x].ty.clone()))
            }
            Some(Binding::Var(x)) if self.lasts.contains(x) => {
                Ok((ExprKind::Last(*x).at(span), self.node.vars[*x].ty.clone()))
            }
            _ => {
                let help = format!(
                    "give its first value beside its declaration: `last {} = …;`. An input has none",
                    name.name
                );
                fail(Diagnostic::error(span, format!("`{}` has no `last`", name.name)).help(help))
            }
        }
    }

    /// The blocks that `work` adds, apart from those before, and what it gives.
    pub(super) fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (Vec<Block>, T) {
        let outer = std::mem::take(&mut self.node.body);
        let made = work(self);
        (std::mem::replace(&mut self.node.body, outer), made)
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
}

impl<'a> Elaborator<'a> {
    /// Adds all that a node, a local block or a branch has. It declares the variables from `first` on. If it `is_inner`, it
    /// defines no others in pieces.
    pub(super) fn scope_body(&mut self, scope: &mut Scope<'a>, blocks: &'a [ast::Block], first: usize, is_inner: bool) {
        let owned = if is_inner { first } else { 0 };
        scope.declare_lasts(first, blocks);
        let pieces = self.pieces(scope, blocks, owned);
        scope.pieces.extend(pieces.into_iter().filter(|(x, _)| x.index() >= first));
        self.blocks(scope, blocks);
        if self.unrolled.contains(&scope.node.span.start) {
            self.scalarize(scope, owned);
        }
    }

    pub(super) fn blocks(&mut self, scope: &mut Scope<'a>, blocks: &'a [ast::Block]) {
        for block in blocks {
            let guards = scope.guards.take_if(|_| !matches!(block, ast::Block::Guarded(Guards::When, ..)));
            let result = deeper(|| self.block(scope, block));
            scope.guards = guards.or(scope.guards.take());
            scope.is_damaged |= scope.report(result).is_none();
        }
    }

    fn block(&mut self, scope: &mut Scope<'a>, block: &'a ast::Block) -> Res<()> {
        let made = match block {
            ast::Block::Equation(equation) => return self.equation(scope, equation),
            ast::Block::Guarded(Guards::If, arms, otherwise) => return self.if_block(scope, arms, otherwise),
            ast::Block::Frame(vars, first, body, lasts) => return self.frame(scope, (vars, lasts), first, body),
            ast::Block::Property(ast::Property { kind, name, expr }) => {
                let was_specifying = std::mem::replace(&mut scope.specifying, true);
                self.property(scope, *kind, name.clone(), expr);
                scope.specifying = was_specifying;
                return Ok(());
            }
            ast::Block::Last(var, first) => Block::Last(self.last(scope, var, first.as_ref())?),
            ast::Block::Local(locals, nested) => {
                let (locals, nested, ()) = self.declaring(scope, (locals, nested), true, |_, _| Ok(()))?;
                Block::Local(locals, nested)
            }
            ast::Block::Reset(nested, condition) => Block::Reset(
                scope.apart(|scope| self.blocks(scope, nested)).0,
                self.of_type(scope, condition, &Type::Bool)?,
            ),
            ast::Block::Switch(tested, branches) => Block::Switch(self.switch(scope, tested, branches)?),
            ast::Block::Automaton(automaton) => Block::Automaton(Box::new(self.automaton(scope, automaton)?)),
            ast::Block::Guarded(kind, arms, otherwise) => {
                Block::Switch(self.guarded_block(scope, *kind, arms, otherwise)?)
            }
        };
        scope.node.push(made);
        Ok(())
    }

    pub(super) fn last(&mut self, scope: &mut Scope<'a>, name: &Ident, first: Option<&ast::Expr>) -> Res<Last> {
        let var = scope.definable(name)?;
        if var.index() < scope.branch_start {
            return fail(
                Diagnostic::error(name.span, format!("`last {}` cannot be defined in a branch or a state", name.name))
                    .label(scope.node.vars[var].span, "it is declared outside")
                    .help("define it beside the declaration"),
            );
        }
        let ty = scope.node.vars[var].ty.clone();
        let first = first.map(|first| self.of_type(scope, first, &ty)).transpose()?;
        Ok(Last { var, first: first.unwrap_or_else(|| Expr::nil(&ty, name.span)) })
    }

    /// The variables and the blocks of a scope, and what `after` makes within it.
    fn declaring<T>(
        &mut self,
        scope: &mut Scope<'a>,
        (locals, blocks): (&'a [VarDecl], &'a [ast::Block]),
        is_inner: bool,
        after: impl FnOnce(&mut Self, &mut Scope<'a>) -> Res<T>,
    ) -> Res<(Vec<VarId>, Vec<Block>, T)> {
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
        let (claims, unowned) = (scope.claimed.len(), scope.unowned.len());
        let is_sound = self.declare(scope, &declared, &[]) && self.declare_clocks(scope, first, &declared);
        scope.check_claims(claims);
        let (blocks, made) = scope.apart(|scope| {
            is_sound
                .then(|| self.scope_body(scope, blocks, first, is_inner))
                .ok_or(REPORTED)
                .and_then(|()| after(self, scope))
        });
        locals.iter().for_each(|local| _ = scope.names.remove(&local.name.name));
        Ok((
            (first as u32..).map(VarId).take(locals.len()).chain(scope.unowned.drain(unowned..)).collect(),
            blocks,
            made?,
        ))
    }

    /// A branch of a switch, which has no locals of its own.
    pub(super) fn plain_branch(&mut self, scope: &mut Scope<'a>, blocks: &'a [ast::Block], span: Span) -> Res<Branch> {
        let Branch { locals, blocks, .. } = self.branch(scope, (&[], blocks, &[]), &Type::Bool, span)?;
        Ok(Branch {
            blocks: if locals.is_empty() { blocks } else { vec![Block::Local(locals, blocks)] },
            span,
            ..Branch::default()
        })
    }

    fn branch(
        &mut self,
        scope: &mut Scope<'a>,
        (locals, blocks, transitions): (&'a [VarDecl], &'a [ast::Block], &'a [ast::Transition]),
        states: &Type,
        span: Span,
    ) -> Res<Branch> {
        let outer = std::mem::replace(&mut scope.branch_start, scope.node.vars.count());
        let made = self.declaring(scope, (locals, blocks), false, |this, scope| {
            let transitions = transitions.iter().map(|ast::Transition { condition, target, resets }| {
                let condition = this.of_type(scope, condition, &Type::Bool)?;
                Ok(Transition { condition, target: state(states, target)?, resets: *resets })
            });
            transitions.collect()
        });
        scope.branch_start = outer;
        made.map(|(locals, blocks, transitions)| Branch { aliases: Vec::new(), locals, blocks, transitions, span })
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
            if branches[tag.index()].replace(self.plain_branch(scope, blocks, label.span)?).is_some() {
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
