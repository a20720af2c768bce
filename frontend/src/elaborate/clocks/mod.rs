//! Clock inference (§6.1 of the Vélus paper), by unification.
//!
//! A constant takes the clock that its context needs, and is then put under the `when`s that say so. A local
//! variable may be left to take a clock in the same way. What nothing decides is on the base clock.

mod block;

use sheen_language::lustre::{Call, Expr, ExprKind, Program, streams};
use sheen_language::{Clock, Dialect, Name, Span, VarId, Vars};

use super::implicit::{name_clock_arguments, sample_operands, sample_restart};
use super::{Res, Scope, fail};
use crate::cycle::clock_cycles;
use crate::{Diagnostic, Severity};

#[derive(Clone, Copy, PartialEq)]
enum Term {
    Known(Clock),
    Unknown(usize),
}

#[derive(Clone, Copy)]
struct Stream {
    clock: Term,
    /// The variable that it is, which is anonymous for an output of a nested call.
    name: Option<VarId>,
    span: Span,
}

/// Infers the clocks of the node in `scope`, and samples its constants.
pub(super) fn infer(program: &Program, scope: &mut Scope) {
    let Scope { node, errors, deduced, claimed, .. } = scope;
    if program.dialect == Dialect::V6 {
        name_clock_arguments(program, node);
    }
    deduced.extend(node.automata().map(|automaton| automaton.state));
    let vars = node.vars.clone();
    let clocks = vars.all().iter().map(|var| Term::Known(var.clock)).collect();
    let (solutions, anonymous, stack, leaves, held, branches, skips) = Default::default();
    let mut solver =
        Solver { program, vars: &vars, clocks, solutions, anonymous, stack, leaves, held, branches, skips };
    for x in deduced.iter() {
        solver.clocks[x.index()] = solver.unknown();
    }
    let mut results = Vec::new();
    for &(x, clock, span) in claimed.iter() {
        results.push(solver.unify(solver.var(x, vars[x].span), Stream { clock: Term::Known(clock), name: None, span }));
    }
    solver.blocks(&mut node.body, &mut results);
    let samples_more = solver.settle(&mut results) || !solver.skips.is_empty();
    let skipped = |&span: &Span| {
        Diagnostic::warning(
            span,
            "this stream is faster than the variable that samples it; it is first sampled to that clock",
        )
    };
    errors.extend(solver.skips.iter().map(skipped));
    for &x in deduced.iter() {
        results.push(solver.nameable(solver.var(x, vars[x].span)).and_then(|clock| {
            node.vars[x].clock = clock;
            clock.var().map_or(Ok(()), |y| super::node::check_visible(&vars, x, y, vars[x].span))
        }));
    }
    let mut failures: Vec<Diagnostic> =
        results.into_iter().filter_map(|result| result.err()?.0).map(|error| *error).collect();
    failures.extend(clock_cycles(&node.vars));
    if failures.is_empty() {
        for (leaf, clock) in std::mem::take(&mut solver.leaves) {
            match solver.nameable(Stream { clock, name: None, span: leaf.span }) {
                Ok(Clock::Base) => {}
                Ok(clock) => *leaf = leaf.take().sampled(&node.vars, Clock::Base, clock),
                Err(failure) => failures.extend(failure.0.map(|error| *error)),
            }
        }
    }
    if !failures.is_empty() {
        errors.append(&mut failures);
        node.vars = vars;
        return;
    }
    if samples_more || program.dialect == Dialect::Lustrec {
        let (vars, mut mixed) = (node.vars.clone(), None);
        let mut sample = |expr: &mut Expr| match program.dialect {
            Dialect::Lustrec => sample_restart(program, &vars, expr),
            _ => mixed = mixed.or_else(|| sample_operands(program, &vars, expr)),
        };
        node.walk_mut(&mut sample);
        let error = |span| Diagnostic::error(span, "some of these streams are sampled, and some are not");
        errors.extend(mixed.map(|span| error(span).help("sample all of them with `when`, or none")));
    }
    node.walk(&mut |expr| {
        let ExprKind::Lazy(condition, cases) = &expr.kind else { return };
        let clock = errors
            .iter()
            .all(|it| it.severity == Severity::Warning)
            .then(|| streams(program, &node.vars, condition)[0].clock);
        errors.extend(
            clock
                .and_then(|clock| cases.arms().iter().flatten().find_map(|arm| arm.stray(&node.vars, clock)))
                .map(strays),
        );
    });
}

fn strays(part: &Expr) -> Diagnostic {
    match part.kind {
        ExprKind::Own(..) => Diagnostic::error(part.span, "the array that is being defined cannot be read here"),
        _ => Diagnostic::error(part.span, "this is not on the clock of the lazy operator that it is in")
            .help("give what is on that clock a name outside the operator"),
    }
}

