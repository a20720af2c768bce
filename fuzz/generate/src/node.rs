//! A node under construction: its variables and their clocks.

use sheen_language::lustre::{Binder, Block, Equation, Expr, ExprKind, Node, NodeId};
use sheen_language::{Clock, Role, Span, Tag, Type, Var, VarId};

use crate::generator::{Callee, Generator};
use crate::region::Region;
use crate::{Feature, names};

/// How many blocks a node may have.
const MOST_BLOCKS: usize = 10;

/// The type and the clock that a stream must have.
pub(super) type Shape = (Type, Clock);

/// What is known of a variable.
#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    /// It may be read in the same tick by what is being generated.
    pub available: bool,
    /// It is never `nil` or a fault, so it may be a clock.
    pub defined: bool,
    pub used: bool,
    /// It is out of scope.
    pub is_hidden: bool,
    /// The text does not declare it, so no clock can test it and it cannot be an output.
    pub is_unnamed: bool,
    /// It is no variable, but the operand `last x` for this `x`, or stands for that in a branch.
    pub last_of: Option<VarId>,
    /// It is an input, or stands for one in a branch.
    pub is_input: bool,
    /// It is a [die](Builder::die), or stands for one.
    pub is_die: bool,
}

impl Facts {
    pub fn is_spare(self) -> bool {
        self.available && !self.used
    }
}

/// The right side of a delay, or an argument that the callee only delays. It stands in the program as a free constant.
pub(super) struct Hole {
    pub shapes: Vec<Shape>,
    pub depth: usize,
    pub defined: bool,
    /// How many variables there were: the next is likely to be that of the equation around the hole.
    pub near: usize,
}

/// A node while it is generated.
pub(super) struct Builder<'g, 'u, 'data> {
    pub g: &'g mut Generator<'u, 'data>,
    pub node: Node,
    /// The equations so far of the innermost scope, and its other blocks.
    pub equations: Vec<Equation>,
    pub blocks: Vec<Block>,
    /// In how many blocks this is, and how many more the node may have.
    pub depth: usize,
    pub blocks_left: usize,
    /// The first variable of the innermost scope.
    pub scope_start: usize,
    /// The locals of the scopes that are closed, whose names may serve again.
    pub retired: Vec<VarId>,
    pub facts: Vec<Facts>,
    /// `None` once they are being filled, and inside a loop: a delay then gets its right side at once.
    pub holes: Option<Vec<Hole>>,
    /// How many operators are above the expression being generated. Below the first, half of them are leaves.
    pub nesting: usize,
    /// The variable to prefer as the next operand.
    pub favourite: Option<VarId>,
    /// Whether the expression being generated must be defined.
    pub defined: bool,
    /// The variables of the enclosing loops, outermost first.
    pub binders: Vec<Binder>,
    /// The array that is being defined by index, and its number of indices.
    pub looping: Option<(VarId, usize)>,
    /// The same array, unless this is under a delay.
    pub own: Option<VarId>,
    /// The region that this is in.
    pub region: Option<Region>,
    /// What its callers will need to know.
    pub summary: Callee,
}

/// Adds a node of about so many equations.
pub(super) fn add(g: &mut Generator, equations: usize, is_main: bool) {
    let mut builder = begin(g, equations, is_main);
    builder.inputs(is_main);
    if is_main && !builder.g.has(Feature::AwkwardNames) && builder.g.sometimes(Feature::Any, 30) {
        builder.any();
    }
    for position in 0..equations {
        let is_due = is_main && position == equations / 2 && builder.blocks.is_empty();
        if is_due && builder.may_nest() { builder.block() } else { builder.equation() }
    }
    // Each node is called by a later one, and in the end by the main node.
    for callee in builder.g.program.node_ids() {
        if !builder.g.callees[callee.index()].called && (is_main || builder.g.choices.percent(50)) {
            builder.defined = true;
            builder.call_equation(callee);
        }
    }
    builder.fill_holes();
    let probes = if is_main { builder.probes() } else { Vec::new() };
    builder.outputs(is_main, &probes);
    builder.properties();
    builder.finish();
}

/// Adds a node of one equation and of one type, as libraries have. It may well just call another such node.
pub(super) fn add_thin(g: &mut Generator) {
    let mut builder = begin(g, 1, false);
    builder.thin_body();
    builder.finish();
}

fn begin<'g, 'u, 'data>(g: &'g mut Generator<'u, 'data>, equations: usize, is_main: bool) -> Builder<'g, 'u, 'data> {
    let plain = if is_main { "main".to_owned() } else { format!("f{}", g.program.nodes.len()) };
    let name = g.name(plain, names::VALUES, |g, name| name == "main" || g.program.node_named(name).is_some());
    let (node, facts, binders, summary) = (Node { name, ..Node::default() }, Vec::new(), Vec::new(), Callee::default());
    Builder {
        g,
        node,
        equations: Vec::new(),
        blocks: Vec::new(),
        depth: 0,
        scope_start: 0,
        retired: Vec::new(),
        blocks_left: (1 + equations / 3).min(MOST_BLOCKS),
        facts,
        holes: Some(Vec::new()),
        nesting: 0,
        favourite: None,
        defined: true,
        binders,
        looping: None,
        own: None,
        region: None,
        summary,
    }
}

