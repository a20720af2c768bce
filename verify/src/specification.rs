//! Rewritings of what a program assumes and claims.

use std::borrow::Cow;

use sheen_frontend::Sources;
use sheen_language::lustre::{Equation, Expr, ExprKind, Node, Program, Property, PropertyKind, streams};
use sheen_language::{Clock, Op, Role, Span, Type, Value, Var, VarId};

use crate::place::{extent, noun, title};

/// The program with each subrange as a property: assumed of an input, guaranteed of an output, and checked of the rest.
/// Where subranges are types, the front end has checked those two, and they are asserted.
pub fn with_subranges(program: &Program) -> Program {
    let (int, mut program) = (program.dialect.int(program.numbers), program.clone());
    let is_typed = program.dialect.traits().typed_subranges;
    for node in &mut program.nodes {
        let sizes = sizes(node);
        let Node { vars, body, .. } = node;
        for (x, var) in vars.iter() {
            let kind =
                if is_typed && !var.is_input() { PropertyKind::Assert } else { PropertyKind::declared_of(var.role) };
            let read = ExprKind::Var(x).at(var.span);
            let (what, expr) = match sizes.iter().find(|(size, _)| *size == x) {
                Some((_, value)) => {
                    let size = Expr::slow(value.clone(), var.ty.clone(), vars, var.clock, var.span);
                    let equal = ExprKind::Op(Op::Eq, Type::Bool, vec![read, size]).at(var.span);
                    (value.display(&var.ty).to_string().into(), Some(equal))
                }
                None => {
                    (Cow::from("in its subrange"), read.within(&var.ty, var.range.as_deref(), &int, vars, var.clock))
                }
            };
            body.extend(
                expr.map(|expr| Property { kind, name: Some(format!("{} is {what}", var.name).into()), expr }.into()),
            );
        }
    }
    program
}

/// The integer `const` inputs that `node` is made for one value of, as it is for an array size. The front end gives
/// such an input a subrange of that value alone, and puts the value wherever the input is read.
fn sizes(node: &Node) -> Vec<(VarId, Value)> {
    let size = |(x, var): (VarId, &Var)| {
        let range = var.range.as_deref().filter(|range| var.role == Role::Parameter && range.low == range.high)?;
        let value = Value::integer(&var.ty, range.low.as_ref()?)?;
        (!node.exprs().any(|expr| expr.any(&|part| part.mentioned() == Some(x)))).then_some((x, value))
    };
    node.vars.iter().filter_map(size).collect()
}

/// Whether nobody wrote `property`: it stands at the declaration of a `const` input, and says which value of it `node`
/// is made for.
pub(crate) fn fixes_a_size(node: &Node, property: &Property) -> bool {
    let ExprKind::Op(Op::Eq, _, operands) = &property.expr.kind else { return false };
    let is_size = |var: &Var| var.role == Role::Parameter && extent(var.span) == extent(property.expr.span);
    property.kind == PropertyKind::Assume && matches!(operands[0].kind, ExprKind::Var(x) if is_size(&node.vars[x]))
}

/// A program that computes its own monitors, for the compiler.
pub struct Instrumented {
    /// It has no properties. A variable with the role [`Role::Monitor`] is false where one of them fails.
    pub program: Program,
    /// For each monitor, what to say then.
    pub messages: Vec<String>,
    /// The properties without a monitor, because they, or the assumptions that they are owed under, depend on an unbounded
    /// quantifier.
    pub omitted: Vec<Span>,
}

/// Makes each property of `program` a variable, with the meaning that [`Monitor`](crate::Monitor) gives it.
pub fn instrumented(program: &Program, sources: &Sources) -> Instrumented {
    let source = with_subranges(program);
    let mut out = Instrumented { program: source.clone(), messages: Vec::new(), omitted: Vec::new() };
    for (node, forgets) in out.program.nodes.iter_mut().zip(of_one_tick(&source)).filter(|(node, _)| !node.imported) {
        let (mut fresh, span) = (source.fresh(&node.vars), node.span);
        out.omitted.extend(remove_uncomputable(node));
        node.vars.ids().for_each(|x| {
            if node.vars[x].role == Role::Ghost {
                node.vars[x].role = Role::Local;
            }
        });
        let properties = node.properties().filter(|it| it.kind != PropertyKind::Reachable).cloned();
        let (assumed, owed): (Vec<_>, Vec<_>) = properties.partition(|it| is_assumed(it.kind));
        node.retain(|block| block.as_property().is_none());
        let mut monitor = |node: &mut Node, property: &Property, clock, holds: Expr| {
            let (span, role) = (property.expr.span, Role::Monitor(out.messages.len() as u32));
            let (noun, title) = (noun(property.kind), title(property.name.as_ref(), span, sources));
            out.messages.push(format!("{}: the {noun} `{title}` of `{}` is false", sources.locate(span), node.name));
            let mut define = |stem, role, expr| {
                let x = node.vars.push(Var { span, ..Var::new(fresh.numbered(stem), role, Type::Bool, clock) });
                node.push(Equation::define(x, expr));
                x
            };
            // The C tests a monitor wherever it is written. As a mere copy, it is never made a state or an argument.
            let x = define("holds", Role::Local, holds);
            define("check", role, ExprKind::Var(x).at(span));
            x
        };
        let logic = |op, operands| ExprKind::Op(op, Type::Bool, operands).at(span);
        let clock_of = |node: &Node, property: &Property| streams(&source, &node.vars, &property.expr)[0].clock;
        let mut now = Vec::new();
        for property in &assumed {
            let x = monitor(node, property, clock_of(node, property), property.expr.clone());
            let holds = ExprKind::Var(x).at(node.vars[x].span);
            now.push(holds.on_base(&node.vars, node.vars[x].clock, true));
        }
        let kept = now.into_iter().reduce(|a, b| logic(Op::And, vec![a, b])).filter(|_| !owed.is_empty()).map(|now| {
            if forgets {
                return now;
            }
            let name = source.fresh(&node.vars).like("assumed");
            let kept = node.vars.push(Var { span, ..Var::new(name, Role::Local, Type::Bool, Clock::Base) });
            let before = ExprKind::Fby(vec![Expr::boolean(true, span)], vec![ExprKind::Var(kept).at(span)]).at(span);
            node.push(Equation::define(kept, logic(Op::And, vec![now, before])));
            node.function = false;
            ExprKind::Var(kept).at(span)
        });
        for property in &owed {
            let (clock, mut holds) = (clock_of(node, property), property.expr.clone());
            if let Some(kept) = kept.clone() {
                holds = logic(Op::Implies, vec![kept.sampled(&node.vars, Clock::Base, clock), holds]);
            }
            monitor(node, property, clock, holds);
        }
    }
    out
}

