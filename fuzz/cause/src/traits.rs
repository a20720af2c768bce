//! What can be said of an expression, a block or a variable. A pattern asks for some of that.

use sheen_case::Site;
use sheen_language::lustre::{Block, Expr, ExprKind, LoopKind, streams};
use sheen_language::{Clock, Op, Type, Var, Vars, leaf};

/// The size from which an array, a record or an enumeration is told by its size too.
const LARGE: usize = 8;

/// The trait of an automaton with a `continue`.
pub(crate) const HISTORY: &str = "history";

/// The first trait of an expression, which takes no time to find.
pub(crate) fn form(expr: &Expr) -> &'static str {
    match &expr.kind {
        ExprKind::Op(op, ..) => op.row().name,
        ExprKind::Fby(first, _) if first.iter().all(Expr::is_nil) => "pre",
        ExprKind::Fby(..) => "fby",
        ExprKind::Arrow(..) => "->",
        ExprKind::When(..) if expr.as_slow_constant().is_none() => "when",
        ExprKind::Merge(..) => "merge",
        ExprKind::Case(..) => "if",
        ExprKind::Current(..) => "current",
        ExprKind::Call(_) => "call",
        ExprKind::Loop(repeated) if repeated.kind == LoopKind::Array => "array by index",
        ExprKind::Loop(_) => "quantifier",
        ExprKind::Own(..) => "earlier element",
        ExprKind::Lazy(..) => "lazy",
        ExprKind::Iterate(_) => "iterator",
        ExprKind::When(..) | leaf!() => "",
    }
}

/// The operands of `expr`, each with its role: operands of one role are interchangeable.
pub(crate) fn operands(expr: &Expr) -> Vec<(u8, &Expr)> {
    fn all<'e>(role: u8, list: impl IntoIterator<Item = &'e Expr>) -> Vec<(u8, &'e Expr)> {
        list.into_iter().map(|it| (role, it)).collect()
    }
    match &expr.kind {
        _ if expr.as_slow_constant().is_some() => Vec::new(),
        ExprKind::Op(Op::Build | Op::AtMostOne | Op::Nor, _, list)
        | ExprKind::When(list, ..)
        | ExprKind::Own(_, list) => all(0, list),
        ExprKind::Op(_, _, list) => (0..).zip(list).collect(),
        ExprKind::Fby(first, then) | ExprKind::Arrow(first, then) | ExprKind::Current(first, then) => {
            [all(0, first.iter().filter(|it| !it.is_nil())), all(1, then)].concat()
        }
        ExprKind::Merge(_, branches) => all(0, branches.iter().flatten()),
        ExprKind::Case(condition, cases) | ExprKind::Lazy(condition, cases) => {
            [all(0, [&**condition]), all(1, cases.arms().iter().flatten())].concat()
        }
        ExprKind::Call(call) => {
            let activation = call.activation.iter().flat_map(|it| it.defaults.iter().chain([&it.condition]));
            [all(0, &call.args), all(1, &call.restart), all(2, activation)].concat()
        }
        ExprKind::Loop(repeated) => all(0, [&repeated.body]),
        ExprKind::Iterate(iterate) => all(0, &iterate.call.args),
        leaf!() => Vec::new(),
    }
}

/// The sort of `ty`, and each power of two that its size comes to if it is large.
fn of_type(ty: &Type) -> Vec<String> {
    let (sort, size) = match ty {
        Type::Enum(it) => ("enumeration".to_owned(), it.constructors.len()),
        Type::Abstract(_) => ("abstract".to_owned(), 0),
        Type::Array(_) => ("array".to_owned(), ty.arity()),
        Type::Record(_) => ("record".to_owned(), ty.arity()),
        _ => (ty.to_string(), 0),
    };
    let powers = std::iter::successors(Some(LARGE), |power| Some(power * 2)).take_while(|&power| power <= size);
    [sort].into_iter().chain(powers.map(|power| format!("size {power} or more"))).collect()
}

fn holding<const N: usize>(traits: [(&str, bool); N]) -> impl Iterator<Item = String> {
    traits.into_iter().filter(|(_, holds)| *holds).map(|(name, _)| name.to_owned())
}

fn kind(block: &Block) -> Option<&'static str> {
    match block {
        Block::Local(..) => Some("local block"),
        Block::Reset(..) => Some("reset"),
        Block::Switch(_) => Some("switch"),
        Block::Automaton(_) => Some("automaton"),
        Block::Last(_) => Some("last"),
        _ => None,
    }
}

