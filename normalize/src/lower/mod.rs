//! Lowering: removes what the language of the Vélus paper lacks.
//!
//! Needs an expanded program without blocks. Guarantees that there is no `current` and no `condact`, that the body of a loop is a
//! function of the current values of variables, and that no input of a call depends on one of its outputs.
//!
//! ```text
//! y = current x;                 ⇒     y = held_1;
//!                                      held_1 = merge c (true -> x) (false -> (pre held_1) when not c);
//! y = condact(c, f(x), d);       ⇒     y = held_1;  held_1 = merge c (true -> f(x when c)) (false -> (d fby held_1) when not c);
//! ```

mod expand;
mod inline;
mod loops;

use sheen_language::lustre::{Call, Equation, Expr, ExprKind, IllFormed, Node, Program, Property, feedback};
use sheen_language::{Cases, Clock, Role, Span, Tag, VarId, lustre};

use crate::builder::{Builder, check_equations};
use crate::{Tally, rules};

rules! {
    CURRENT = "`current` becomes a merge with a delay",
    ACTIVATE = "`condact` becomes a sampled call",
    ACTIVATE_RESTART = "the restart of a `condact` is sampled",
    KEPT_LOOP = "a loop stays a loop",
    INVARIANT = "a stream that ignores the index leaves the loop",
    INDEXED_ARROW = "`->` in a loop tests a flag",
    INDEXED_DELAY = "a delay in a loop becomes a delayed array",
    INDEXED_FUNCTION = "a function in a loop is expanded",
    UNROLLED = "a loop is unrolled",
    INLINED = "a call with feedback is inlined",
    INLINED_RESTART = "a restart is inlined",
}

/// The program without its properties and contracts, which the outputs never depend on.
pub fn without_specifications(program: &Program) -> Program {
    let stripped = |node: &Node| {
        let mut stripped = node.clone();
        stripped.retain(|block| !node.is_specification(block));
        stripped.rearrange(node.vars.ids().filter(|&x| node.vars[x].role != Role::Ghost).collect());
        stripped
    };
    program.with_nodes(program.nodes.iter().map(stripped).collect())
}

/// Lowers each node. Ghost variables become locals, and `const` inputs plain ones.
pub fn run(program: &Program, tally: &mut Tally) -> Program {
    let mut lowered = program.with_nodes(Vec::with_capacity(program.nodes.len()));
    for node in &program.nodes {
        let mut builder = Builder::new(&lowered, node);
        let mut pass = Lower { builder: &mut builder, tally };
        for x in node.vars.ids() {
            let role = &mut pass.builder.vars[x].role;
            *role = match *role {
                Role::Parameter => Role::Input,
                Role::Ghost => Role::Local,
                other => other,
            };
        }
        node.equations().for_each(|equation| pass.equation(equation.clone()));
        let property = |property: &Property| Property { expr: pass.single(property.expr.clone()), ..property.clone() };
        let properties = node.properties().map(property).collect();
        let node = builder.finish(node, properties);
        let node = if program.dialect.allows_feedback() { inline::feedback_calls(&lowered, node, tally) } else { node };
        lowered.nodes.push(node);
    }
    lowered
}

/// What one equation is lowered to. Its new variables are added to `builder`.
pub(crate) fn equation(builder: &mut Builder, equation: Equation) -> Vec<Equation> {
    let before = builder.equations.len();
    Lower { builder, tally: &mut Tally::default() }.equation(equation);
    builder.equations.split_off(before)
}

struct Lower<'p, 't> {
    builder: &'t mut Builder<'p>,
    tally: &'t mut Tally,
}

impl Lower<'_, '_> {
    fn equation(&mut self, equation: Equation) {
        let mut rhs = Vec::with_capacity(equation.rhs.len());
        equation.rhs.into_iter().for_each(|expr| self.expr(expr, &mut rhs));
        if !rhs.is_empty() {
            self.builder.equations.push(Equation { rhs, ..equation });
        }
    }

    fn single(&mut self, expr: Expr) -> Expr {
        let mut out = Vec::new();
        self.expr(expr, &mut out);
        out.remove(0)
    }

