//! Expression initialization (§5 of the Vélus paper).
//!
//! Needs an unnested program. Guarantees that no `->` is left and that every `fby` starts from a slow constant. All the
//! equations on one clock share one initialization flag.
//!
//! ```text
//! x = a fby b;     ⇒     init_1 = true fby false;  prev_2 = 0 fby b;  x = if init_1 then a else prev_2;
//! y = a -> c;            y = if init_1 then a else c;
//! ```

use rustc_hash::FxHashMap;
use sheen_language::lustre::{Equation, Expr, ExprKind, IllFormed, Node, Program};
use sheen_language::{Clock, Span, Type, Value, VarId};

use crate::builder::{Builder, check_equations};
use crate::{Tally, rules};

rules! {
    CONSTANT = "a `fby` already starts from a constant",
    FBY = "a `fby` starts from an expression",
    ARROW = "`->` becomes a conditional",
    NEW_FLAG = "the base clock gets an initialization flag",
    NEW_SLOW_FLAG = "a slower clock gets an initialization flag",
    SHARED_FLAG = "an initialization flag is shared",
}

/// Initializes the expressions of each node.
pub fn run(program: &Program, tally: &mut Tally) -> Program {
    let node = |node: &Node| {
        let mut pass = Init { builder: Builder::new(program, node), flags: FxHashMap::default(), tally };
        for equation in node.equations() {
            let rhs = pass.right_side(equation);
            pass.builder.equations.push(Equation { lhs: equation.lhs.clone(), rhs: vec![rhs], span: equation.span });
        }
        pass.builder.finish(node, node.properties().cloned().collect())
    };
    program.with_nodes(program.nodes.iter().map(node).collect())
}

struct Init<'p, 't> {
    builder: Builder<'p>,
    flags: FxHashMap<Clock, VarId>,
    tally: &'t mut Tally,
}

impl Init<'_, '_> {
    fn right_side(&mut self, equation: &Equation) -> Expr {
        let rhs = &equation.rhs[0];
        let (ExprKind::Fby(first, then) | ExprKind::Arrow(first, then)) = &rhs.kind else { return rhs.clone() };
        let var = &self.builder.vars[equation.lhs[0]];
        let (ty, clock, span) = (var.ty.clone(), var.clock, rhs.span);
        let later = if let ExprKind::Arrow(..) = rhs.kind {
            self.tally.note(ARROW);
            then[0].clone()
        } else if first[0].as_slow_constant().is_none() {
            self.tally.note(FBY);
            let unused = Expr::slow(Value::default_of(&ty), ty.clone(), &self.builder.vars, clock, span);
            ExprKind::Var(self.delay("prev", ty, clock, unused, then[0].clone())).at(span)
        } else {
            self.tally.note(CONSTANT);
            return rhs.clone();
        };
        Expr::if_else(ExprKind::Var(self.flag(clock, span)).at(span), first[0].clone(), later)
    }

    /// A new variable for `first fby then`.
    fn delay(&mut self, stem: &str, ty: Type, clock: Clock, first: Expr, then: Expr) -> VarId {
        let span = first.span;
        let x = self.builder.local(stem, ty, clock, span);
        self.builder.equations.push(Equation::define(x, ExprKind::Fby(vec![first], vec![then]).at(span)));
        x
    }

    /// The variable that is true at the first tick of `clock`, and at no other.
    fn flag(&mut self, clock: Clock, span: Span) -> VarId {
        if let Some(&flag) = self.flags.get(&clock) {
            self.tally.note(SHARED_FLAG);
            return flag;
        }
        self.tally.note(if clock == Clock::Base { NEW_FLAG } else { NEW_SLOW_FLAG });
        let [first, then] = [true, false].map(|value| self.builder.boolean(value, clock, span));
        let flag = self.delay("init", Type::Bool, clock, first, then);
        self.flags.insert(clock, flag);
        flag
    }
}

/// Checks that an unnested program is in the form that this pass guarantees.
pub fn check(program: &Program) -> Result<(), IllFormed> {
    check_equations(program, |equation| match &equation.rhs[0].kind {
        ExprKind::Arrow(..) => Err("`->` is left"),
        ExprKind::Fby(first, _) if first[0].as_slow_constant().is_none() => {
            Err("a `fby` does not start from a constant")
        }
        _ => Ok(()),
    })
}