/// Each kind of block that is `around`, and each that is around another.
fn of_place(around: &[&Block]) -> Vec<String> {
    let kinds = Vec::from_iter(around.iter().filter(|it| !matches!(it, Block::Local(..))).filter_map(|it| kind(it)));
    let pairs = kinds
        .iter()
        .enumerate()
        .flat_map(|(n, inner)| kinds[..n].iter().map(move |outer| format!("in {inner} in {outer}")));
    kinds.iter().map(|kind| format!("in {kind}")).chain(pairs).collect()
}

/// Those of `expr`, which is at `site` or within it. What only moves values about does so alike for `int`, `bool` and small
/// enumerations, so these are no trait of it.
pub(crate) fn of_expr(site: &Site, expr: &Expr) -> Vec<String> {
    let outline = &site.program;
    let (own, int) = (streams(outline, site.vars(), expr), outline.dialect.int(outline.numbers));
    let (mut traits, is_plain) =
        (vec![form(expr).to_owned()], |ty: &Type| *ty == int || ty.constructors().is_some_and(|it| it < LARGE));
    let tested = match &expr.kind {
        ExprKind::When(_, x, _) | ExprKind::Merge(x, _) => Some(site.vars()[*x].ty.clone()),
        ExprKind::Case(condition, _) => streams(outline, site.vars(), condition).pop().map(|it| it.ty),
        _ => None,
    };
    traits.extend(tested.iter().filter(|ty| **ty != Type::Bool).flat_map(of_type).map(|it| format!("on {it}")));
    match &expr.kind {
        ExprKind::Op(op, ty, operands) => {
            let types = operands.iter().take(2).flat_map(|it| streams(outline, site.vars(), it)).map(|it| it.ty);
            traits.extend(types.take(if ty.is_aggregate() { 0 } else { 2 }).flat_map(|ty| of_type(&ty)));
            traits.extend(
                of_type(ty)
                    .into_iter()
                    .filter(|_| ty.is_aggregate() || matches!(op, Op::Cast | Op::Floor))
                    .map(|it| format!("to {it}")),
            );
        }
        _ => traits.extend(own.iter().filter(|it| !is_plain(&it.ty)).flat_map(|it| of_type(&it.ty))),
    }
    let call = if let ExprKind::Call(call) = &expr.kind { Some(call) } else { None };
    let subsamples =
        call.is_some_and(|it| outline[it.node].vars.interface().iter().any(|var| var.clock != Clock::Base));
    traits.extend(holding([
        ("list", own.len() > 1),
        ("slow", own.iter().any(|it| it.clock != Clock::Base) && !matches!(expr.kind, ExprKind::When(..))),
        ("restarted", call.is_some_and(|it| it.restart.is_some())),
        ("activated", call.is_some_and(|it| it.activation.is_some())),
        ("subsampled", subsamples),
    ]));
    traits.extend(of_place(&site.within));
    distinct(traits)
}

/// Those of a control block.
pub(crate) fn of_block(block: &Block, around: &[&Block], vars: &Vars) -> Vec<String> {
    let (mut traits, branches) = (Vec::from_iter(kind(block).map(str::to_owned)), block.branches());
    let defined = sheen_language::lustre::exported(std::slice::from_ref(block));
    traits.extend(holding([
        ("slow", defined.iter().any(|it| vars[it.var()].clock != Clock::Base)),
        ("partial", block.defines().iter().any(|it| it.is_partial)),
        ("rival transitions", branches.iter().any(|it| it.transitions.len() > 1)),
        ("with locals", branches.iter().any(|it| !it.locals.is_empty())),
    ]));
    if let Block::Automaton(automaton) = block {
        traits.extend((2..=automaton.states.len().min(LARGE)).map(|count| format!("{count} states")));
        traits.extend(holding([
            ("unless", automaton.is_strong()),
            ("until", automaton.states.iter().any(|state| !state.body.transitions.is_empty())),
            ("then", automaton.transitions().any(|it| it.resets)),
            (HISTORY, automaton.transitions().any(|it| !it.resets)),
            ("initial conditions", !automaton.entry.transitions.is_empty()),
        ]));
    }
    traits.extend(of_place(around));
    distinct(traits)
}

/// Those of an input or an output.
pub(crate) fn of_var(var: &Var) -> Vec<String> {
    let role = if var.is_input() { "input" } else { "output" }.to_owned();
    [role].into_iter().chain(of_type(&var.ty)).chain(holding([("slow", var.clock != Clock::Base)])).collect()
}

fn distinct(traits: Vec<String>) -> Vec<String> {
    let is_first = |(position, it): &(usize, &String)| !traits[..*position].contains(it);
    traits.iter().enumerate().filter(is_first).map(|(_, it)| it.clone()).collect()
}