impl Builder<'_, '_, '_> {
    /// Declares a variable that cannot be read yet.
    pub fn declare(&mut self, role: Role, (ty, clock): Shape) -> VarId {
        let plain = format!("{}{}", if ty == Type::Bool { 'c' } else { 'v' }, self.node.vars.count());
        let name = self.g.name(plain, names::VALUES, |_, name| self.node.vars.all().iter().any(|var| var.name == name));
        // No local may hide another, so that of a scope within this one will not do.
        let earlier =
            self.retired.iter().position(|x| x.index() < self.scope_start).filter(|_| self.g.choices.percent(30));
        let name = earlier.map_or(name, |position| self.node.vars[self.retired.remove(position)].name.clone());
        self.facts.push(Facts { defined: self.defined, is_input: role == Role::Input, ..Facts::default() });
        self.node.vars.push(Var::new(name, role, ty, clock))
    }

    /// Adds an equation, after which its variables can be read.
    pub fn define(&mut self, lhs: Vec<VarId>, rhs: Vec<Expr>) {
        lhs.iter().for_each(|x| self.facts[x.index()].available = true);
        self.equations.push(Equation { lhs, rhs, span: Span::default() });
    }

    /// A new variable for `expr`.
    pub fn bind(&mut self, shape: Shape, expr: Expr) -> VarId {
        let x = self.declare(Role::Local, shape);
        self.define(vec![x], vec![expr]);
        x
    }

    /// A variable for `any`.
    fn any(&mut self) {
        let ty = self.g.any_type();
        let choice = self.unnamed(Var::new("any".into(), Role::Choice, ty.clone(), Clock::Base));
        self.facts[choice.index()].is_hidden = true;
        self.bind((ty.clone(), Clock::Base), ExprKind::Any(choice, ty).at(Span::default()));
    }

    pub fn tag(&mut self, x: VarId) -> Tag {
        let ty = &self.node.vars[x].ty;
        if *ty == Type::Bool {
            self.g.choices.pick(&[Tag::TRUE, Tag::TRUE, Tag::FALSE])
        } else {
            Tag(self.g.choices.below(ty.tags().count()) as u32)
        }
    }

    /// Whether a clock may test `x`, as far as the depth of its own clock goes.
    pub fn may_test(&self, x: VarId) -> bool {
        self.node.vars.ancestry(self.node.vars[x].clock).count() < 1 + self.g.weight(Feature::NestedClocks, 5)
    }

    /// A variable that a clock can test, on `clock` if one is given.
    pub fn tested(&mut self, clock: Option<Clock>) -> Option<VarId> {
        let own = self.region.as_ref().map(|region| region.ty.clone()).filter(|ty| matches!(ty, Type::Enum(_)));
        let atom = self.atom(&own.unwrap_or(Type::Bool), clock.unwrap_or(Clock::Base));
        let fits = |&(x, var): &(VarId, &Var)| {
            let facts = self.facts[x.index()];
            facts.available
                && facts.defined
                && !facts.is_unnamed
                && var.ty.constructors().is_some()
                && clock.is_none_or(|clock| clock == var.clock)
                && self.may_test(x)
        };
        let may_sample = self.g.has(Feature::Clocks) || (clock.is_some() && self.g.has(Feature::Merges));
        let candidates: Vec<VarId> =
            self.node.vars.iter().filter(fits).map(|(x, _)| x).filter(|_| may_sample).collect();
        let x = atom.filter(|x| candidates.contains(x)).or_else(|| self.g.choices.among(candidates.into_iter()))?;
        self.facts[x.index()].used = true;
        Some(x)
    }

    /// Some clock: often one that a variable is on already.
    pub fn clock(&mut self) -> Clock {
        match self.g.choices.below(10) {
            0..=3 => Clock::Base,
            4..=6 => self.operand(|_| true).map_or(Clock::Base, |x| self.node.vars[x].clock),
            _ => self.tested(None).map_or(Clock::Base, |x| Clock::On(x, self.tag(x))),
        }
    }

    /// Puts the declarations and the equations in any order, and adds the node to the program.
    fn finish(self) {
        let Builder { g, mut node, mut equations, blocks, facts, mut summary, .. } = self;
        let fed = summary.feeder.map_or(0, |feeder| g.program[feeder].vars.outputs().len());
        let mut order: Vec<VarId> = node.vars.ids().collect();
        if g.has(Feature::ForwardClocks) {
            g.choices.shuffle(&mut order[fed..]);
        }
        let body = equations.iter().filter(|equation| !node.is_ghost(equation)).count();
        g.choices.shuffle(&mut equations[..body]);
        node.body.splice(0..0, equations.into_iter().map(Block::from).chain(blocks));
        node.walk_mut(&mut |expr| {
            if let Some(x) = expr.as_var().and_then(|x| facts[x.index()].last_of) {
                expr.kind = ExprKind::Last(x);
            }
        });
        let order = node.rearrange(order);
        let kept = node.tidy(g.program.global_names()).expect("what is mentioned is in scope");
        let order = Vec::from_iter(kept.into_iter().map(|x| order[x.index()]));
        summary.late = summary.late.and_then(|late| order.iter().position(|&x| x == late)).map(|x| VarId(x as u32));
        summary.defined = node.vars.output_ids().map(|y| facts[order[y.index()].index()].defined).collect();
        g.program.nodes.push(node);
        summary.cost = g.program.operators().pop().unwrap_or(0) as usize;
        g.callees.push(summary);
    }

    /// A node whose outputs, with a clock among them, could be the first inputs of this one.
    pub fn feeder(&mut self) -> Option<NodeId> {
        self.callee(|vars, callee| {
            let inputs = vars.inputs().len();
            let tested = || vars.outputs().iter().filter_map(|var| var.clock.var());
            tested().count() > 0 && tested().all(|x| x.index() >= inputs) && !callee.defined.contains(&false)
        })
    }
}
