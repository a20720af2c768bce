//! What there is to cover in a program, and the marks that say so to the simulator.

use rustc_hash::{FxHashMap, FxHashSet};
use sheen_case::{Site, sites};
use sheen_language::lustre::{Block, Equation, Expr, ExprKind, Program, for_each_list};
use sheen_language::{Name, Op, Span, Tag, Type, Value};
use sheen_verify::{Goal, Slip, marked};

/// A sort of target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    /// A branch of an `if`, a `case`, a `merge` or a `switch` is chosen.
    Branch,
    /// A `when` or an activation ticks, or is silent.
    Clock,
    /// A restart or a reset happens.
    Restart,
    /// A state is entered.
    State,
    /// A transition is taken.
    Transition,
    /// The operands of `<`, `<=`, `>` or `>=` are equal.
    Boundary,
    /// A condition is true, or false, and an output would differ if it never were.
    Condition,
    /// A node runs. Whoever knows which nodes there are counts these.
    Node,
    /// An edit of one token would change an output.
    Edit,
}

/// Which kinds of target a model has. Each has those before it too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    /// Those that a tick reaches.
    Structure,
    /// [`Kind::Condition`].
    Conditions,
    /// [`Kind::Edit`].
    Edits,
}

/// A thing to cover.
#[derive(Clone, Debug)]
pub struct Target {
    /// Its sort.
    pub kind: Kind,
    /// The name of the node that has it.
    pub node: Name,
    /// Where it is.
    pub span: Span,
    /// What must happen there, in words.
    pub what: String,
}

/// The targets of all the nodes of `program`.
pub fn targets(program: &Program, extent: Extent) -> Vec<Target> {
    marked_program(program, extent).0
}

/// The targets of a program, the goal of each, and the program with their marks.
pub(crate) fn marked_program(program: &Program, extent: Extent) -> (Vec<Target>, Vec<Goal>, Program) {
    let mut program = program.clone();
    let mut survey =
        Survey { extent, node: Name::default(), targets: Vec::new(), goals: Vec::new(), indices: FxHashSet::default() };
    let mut marks = FxHashMap::default();
    for site in sites(&program).iter().filter(|site| !site.is_specification) {
        let first = survey.goals.len();
        survey.node.clone_from(&program[site.node].name);
        if let Some(ty) = survey.site(site).filter(|_| survey.goals.len() > first) {
            marks.insert(std::ptr::from_ref(site.expr), (ty, first..survey.goals.len()));
        }
    }
    // Operands are marked first, so each expression is still where it was surveyed.
    fn mark(expr: &mut Expr, wrap: &mut impl FnMut(&mut Expr)) {
        stacker::maybe_grow(64 << 10, 4 << 20, || expr.for_each_child_mut(|child| mark(child, wrap)));
        wrap(expr);
    }
    let mut wrap = |expr: &mut Expr| {
        if let Some((ty, goals)) = marks.remove(&std::ptr::from_ref(expr)) {
            *expr = marked(std::mem::replace(expr, Expr::boolean(true, Span::default())), ty, goals);
        }
    };
    for node in &mut program.nodes {
        survey.node.clone_from(&node.name);
        node.exprs_mut().for_each(|expr| mark(expr, &mut wrap));
        for_each_list(&mut node.body, &mut |list| {
            for automaton in
                list.iter_mut().filter_map(|it| if let Block::Automaton(it) = it { Some(it) } else { None })
            {
                for (state, name) in automaton.states.iter_mut().zip(node.vars[automaton.state].ty.constructor_names())
                {
                    let (span, goal) = (state.body.span, survey.goals.len());
                    survey.add(Kind::State, span, format!("the state `{name}` is entered"), Goal::Present);
                    let rhs = vec![marked(Expr::boolean(true, span), Type::Bool, goal..goal + 1)];
                    state.body.blocks.push(Block::Equation(Equation { lhs: Vec::new(), rhs, span }));
                }
            }
        });
    }
    (survey.targets, survey.goals, program)
}

struct Survey {
    extent: Extent,
    node: Name,
    targets: Vec<Target>,
    goals: Vec<Goal>,
    /// The expressions within an index. A slip there would make each element of the array a candidate.
    indices: FxHashSet<*const Expr>,
}

fn is_logical(expr: &Expr) -> bool {
    use Op::*;
    matches!(expr.kind, ExprKind::Op(And | Or | Xor | Not | Implies | AtMostOne | Nor, Type::Bool, _))
}

impl Survey {
    fn add(&mut self, kind: Kind, span: Span, what: impl Into<String>, goal: Goal) {
        self.targets.push(Target { kind, node: self.node.clone(), span, what: what.into() });
        self.goals.push(goal);
    }

