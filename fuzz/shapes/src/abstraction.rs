//! From the expressions of a program to terms.

use sheen_language::lustre::{Expr, ExprKind, Node, Program, streams};
use sheen_language::{Name, Op, Type, VarId};

use crate::term::{Form, Sort, Term};

/// What a variable of a term stands for.
#[derive(PartialEq)]
enum Atom<'p> {
    Named(&'p Name),
    /// A call, or another expression that no term has a form for.
    Opaque(&'p Expr),
}

/// Makes terms in which the same variable or opaque expression has the same number.
pub(crate) struct Abstraction<'p> {
    /// The type that is [`Sort::Number`]; or none, if every numeric type is.
    pub number: Option<Type>,
    atoms: Vec<Atom<'p>>,
}

/// The node that an expression is in, and the variable that it defines.
#[derive(Clone, Copy)]
pub(crate) struct Context<'p> {
    pub program: &'p Program,
    pub node: &'p Node,
    pub defined: Option<VarId>,
}

impl<'p> Abstraction<'p> {
    pub fn new(number: Option<Type>) -> Abstraction<'p> {
        Abstraction { number, atoms: Vec::new() }
    }

    fn sort(&self, ty: Type) -> Sort {
        match ty {
            Type::Bool => Sort::Bool,
            _ if self.number.as_ref().map_or(ty.is_numeric(), |number| *number == ty) => Sort::Number,
            _ => Sort::Fixed(ty),
        }
    }

    fn atom(&mut self, sort: Sort, atom: Atom<'p>) -> Term {
        let known = self.atoms.iter().position(|it| *it == atom);
        self.atoms.extend(known.is_none().then_some(atom));
        Term::Var(sort, known.unwrap_or(self.atoms.len() - 1))
    }

    fn variable(&mut self, context: Context<'p>, x: VarId) -> Term {
        let (var, is_own) = (&context.node.vars[x], context.defined == Some(x));
        if is_own {
            Term::Own(self.sort(var.ty.clone()))
        } else {
            self.atom(self.sort(var.ty.clone()), Atom::Named(&var.name))
        }
    }

    /// The term of `expr`, which is one stream. What is more than `depth` operators down is a variable.
    pub fn term(&mut self, context: Context<'p>, expr: &'p Expr, depth: usize) -> Term {
        let (Context { program, node, .. }, is_bool) = (context, |x: &VarId| context.node.vars[*x].ty == Type::Bool);
        let (sort, inner) = (self.sort(expr.first_type(program, &node.vars)), expr.unsampled());
        let clock_of = |expr: &Expr| streams(program, &node.vars, expr).pop()?.clock.var();
        let (form, tested, operands): (Form, Option<VarId>, Vec<&Expr>) = match &expr.kind {
            _ if let Some(value) = inner.as_constant().filter(|it| it.is_defined()) => {
                return Term::Const(sort, value.clone());
            }
            _ if let Some(x) = inner.as_var() => return self.variable(context, x),
            ExprKind::Last(x) => return Form::Pre.of(vec![self.variable(context, *x)]),
            ExprKind::Op(op, _, list) if !matches!(op, Op::Probe { .. } | Op::External(_)) => {
                (Form::Op(op.as_written()), None, list.iter().collect())
            }
            ExprKind::Fby(first, then) if first.iter().all(Expr::is_nil) => (Form::Pre, None, then.iter().collect()),
            ExprKind::Fby(first, then) => (Form::Fby, None, first.iter().chain(then).collect()),
            ExprKind::Arrow(first, then) => (Form::Arrow, None, first.iter().chain(then).collect()),
            ExprKind::When(list, ..) => (Form::When, None, list.iter().collect()),
            ExprKind::Merge(x, branches) if is_bool(x) => {
                (Form::Merge, Some(*x), branches.iter().rev().flatten().collect())
            }
            ExprKind::Current(_, list) if let Some(x) = list.first().and_then(clock_of).filter(is_bool) => {
                (Form::Current, Some(x), list.iter().collect())
            }
            ExprKind::Case(test, cases)
                if test.first_type(program, &node.vars) == Type::Bool && cases.arms().len() == 2 =>
            {
                (Form::If, None, std::iter::once(&**test).chain(cases.arms().iter().rev().flatten()).collect())
            }
            _ => return self.atom(sort, Atom::Opaque(expr)),
        };
        if depth == 0 || operands.iter().any(|it| it.width(program) != 1) {
            return self.atom(sort, Atom::Opaque(expr));
        }
        let tested = tested.map(|x| self.atom(Sort::Bool, Atom::Named(&node.vars[x].name)));
        Term::Apply(
            form,
            sort,
            tested.into_iter().chain(operands.into_iter().map(|it| self.term(context, it, depth - 1))).collect(),
        )
    }
}

/// Each whole expression of `program` that is one stream, in its context.
pub(crate) fn whole_expressions(program: &Program) -> Vec<(Context<'_>, &Expr)> {
    let mut all = Vec::new();
    for node in &program.nodes {
        for block in node.blocks().filter(|it| it.as_automaton().is_none() || it.guards().next().is_some()) {
            let lhs = block.as_equation().filter(|it| it.lhs.len() == it.rhs.len()).map_or(&[][..], |it| &it.lhs);
            for (position, expr) in block.exprs().iter().chain(block.guards()).enumerate() {
                let context = Context { program, node, defined: lhs.get(position).copied() };
                all.extend((expr.width(program) == 1).then_some((context, expr)));
            }
        }
    }
    all
}