/// Takes out of `node` what depends on an unbounded quantifier, and gives the places of the properties and the calls
/// among that. If one is an assumption, there is no telling whether a check or a guarantee is owed, so those go too.
fn remove_uncomputable(node: &mut Node) -> Vec<Span> {
    let mut removed = Vec::new();
    let (mut unknown, vars) = (vec![false; node.vars.count()], &node.vars);
    let (mut equations, mut properties) =
        (Vec::from_iter(node.equations().cloned()), Vec::from_iter(node.properties().cloned()));
    let is_unknown = |expr: &Expr, unknown: &[bool]| {
        expr.any(&|part| match &part.kind {
            ExprKind::Loop(each) => each.binders.iter().any(|it| it.domain.is_none()),
            _ => part.mentioned().is_some_and(|x| unknown[x.index()]),
        })
    };
    let is_news = |equation: &Equation, unknown: &[bool]| {
        equation.lhs.iter().all(|x| !unknown[x.index()]) && equation.rhs.iter().any(|expr| is_unknown(expr, unknown))
    };
    while let Some(position) = equations.iter().position(|equation| is_news(equation, &unknown)) {
        let Equation { lhs, rhs, span } = equations.remove(position);
        removed.extend(rhs.iter().any(Expr::has_call).then_some(span));
        for x in lhs {
            let Var { ty, clock, span, .. } = vars[x].clone();
            unknown[x.index()] = true;
            equations.push(Equation::define(x, Expr::slow(Value::default_of(&ty), ty, vars, clock, span)));
        }
    }
    let is_doubtful = properties.iter().any(|it| is_assumed(it.kind) && is_unknown(&it.expr, &unknown));
    let gone = properties.extract_if(.., |it| is_unknown(&it.expr, &unknown) || (is_doubtful && !is_assumed(it.kind)));
    removed.extend(gone.filter(|it| it.kind != PropertyKind::Reachable).map(|it| it.expr.span));
    node.body = equations.into_iter().map(Into::into).chain(properties.into_iter().map(Into::into)).collect();
    removed
}

/// Whether the other properties of an instance are owed only while one of this kind has held.
pub(crate) fn is_assumed(kind: PropertyKind) -> bool {
    matches!(kind, PropertyKind::Assume | PropertyKind::Assert)
}

/// Whether a node of `program` has an assertion or an assumption, a subrange of an input included.
pub fn assumes(program: &Program) -> bool {
    with_subranges(program).nodes.iter().flat_map(|node| node.properties()).any(|it| is_assumed(it.kind))
}

/// Whether there is anything to prove of `root`, or of what it calls.
pub fn claims(program: &Program, root: sheen_language::lustre::NodeId) -> bool {
    let is_written = |node: &Node| node.properties().any(|it| !fixes_a_size(node, it));
    with_subranges(&program.rooted_at(root)).nodes.iter().any(is_written)
}

/// For each node, whether it is a function whose contract has no past either. What it assumes is then of one tick alone.
pub(crate) fn of_one_tick(program: &Program) -> Vec<bool> {
    timeless(program).into_iter().zip(&program.nodes).map(|(is_timeless, node)| is_timeless && node.function).collect()
}

/// For each node, whether neither its body nor its contract looks at an earlier tick.
pub(crate) fn timeless(program: &Program) -> Vec<bool> {
    program.nodes.iter().fold(Vec::new(), |mut timeless: Vec<bool>, node| {
        let has_past = |expr: &Expr| match &expr.kind {
            ExprKind::Fby(..) | ExprKind::Arrow(..) | ExprKind::Current(..) => true,
            ExprKind::Call(call) => call.activation.is_some() || !timeless[call.node.index()],
            _ => false,
        };
        timeless.push((node.function || !node.imported) && !node.exprs().any(|expr| expr.any(&has_past)));
        timeless
    })
}