    /// Appends to `out` expressions with the streams of `expr`.
    fn expr(&mut self, mut expr: Expr, out: &mut Vec<Expr>) {
        if !matches!(expr.kind, ExprKind::Loop(_)) {
            expr.expand_children(|child, list| self.expr(child, list));
        }
        let span = expr.span;
        match expr.kind {
            ExprKind::Loop(repeated) => out.push(self.repeated(*repeated, span)),
            ExprKind::Current(nils, held) => {
                self.tally.note(CURRENT);
                let single = |expr: Expr| match expr.width(self.builder.program) {
                    1 => vec![expr],
                    _ => self.builder.hoist("sampled", expr),
                };
                for (nil, held) in nils.into_iter().zip(held.into_iter().flat_map(single).collect::<Vec<_>>()) {
                    let Clock::On(x, tag) = self.builder.streams(&held)[0].clock else {
                        panic!("`current` of a base stream")
                    };
                    out.extend(self.hold(x, tag, held, vec![nil], span));
                }
            }
            ExprKind::Call(call) if call.activation.is_some() => out.extend(self.activated(*call, span)),
            // So a `pre` is not reset in compiled code: its old value will do for the `nil` that it should have.
            ExprKind::Case(tested, cases) if is_reset_of_pre(&tested, &cases) => {
                out.extend_from_slice(cases.select(Tag::FALSE))
            }
            kind => out.push(kind.at(span)),
        }
    }

    /// Variables that have the streams of `slow` where `x` is `tag`, and keep their values elsewhere.
    fn hold(&mut self, x: VarId, tag: Tag, slow: Expr, defaults: Vec<Expr>, span: Span) -> Vec<Expr> {
        let lhs: Vec<VarId> = defaults.iter().flat_map(|default| self.builder.locals_for("held", default)).collect();
        let held: Vec<Expr> = lhs.iter().map(|&y| ExprKind::Var(y).at(span)).collect();
        let kept =
            |other| ExprKind::When(vec![ExprKind::Fby(defaults.clone(), held.clone()).at(span)], x, other).at(span);
        let rhs = if lhs.is_empty() {
            slow
        } else {
            let branches =
                self.builder.vars[x].ty.tags().map(|other| vec![if other == tag { slow.clone() } else { kept(other) }]);
            ExprKind::Merge(x, branches.collect()).at(span)
        };
        self.builder.equations.push(Equation { lhs, rhs: vec![rhs], span });
        held
    }

    fn activated(&mut self, call: Call, span: Span) -> Vec<Expr> {
        let Call { node, args, restart, activation: Some(activation), .. } = call else {
            panic!("the call is activated")
        };
        self.tally.note(ACTIVATE);
        self.tally.add(ACTIVATE_RESTART, usize::from(restart.is_some()));
        let x = self.builder.variable("active", activation.condition);
        let sampled = |expr: Expr| ExprKind::When(vec![expr], x, Tag::TRUE).at(span);
        let args = args.into_iter().map(sampled).collect();
        let call = Call {
            restart: restart.map(sampled),
            ..Call::new(node, args, &self.builder.vars, Clock::On(x, Tag::TRUE), span)
        };
        self.hold(x, Tag::TRUE, ExprKind::Call(Box::new(call)).at(span), activation.defaults, span)
    }
}

/// Whether this is `if r then nil else pre x`.
fn is_reset_of_pre(tested: &Expr, cases: &Cases<Vec<Expr>>) -> bool {
    let is_pre = |expr: &Expr| matches!(&expr.kind, ExprKind::Fby(first, _) if first.iter().all(Expr::is_nil));
    tested.as_var().is_some()
        && cases.constructors() == 2
        && cases.select(Tag::TRUE).iter().all(Expr::is_nil)
        && cases.select(Tag::FALSE).iter().all(is_pre)
}

/// Checks that a well-formed program is in the form that this pass guarantees.
pub fn check(program: &Program) -> Result<(), IllFormed> {
    let is_left = |expr: &Expr| match &expr.kind {
        ExprKind::Current(..) => true,
        ExprKind::Call(call) => call.activation.is_some(),
        ExprKind::Loop(repeated) => repeated.body.any(&|part| !is_combinational(part)),
        _ => false,
    };
    check_equations(program, |equation| match equation.rhs.iter().any(|rhs| rhs.any(&is_left)) {
        true => Err("`current`, `condact` or a loop with state is left"),
        false => Ok(()),
    })?;
    match program.nodes.iter().find(|node| program.dialect.allows_feedback() && !feedback(program, node).is_empty()) {
        Some(node) => {
            Err(IllFormed { node: node.name.clone(), reason: "an input of a call depends on its output".to_owned() })
        }
        None => Ok(()),
    }
}

/// Whether the top of `expr` is a function of the current values of its operands.
fn is_combinational(expr: &lustre::Expr) -> bool {
    !(expr.is_delay() || expr.as_call().is_some() || matches!(expr.kind, ExprKind::Merge(..)))
}
