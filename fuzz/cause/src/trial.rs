//! Experiments on a shrunk case: does it still fail, if one thing in it is otherwise?

use sheen_case::{Case, Site};
use sheen_language::lustre::{Block, Equation, Expr, ExprKind, Program, Stream, for_each_list};
use sheen_language::{Clock, Op, Role, Type, Value, Var};
use sheen_semantics::Sample;

use crate::search::{constant, is_negative};

/// How many experiments are made on one case.
const MOST_TRIALS: usize = 80;

pub(crate) struct Trial<'a> {
    pub case: &'a Case,
    fails: &'a mut dyn FnMut(&Case) -> bool,
    left: usize,
}

impl<'a> Trial<'a> {
    pub fn new(case: &'a Case, fails: &'a mut dyn FnMut(&Case) -> bool) -> Trial<'a> {
        Trial { case, fails, left: MOST_TRIALS }
    }

    /// Whether `other` is valid, and fails as the case does.
    pub fn fails(&mut self, other: Option<Case>) -> bool {
        self.left = self.left.saturating_sub(1);
        other.is_some_and(|other| {
            self.left > 0 && sheen_language::lustre::check(&other.program).is_ok() && (self.fails)(&other)
        })
    }

    fn with(&self, program: Program) -> Option<Case> {
        Some(self.case.with_program(program))
    }

    /// The case with `around` a new variable at `site`. The variable has the values of `source`, which is a constant or
    /// another variable. In the main node, a constant becomes an input, so that no compiler can see through it.
    fn with_variable(
        &self,
        site: &Site,
        stream: &Stream,
        source: &Expr,
        around: impl Fn(Expr) -> Expr,
    ) -> Option<Case> {
        let (vars, span, outline) = (site.vars(), site.expr.span, &site.program);
        let input = source.as_slow_constant().filter(|_| site.node == outline.main);
        let (role, clock) = (
            if input.is_some() { Role::Input } else { Role::Local },
            source.unsampled().mentioned().map_or(Clock::Base, |x| vars[x].clock),
        );
        let (mut wider, name) = (vars.clone(), outline.fresh(vars).like("k"));
        let x = wider.push(Var::new(name, role, stream.ty.clone(), clock));
        let mut program = site.replaced(around(ExprKind::Var(x).at(span).sampled(&wider, clock, stream.clock)));
        let node = &mut program.nodes[site.node.index()];
        node.vars = wider;
        node.body.extend(input.is_none().then(|| Equation::define(x, source.unsampled().clone()).into()));
        node.tidy(outline.global_names())?;
        let at = self.case.vars().declared_inputs().len();
        let rows = self
            .case
            .inputs
            .rows()
            .map(|row| [&row[..at], input.cloned().map(Sample::Present).as_slice(), &row[at..]].concat());
        Some(Case { program, inputs: rows.collect(), seed: self.case.seed })
    }

    /// Whether a new variable does as well as the constant or the variable at `site`, if it has the same values.
    pub fn takes_a_copy(&mut self, site: &Site) -> bool {
        self.fails(site.stream().and_then(|stream| self.with_variable(site, &stream, site.expr, |x| x)))
    }

    /// Whether other constants do as well as that at `site`: some that are negative, or some that are not.
    pub fn takes_other_constants(&mut self, site: &Site, are_negative: bool) -> bool {
        let (Some(stream), Some((value, ty))) = (site.stream(), constant(site.expr)) else { return false };
        let others = match ty.tags().count() {
            0 => [5, 12].map(|it| filled(ty, if are_negative { -it } else { it })).to_vec(),
            count => (0..count.min(3)).map(|tag| Value::nth(ty, tag as i64)).collect(),
        };
        let mut fitting = others.into_iter().filter(|it| it != value && is_negative(it, ty) == are_negative);
        fitting.all(|other| self.fails(self.with(site.replaced(site.constant(&stream, other)))))
    }

    /// Whether operators of two unrelated kinds out of three do as well as the expression at `site`. One may give the right value by
    /// chance.
    pub fn takes_any_operator(&mut self, site: &Site) -> bool {
        let Some(stream) = site.stream().filter(|it| it.ty == Type::Bool || it.ty.is_numeric()) else { return false };
        let (span, ty) = (site.expr.span, &stream.ty);
        let [zero, one] = [0, 1].map(|number| site.constant(&stream, Value::nth(ty, number)));
        let apply =
            |op, ty: &Type, a: &Expr, b: &Expr| ExprKind::Op(op, ty.clone(), vec![a.clone(), b.clone()]).at(span);
        let forms: [&dyn Fn(Expr) -> Expr; 3] = [
            &|x| apply(if *ty == Type::Bool { Op::Or } else { Op::Add }, ty, &x, &x),
            &|x| Expr::if_else(apply(Op::Eq, &Type::Bool, &x, &zero), zero.clone(), x),
            &|x| ExprKind::Fby(vec![one.clone()], vec![x]).at(span),
        ];
        forms.into_iter().filter(|form| self.fails(self.with_variable(site, &stream, &one, form))).count() >= 2
    }

    /// Whether it still fails if each `continue` is a `then`.
    pub fn takes_no_history(&mut self) -> bool {
        let mut program = self.case.program.clone();
        for node in &mut program.nodes {
            for_each_list(&mut node.body, &mut |list| {
                for automaton in
                    list.iter_mut().filter_map(|it| if let Block::Automaton(it) = it { Some(it) } else { None })
                {
                    let branches = automaton.states.iter_mut().flat_map(|state| [&mut state.unless, &mut state.body]);
                    branches.flat_map(|it| &mut it.transitions).for_each(|it| it.resets = true);
                }
            });
        }
        self.fails(self.with(program))
    }
}

/// A value of type `ty` whose scalars count up from `first`.
fn filled(ty: &Type, first: i64) -> Value {
    match ty.constructors() {
        _ if ty.is_aggregate() => ty.parts().zip(first..).map(|(part, next)| filled(part, next)).collect(),
        Some(count) => Value::nth(ty, first.rem_euclid(count as i64)),
        None => Value::nth(ty, first % 100),
    }
}