struct Solver<'p, 'e> {
    program: &'p Program,
    vars: &'p Vars,
    /// The clock of each variable, and then of each anonymous one.
    clocks: Vec<Term>,
    solutions: Vec<Option<Term>>,
    /// For each anonymous variable, the node and the output that it stands for.
    anonymous: Vec<(&'p Name, &'p Name)>,
    /// Each expression that is visited pushes its streams here.
    stack: Vec<Stream>,
    /// The constants, to be sampled once their clocks are known.
    leaves: Vec<(&'e mut Expr, Term)>,
    /// For each `current`, its operand and its result.
    held: Vec<(Stream, Stream)>,
    /// In Kind 2, each stream of each branch of each `merge`, with the clock that it is sampled to if need be.
    branches: Vec<(Stream, Clock)>,
    /// In V6, each `when` that leaves out the tests between the clock of its operand and that of its variable.
    skips: Vec<Span>,
}

impl<'p, 'e> Solver<'p, 'e> {
    fn unknown(&mut self) -> Term {
        self.solutions.push(None);
        Term::Unknown(self.solutions.len() - 1)
    }

    fn resolve(&self, mut term: Term) -> Term {
        while let Term::Unknown(unknown) = term
            && let Some(solution) = self.solutions[unknown]
        {
            term = solution;
        }
        term
    }

    fn var(&self, x: VarId, span: Span) -> Stream {
        Stream { clock: self.clocks[x.index()], name: Some(x), span }
    }

    /// The tests that make up a clock, outermost first, as far as they are known.
    fn tests(&self, term: Term) -> Vec<String> {
        let parent = |term: &Term| match self.resolve(*term) {
            Term::Known(Clock::On(x, _)) => Some(self.clocks[x.index()]),
            _ => None,
        };
        let chain = std::iter::successors(Some(term), parent).take(64).filter_map(|term| match self.resolve(term) {
            Term::Known(Clock::On(x, tag)) => Some(match x.index().checked_sub(self.vars.count()) {
                None => self.vars.test_text(x, tag),
                Some(n) => format!("<output {} of {}>", self.anonymous[n].1, self.anonymous[n].0),
            }),
            _ => None,
        });
        chain.collect::<Vec<_>>().into_iter().rev().collect()
    }

    fn describe(&self, term: Term) -> String {
        match self.tests(term).as_slice() {
            [] => "the base clock".to_owned(),
            tests => format!("`. on {}`", tests.join(" on ")),
        }
    }

    /// Whether `slow` is known to be on a clock that is sampled from that of `fast`.
    fn is_faster(&self, fast: Stream, slow: Stream) -> bool {
        let parent = |term: &Term| match *term {
            Term::Known(Clock::On(x, _)) => Some(self.resolve(self.clocks[x.index()])),
            _ => None,
        };
        let mut ancestors =
            std::iter::successors(Some(self.resolve(slow.clock)), parent).skip(1).take(self.clocks.len());
        matches!(self.resolve(fast.clock), Term::Known(_))
            && ancestors.any(|ancestor| ancestor == self.resolve(fast.clock))
    }

    /// Puts `found` on the clock of `expected`.
    fn unify(&mut self, expected: Stream, found: Stream) -> Res<()> {
        match (self.resolve(expected.clock), self.resolve(found.clock)) {
            (a, b) if a == b => {}
            // The later unknown points to the earlier, which keeps chains short.
            (Term::Unknown(a), Term::Unknown(b)) => self.solutions[a.max(b)] = Some(Term::Unknown(a.min(b))),
            (Term::Unknown(unknown), known) | (known, Term::Unknown(unknown)) => self.solutions[unknown] = Some(known),
            _ => return fail(self.mismatch(expected, found)),
        }
        Ok(())
    }

    fn mismatch(&self, expected: Stream, found: Stream) -> Diagnostic {
        let (wanted, actual) = (self.describe(expected.clock), self.describe(found.clock));
        let (slow, fast) = (self.tests(expected.clock), self.tests(found.clock));
        let help = match (slow.strip_prefix(fast.as_slice()), fast.strip_prefix(slow.as_slice())) {
            _ if slow.iter().chain(&fast).any(|test| test.starts_with('<')) => {
                "name the outputs of the inner call in an equation of their own".to_owned()
            }
            (Some(more), _) => format!("sample it: `(…) when {}`", more.join(" when ")),
            (_, Some(more)) => format!(
                "sample the other side too, with `when {}`, or fill the gaps of this one with `merge`",
                more.join(" when ")
            ),
            _ => "bring both to a common clock with `merge`".to_owned(),
        };
        Diagnostic::error(found.span, format!("expected a stream on {wanted}, found one on {actual}"))
            .label(found.span, format!("this is on {actual}"))
            .label(expected.span, format!("this calls for {wanted}"))
            .help(help)
    }