    /// Adds the targets at `site`, and gives its type; unless it is a list.
    fn site(&mut self, site: &Site) -> Option<Type> {
        let (expr, span) = (site.expr, site.expr.span);
        let is_index = site.parent.is_some_and(|parent| match &parent.kind {
            ExprKind::Op(op, _, operands) if op.reads_element() || op.writes_element() => {
                std::ptr::eq(&operands[1], expr)
            }
            kind => matches!(kind, ExprKind::Own(..)) || self.indices.contains(&std::ptr::from_ref(parent)),
        });
        self.indices.extend(is_index.then_some(std::ptr::from_ref(expr)));
        // The type of a long ladder of choices takes a walk through it, and a rung has no targets of its own.
        let is_rung = site.parent.is_some_and(|parent| match (&parent.kind, &expr.kind) {
            (ExprKind::Case(tested, _), ExprKind::Case(..)) => !std::ptr::eq(&**tested, expr),
            (ExprKind::Fby(..), ExprKind::Fby(..)) => self.extent < Extent::Edits,
            _ => false,
        });
        (!is_rung).then_some(())?;
        let (ty, is_constant) = (type_of(site)?, expr.as_slow_constant().is_some());
        let decides = self.decision(site, &ty);
        match &expr.kind {
            ExprKind::When(..) if !is_constant => {
                self.add(Kind::Clock, span, "it is present", Goal::Present);
                self.add(Kind::Clock, span, "it is absent", Goal::Absent);
            }
            ExprKind::Op(Op::Lt | Op::Le | Op::Gt | Op::Ge, ..) => {
                self.add(Kind::Boundary, span, "its operands are equal", Goal::Boundary)
            }
            _ => {}
        }
        let is_test = decides
            || site.parent.is_some_and(is_logical)
            || matches!(expr.kind, ExprKind::Op(op, ..) if op.is_comparison());
        if self.extent >= Extent::Conditions
            && ty == Type::Bool
            && is_test
            && !is_constant
            && !is_logical(expr)
            && !is_index
        {
            for bit in [true, false] {
                self.add(
                    Kind::Condition,
                    span,
                    format!("it is {bit}, and affects an output"),
                    Goal::Seen(Slip::Constant(Value::from(!bit))),
                );
            }
        }
        let is_edited = self.extent == Extent::Edits && !ty.is_aggregate() && !is_index;
        for edit in if is_edited { sheen_mutate::edits(site) } else { Vec::new() } {
            let slip = match &edit.expr.kind {
                _ if edit.is_removal => Slip::Operand,
                _ if let Some(value) = edit.expr.as_slow_constant() => Slip::Constant(value.clone()),
                ExprKind::Op(op, ..) => Slip::Operator(*op),
                ExprKind::Fby(..) => Slip::Fby,
                _ => Slip::Arrow,
            };
            self.add(Kind::Edit, span, edit.what, Goal::Seen(slip));
        }
        Some(ty)
    }

    /// Adds the targets of the choice that `site` makes or is a branch of, and says whether it makes one.
    fn decision(&mut self, site: &Site, ty: &Type) -> bool {
        let (is_here, span, before) = (|it: &Expr| std::ptr::eq(it, site.expr), site.expr.span, self.goals.len());
        let holds = || Goal::Among(vec![Tag::TRUE]);
        let named = |tag: Tag| format!("it is `{}`", Value::nth(ty, tag.0.into()).display(ty));
        match (site.parent.map(|parent| &parent.kind), site.within.last()) {
            (Some(ExprKind::Case(tested, cases)), _) if is_here(tested) => {
                for arm in 0..cases.arms().len() {
                    let tags = Vec::from_iter(ty.tags().filter(|&tag| cases.route(tag) == arm));
                    let what = if let [tag] = tags[..] { named(tag) } else { "it takes the default".to_owned() };
                    self.add(Kind::Branch, span, what, Goal::Among(tags));
                }
            }
            (Some(ExprKind::Merge(_, branches)), _) if branches.iter().any(|it| it.first().is_some_and(is_here)) => {
                self.add(Kind::Branch, span, "this branch is merged", Goal::Present);
                return false;
            }
            (Some(ExprKind::Call(call)), _) if call.restart.as_ref().is_some_and(is_here) => {
                self.add(Kind::Restart, span, "it restarts", holds())
            }
            (Some(ExprKind::Call(call)), _) if call.activation.as_ref().is_some_and(|it| is_here(&it.condition)) => {
                ty.tags().for_each(|tag| self.add(Kind::Clock, span, named(tag), Goal::Among(vec![tag])))
            }
            (None, Some(Block::Reset(_, condition))) if is_here(condition) => {
                self.add(Kind::Restart, span, "it resets", holds())
            }
            (None, Some(Block::Switch(switch))) if is_here(&switch.tested) => {
                ty.tags().for_each(|tag| self.add(Kind::Branch, span, named(tag), Goal::Among(vec![tag])))
            }
            (None, Some(Block::Automaton(it))) if it.transitions().any(|it| is_here(&it.condition)) => {
                self.add(Kind::Transition, span, "the transition is taken", holds())
            }
            _ => {}
        }
        self.goals.len() > before
    }
}

/// That of an operator takes no walk through its operands.
fn type_of(site: &Site) -> Option<Type> {
    match &site.expr.kind {
        ExprKind::Op(_, ty, _) => Some(ty.clone()),
        _ => site.stream().map(|stream| stream.ty),
    }
}