    /// The clock of a stream, which must not test an anonymous variable.
    fn nameable(&self, stream: Stream) -> Res<Clock> {
        match self.resolve(stream.clock) {
            Term::Known(Clock::On(x, _)) if x.index() >= self.vars.count() => {
                let error = Diagnostic::error(
                    stream.span,
                    format!("this would be on {}, which has no name here", self.describe(stream.clock)),
                );
                fail(error.help("name the outputs of that call in an equation of their own"))
            }
            Term::Known(clock) => Ok(clock),
            Term::Unknown(_) => Ok(Clock::Base),
        }
    }

    /// Solves what had to wait for the other equations. Says whether a branch of a `merge` is to be sampled.
    fn settle(&mut self, results: &mut Vec<Res<()>>) -> bool {
        loop {
            let waiting = std::mem::take(&mut self.held);
            results.extend(waiting.iter().map(|&(operand, result)| self.hold(operand, result)));
            if self.held.len() == waiting.len() {
                break;
            }
        }
        for (operand, _) in std::mem::take(&mut self.held) {
            results.push(fail(not_sampled(operand.span)));
        }
        let mut samples = false;
        for (stream, clock) in std::mem::take(&mut self.branches) {
            if let Some(x) = clock.var().filter(|_| self.resolve(stream.clock) != Term::Known(clock)) {
                samples = true;
                results.push(self.unify(self.var(x, self.vars[x].span), stream));
            }
        }
        samples
    }

    /// The result of `current` is on the clock that its operand is sampled from.
    fn hold(&mut self, operand: Stream, result: Stream) -> Res<()> {
        match self.resolve(operand.clock) {
            Term::Known(Clock::On(x, _)) => self.unify(result, self.var(x, result.span)),
            Term::Known(Clock::Base) => fail(not_sampled(operand.span)),
            Term::Unknown(_) => {
                self.held.push((operand, result));
                Ok(())
            }
        }
    }

    fn equation(&mut self, lhs: &[VarId], rhs: &'e mut [Expr]) -> Res<()> {
        self.stack.clear();
        for expr in rhs {
            self.expr(expr, &lhs[self.stack.len()..])?;
        }
        (0..lhs.len()).try_for_each(|n| self.unify(self.var(lhs[n], self.vars[lhs[n]].span), self.stack[n]))
    }

    /// Visits a list, and says where its streams begin on the stack.
    fn list(&mut self, list: &'e mut [Expr]) -> Res<usize> {
        let start = self.stack.len();
        list.iter_mut().try_for_each(|expr| self.expr(expr, &[]))?;
        Ok(start)
    }

    fn single(&mut self, expr: &'e mut Expr) -> Res<Stream> {
        let start = self.list(std::slice::from_mut(expr))?;
        Ok(self.stack.remove(start))
    }

    /// Pops the streams from `start` on, which must all be on the clock of `expected`, and says how many they are.
    fn pop_on(&mut self, start: usize, expected: Stream) -> Res<usize> {
        let width = self.stack.len() - start;
        (start..start + width).try_for_each(|position| self.unify(expected, self.stack[position]))?;
        self.stack.truncate(start);
        Ok(width)
    }

    /// Pops the streams from `second` on, each of which must be on the clock of its like from `first` on.
    fn pop_alike(&mut self, first: usize, second: usize, span: Span) -> Res<()> {
        for offset in 0..second - first {
            self.unify(self.stack[first + offset], self.stack[second + offset])?;
            self.stack[first + offset] = Stream { name: None, span, ..self.stack[first + offset] };
        }
        self.stack.truncate(second);
        Ok(())
    }

    fn push(&mut self, width: usize, clock: Term, span: Span) {
        self.stack.extend(std::iter::repeat_n(Stream { clock, name: None, span }, width));
    }

    /// Pushes the streams of `expr`. If it is a call, `names` begins with the variables that receive its outputs.
    fn expr(&mut self, expr: &'e mut Expr, names: &[VarId]) -> Res<()> {
        let (span, start) = (expr.span, self.stack.len());
        if expr.is_on_base() || matches!(expr.kind, ExprKind::Any(..)) {
            let clock = self.unknown();
            self.leaves.push((expr, clock));
            self.push(1, clock, span);
            return Ok(());
        }
        match &mut expr.kind {
            ExprKind::Var(x) => self.stack.push(self.var(*x, span)),
            ExprKind::Last(x) => self.push(1, self.clocks[x.index()], span),
            ExprKind::Const(..) | ExprKind::Named(_) | ExprKind::Free(_) | ExprKind::Bound(..) | ExprKind::Any(..) => {}
            ExprKind::Op(_, _, operands) => {
                self.list(operands)?;
                let first = self.stack[start];
                self.pop_on(start, first)?;
                self.push(1, first.clock, span);
            }
            ExprKind::Own(array, indices) => {
                self.list(indices)?;
                self.pop_on(start, self.var(*array, span))?;
                self.push(1, self.clocks[array.index()], span);
            }
            ExprKind::Loop(repeated) => {
                let body = self.single(&mut repeated.body)?;
                self.push(1, body.clock, span);
            }
            ExprKind::Fby(first, then) | ExprKind::Arrow(first, then) => {
                self.list(first)?;
                let second = self.list(then)?;
                self.pop_alike(start, second, span)?;
            }
            ExprKind::When(list, x, tag) => {
                self.list(list)?;
                let (width, tested) = (self.stack.len() - start, self.var(*x, self.vars[*x].span));
                if self.program.dialect == Dialect::V6
                    && (start..start + width).all(|n| self.is_faster(self.stack[n], tested))
                {
                    self.skips.push(span);
                    self.stack.truncate(start);
                }
                self.pop_on(start, tested)?;
                self.push(width, Term::Known(Clock::On(*x, *tag)), span);
            }
            ExprKind::Merge(x, branches) => {
                let mut width = 0;
                for (tag, branch) in self.vars[*x].ty.tags().zip(branches) {
                    self.list(branch)?;
                    width = self.stack.len() - start;
                    let clock = Clock::On(*x, tag);
                    if self.program.dialect.traits().models {
                        self.branches.extend(self.stack.drain(start..).map(|stream| (stream, clock)));
                    }
                    self.pop_on(start, Stream { clock: Term::Known(clock), name: None, span })?;
                }
                self.push(width, self.clocks[x.index()], span);
            }
            ExprKind::Case(condition, cases) | ExprKind::Lazy(condition, cases) => {
                let condition = self.single(condition)?;
                let mut width = 0;
                for arm in cases.arms_mut() {
                    self.list(arm)?;
                    width = self.pop_on(start, condition)?;
                }
                self.push(width, condition.clock, span);
            }
            ExprKind::Current(nils, held) => {
                self.list(nils)?;
                let second = self.list(held)?;
                (start..second).try_for_each(|n| self.hold(self.stack[second + n - start], self.stack[n]))?;
                self.stack.truncate(second);
            }
            ExprKind::Call(call) => self.call(call, names, span)?,
            ExprKind::Iterate(iterate) => {
                let Call { node, args, base, .. } = &mut iterate.call;
                let base = self.single(base)?;
                self.list(args)?;
                self.pop_on(start, base)?;
                self.push(self.program[*node].vars.outputs().len(), base.clock, span);
            }
        }
        Ok(())
    }

    fn call(&mut self, call: &'e mut Call, names: &[VarId], span: Span) -> Res<()> {
        let callee = &self.program[call.node];
        let base = self.single(&mut call.base)?;
        let start = self.list(&mut call.args)?;
        let args = self.stack.split_off(start);
        let first_anonymous = self.clocks.len();
        let name = |x: VarId| match x.index().checked_sub(args.len()) {
            None => args[x.index()].name.ok_or_else(|| {
                let error = Diagnostic::error(
                    args[x.index()].span,
                    format!("this argument is a clock in `{}`, so it must be a variable", callee.name),
                );
                error
                    .label(callee.vars[x].span, "other clocks test this input")
                    .help("name it in an equation of its own")
            }),
            Some(output) => Ok(names.get(output).copied().unwrap_or(VarId((first_anonymous + output) as u32))),
        };
        let instantiate = |clock| match clock {
            Clock::Base => Ok(base.clock),
            Clock::On(x, tag) => name(x).map(|x| Term::Known(Clock::On(x, tag))),
        };
        for y in callee.vars.output_ids() {
            let clock = instantiate(callee.vars[y].clock)?;
            self.clocks.push(clock);
            self.anonymous.push((&callee.name, &callee.vars[y].name));
            self.stack.push(Stream { clock, name: Some(name(y)?), span });
        }
        for (&arg, input) in args.iter().zip(callee.vars.inputs()) {
            self.unify(Stream { clock: instantiate(input.clock)?, name: None, span: input.span }, arg)?;
        }
        let restart = call.restart.as_mut().map(|condition| self.single(condition)).transpose()?;
        if let Some(activation) = &mut call.activation {
            let condition = self.single(&mut activation.condition)?;
            restart.into_iter().chain([condition]).try_for_each(|control| self.unify(base, control))?;
            let defaults = self.list(&mut activation.defaults)?;
            self.pop_alike(start, defaults, span)?;
        }
        Ok(())
    }
}

fn not_sampled(span: Span) -> Diagnostic {
    Diagnostic::error(span, "`current` holds a sampled stream, and this one is on the base clock")
        .help("remove the `current`")
}
