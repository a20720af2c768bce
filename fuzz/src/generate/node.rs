//! Nodes: their inputs, their equations and their outputs.

use std::sync::Arc;

use sheen_frontend::lustre::{Binder, Equation, Expr, ExprKind, Loop, LoopKind, Node, NodeId, Property, PropertyKind};
use sheen_frontend::{Clock, Op, Range, Role, Span, Tag, Type, Var, VarId};

use super::call::Callee;
use super::{Feature, Generator, names};
use crate::edit;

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
}

impl Facts {
    fn is_spare(self) -> bool {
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
    /// What its callers will need to know.
    pub summary: Callee,
}

/// Adds a node of about so many equations.
pub(super) fn add(g: &mut Generator, equations: usize, is_main: bool) {
    let plain = if is_main { "main".to_owned() } else { format!("f{}", g.program.nodes.len()) };
    let name = g.name(plain, names::VALUES, |g, name| name == "main" || g.program.node_named(name).is_some());
    let (node, facts, binders, summary) = (Node { name, ..Node::default() }, Vec::new(), Vec::new(), Callee::default());
    let mut builder = Builder {
        g,
        node,
        facts,
        holes: Some(Vec::new()),
        nesting: 0,
        favourite: None,
        defined: true,
        binders,
        looping: None,
        own: None,
        summary,
    };
    builder.inputs(is_main);
    for _ in 0..equations {
        builder.equation();
    }
    // Each node is called by a later one, and in the end by the main node.
    for callee in builder.g.program.node_ids() {
        if !builder.g.callees[callee.index()].called && (is_main || builder.g.choices.percent(50)) {
            builder.defined = true;
            builder.call_equation(callee);
        }
    }
    builder.fill_holes();
    builder.outputs(is_main);
    builder.properties();
    builder.finish();
}

impl Builder<'_, '_, '_> {
    /// Declares a variable that cannot be read yet.
    pub fn declare(&mut self, role: Role, (ty, clock): Shape) -> VarId {
        let plain = format!("{}{}", if ty == Type::Bool { 'c' } else { 'v' }, self.node.vars.count());
        let name = self.g.name(plain, names::VALUES, |_, name| self.node.vars.all().iter().any(|var| var.name == name));
        self.facts.push(Facts { available: false, defined: self.defined, used: false });
        self.node.vars.push(Var::new(name, role, ty, clock))
    }

    /// Adds an equation, after which its variables can be read.
    pub fn define(&mut self, lhs: Vec<VarId>, rhs: Vec<Expr>) {
        lhs.iter().for_each(|x| self.facts[x.index()].available = true);
        self.node.equations.push(Equation { lhs, rhs, span: Span::default() });
    }

    /// A new variable for `expr`.
    pub fn bind(&mut self, shape: Shape, expr: Expr) -> VarId {
        let x = self.declare(Role::Local, shape);
        self.define(vec![x], vec![expr]);
        x
    }

    fn inputs(&mut self, is_main: bool) {
        let feeder =
            self.g.sometimes(Feature::AnonymousClocks, 60).then(|| self.feeder()).flatten().filter(|_| !is_main);
        if let Some(feeder) = feeder {
            let vars = self.g.program[feeder].vars.clone();
            for output in vars.outputs() {
                let shift = |x: VarId| Some(VarId(x.0 - vars.inputs().len() as u32));
                let clock =
                    sheen_frontend::lustre::instantiate(output.clock, Clock::Base, shift).unwrap_or(Clock::Base);
                self.declare(Role::Input, (output.ty.clone(), clock));
            }
        }
        self.summary.feeder = feeder;
        let fed = self.node.vars.count();
        let count = if self.g.sometimes(Feature::EmptyInterfaces, 6) {
            0
        } else {
            self.g.choices.within(1..=4) + usize::from(is_main)
        };
        for position in 0..count {
            let tested = self
                .node
                .vars
                .iter()
                .skip(fed)
                .filter(|(_, var)| var.ty.constructors().is_some() && var.role == Role::Input);
            let tested = self.g.choices.among(tested.map(|(x, _)| x).collect::<Vec<_>>().into_iter());
            let slow = tested.filter(|_| self.g.has(Feature::Clocks) && self.g.sometimes(Feature::SlowInputs, 45));
            let clock = slow.filter(|&x| self.may_test(x)).map_or(Clock::Base, |x| Clock::On(x, self.tag(x)));
            let ty = match position {
                0 if self.g.choices.percent(70) => Type::Bool,
                1 if self.g.choices.percent(50) => self.g.int(),
                _ => self.g.any_type(),
            };
            let constant =
                clock == Clock::Base && ty.constructors().is_none() && self.g.sometimes(Feature::ConstInputs, 10);
            let x = self.declare(if constant { Role::Parameter } else { Role::Input }, (ty, clock));
            if is_main && self.node.vars[x].ty == self.g.int() && self.g.sometimes(Feature::Subranges, 20) {
                let low = self.g.choices.pick(&[0, -3, 1]);
                self.node.vars[x].range = Some(Arc::new(Range { low: Some(low.into()), high: Some((low + 4).into()) }));
            }
        }
        self.facts.iter_mut().for_each(|facts| facts.available = true);
        // An input that is only read under delays, so that a caller may feed an output back into it.
        if !is_main && self.g.sometimes(Feature::Feedback, 50) {
            let ty = self.g.any_type();
            self.summary.late = Some(self.declare(Role::Input, (ty, Clock::Base)));
        }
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
    fn may_test(&self, x: VarId) -> bool {
        self.node.vars.ancestry(self.node.vars[x].clock).count() < 1 + self.g.weight(Feature::NestedClocks, 5)
    }

    /// A variable that a clock can test, on `clock` if one is given.
    pub fn tested(&mut self, clock: Option<Clock>) -> Option<VarId> {
        let fits = |&(x, var): &(VarId, &Var)| {
            let facts = self.facts[x.index()];
            facts.available
                && facts.defined
                && var.ty.constructors().is_some()
                && clock.is_none_or(|clock| clock == var.clock)
                && self.may_test(x)
        };
        let candidates: Vec<VarId> =
            self.node.vars.iter().filter(fits).map(|(x, _)| x).filter(|_| self.g.has(Feature::Clocks)).collect();
        let x = self.g.choices.among(candidates.into_iter())?;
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

    fn equation(&mut self) {
        #[derive(Clone, Copy)]
        enum Kind {
            Single,
            List,
            Call,
            Cycle,
            Clocks,
            ByIndex,
        }
        self.defined = !self.g.sometimes(Feature::Undefined, 35);
        let g = &mut *self.g;
        let kind = g.choices.weighted(&[
            (20, Kind::Single),
            (g.features.has(Feature::Lists) as usize * 5, Kind::List),
            (g.program.nodes.len().min(1) * 5, Kind::Call),
            (g.features.has(Feature::DelayCycles) as usize * 2, Kind::Cycle),
            (g.features.has(Feature::Clocks) as usize * 2, Kind::Clocks),
            (g.features.has(Feature::ByIndex) as usize * 4, Kind::ByIndex),
        ]);
        let depth = self.g.choices.pick(&[1, 1, 1, 2, 2, 3]);
        match kind {
            Kind::Call if let Some(callee) = self.callee(|_, _| true) => self.call_equation(callee),
            Kind::ByIndex if let Some(ty) = self.g.type_where(|ty| matches!(ty, Type::Array(_))) => {
                self.by_index(ty, depth)
            }
            Kind::Cycle if self.can_delay() => self.delay_cycle(),
            Kind::Clocks => self.clock_tower(),
            Kind::List => {
                let shapes = self.shapes();
                let rhs = self.list(&shapes, 1 + depth / 3);
                let lhs = shapes.into_iter().map(|shape| self.declare(Role::Local, shape)).collect();
                self.define(lhs, rhs);
            }
            _ => {
                let clock = self.clock();
                let ty = self
                    .g
                    .choices
                    .percent(65)
                    .then(|| self.operand_type(clock, |_| true))
                    .flatten()
                    .unwrap_or_else(|| self.g.any_type());
                let rhs = self.expr(&ty, clock, depth);
                self.bind((ty, clock), rhs);
            }
        }
    }

    /// The shapes of a list: at times the outputs of a node, and at times on several clocks.
    fn shapes(&mut self) -> Vec<Shape> {
        let (clock, mixed) = (self.clock(), self.g.choices.percent(20));
        match self
            .g
            .choices
            .percent(40)
            .then(|| self.callee(|vars, _| (2..=4).contains(&vars.outputs().len())))
            .flatten()
        {
            Some(callee) => self.g.program[callee].vars.outputs().iter().map(|var| (var.ty.clone(), clock)).collect(),
            None => (0..self.g.choices.within(2..=3))
                .map(|_| (self.g.any_type(), if mixed { self.clock() } else { clock }))
                .collect(),
        }
    }

    /// `x = a fby y; y = b fby x`, of two to four variables. Each may also compute with the next but one.
    fn delay_cycle(&mut self) {
        let (ty, clock) = (self.g.any_type(), self.clock());
        let ring: Vec<VarId> =
            (0..self.g.choices.within(2..=4)).map(|_| self.declare(Role::Local, (ty.clone(), clock))).collect();
        let mut definitions = Vec::new();
        for position in 0..ring.len() {
            let mut next = self.var(ring[(position + 1) % ring.len()]);
            if ty.is_numeric() && ty == ty.promoted() && self.g.choices.percent(40) {
                let other = if self.g.choices.percent(50) {
                    self.var(ring[(position + 2) % ring.len()])
                } else {
                    self.leaf(&ty, clock)
                };
                next = Expr::apply(Op::Add, ty.clone(), vec![next, other], Span::default());
            }
            let first = self.constant(&ty, clock);
            definitions.push(self.delayed(vec![first], vec![next], &[(ty.clone(), clock)]));
        }
        self.facts[ring[0].index()].used = false;
        ring.into_iter().zip(definitions).for_each(|(x, rhs)| self.define(vec![x], vec![rhs]));
    }

    /// Clock variables, each on the clock of the one before and true more often than not, and a stream under the last.
    fn clock_tower(&mut self) {
        let was_defined = std::mem::replace(&mut self.defined, true);
        let mut clock = Clock::Base;
        for _ in 0..if self.g.has(Feature::NestedClocks) { self.g.choices.pick(&[1, 1, 1, 2, 1, 2, 4, 5]) } else { 1 } {
            let x = self.declare(Role::Local, (Type::Bool, clock));
            let mut rhs = self.leaf(&Type::Bool, clock);
            if self.can_delay() {
                let flipped = Expr::apply(Op::Not, Type::Bool, vec![self.var(x)], Span::default());
                let first = self.constant(&Type::Bool, clock);
                let toggle = self.delayed(vec![first], vec![flipped], &[(Type::Bool, clock)]);
                rhs = if self.g.choices.percent(30) {
                    toggle
                } else {
                    Expr::apply(Op::Or, Type::Bool, vec![toggle, rhs], Span::default())
                };
            }
            self.define(vec![x], vec![rhs]);
            self.facts[x.index()].used = true;
            clock = Clock::On(x, Tag::TRUE);
        }
        self.defined = was_defined;
        let ty = self.g.any_type();
        let rhs = self.expr(&ty, clock, 1);
        self.bind((ty, clock), rhs);
    }

    fn by_index(&mut self, ty: Type, depth: usize) {
        let clock = self.clock();
        let array = self.declare(Role::Local, (ty.clone(), clock));
        let dimensions = 1 + usize::from(matches!(ty.element(1), Type::Array(_)) && self.g.choices.percent(70));
        self.binders = (0..dimensions)
            .map(|n| Binder { ty: self.g.int(), domain: Some(0..ty.element(n).arity() as i64) })
            .collect();
        let holes = self.holes.take();
        (self.looping, self.own) = (Some((array, dimensions)), Some(array));
        let body = self.expr(ty.element(dimensions), clock, depth.max(2));
        (self.holes, self.looping, self.own) = (holes, None, None);
        let repeated = Loop { kind: LoopKind::Array, binders: std::mem::take(&mut self.binders), body };
        self.define(vec![array], vec![ExprKind::Loop(Box::new(repeated)).at(Span::default())]);
    }

    fn fill_holes(&mut self) {
        fn fill(mut expr: Expr, fillings: &mut [Vec<Expr>], out: &mut Vec<Expr>) {
            match expr.kind {
                ExprKind::Free(hole) => out.append(&mut fillings[hole]),
                _ => {
                    expr.expand_children(|child, list| fill(child, fillings, list));
                    out.push(expr);
                }
            }
        }
        self.facts.iter_mut().for_each(|facts| facts.available = true);
        let early = self.facts.len();
        let (with_holes, holes) = (self.node.equations.len(), self.holes.take().unwrap_or_default());
        let filling = |hole: Hole| {
            let near = VarId(hole.near as u32);
            (self.defined, self.favourite) =
                (hole.defined, self.node.vars.get(near).filter(|_| self.g.choices.percent(60)).map(|_| near));
            // To be read under its own delay does not take a variable to an output.
            let was_used = self.facts.get(hole.near).map(|facts| facts.used);
            let filling = self.list(&hole.shapes, hole.depth);
            was_used.into_iter().for_each(|used| self.facts[hole.near].used = used);
            filling
        };
        let mut fillings: Vec<Vec<Expr>> = holes.into_iter().map(filling).collect();
        for equation in &mut self.node.equations[..with_holes] {
            std::mem::take(&mut equation.rhs).into_iter().for_each(|expr| fill(expr, &mut fillings, &mut equation.rhs));
        }
        // No output may need the late input in the same tick, and what was made just now may.
        let late = self.summary.late.map(VarId::index);
        late.into_iter().chain(early..self.facts.len()).for_each(|x| self.facts[x].available = false);
        self.favourite = None;
    }

    /// Makes outputs of the variables that nothing uses, or of expressions that use them.
    fn outputs(&mut self, is_main: bool) {
        if self.g.sometimes(Feature::EmptyInterfaces, if is_main { 1 } else { 3 }) {
            return;
        }
        let unused: Vec<VarId> = self
            .node
            .vars
            .ids()
            .filter(|&x| self.facts[x.index()].is_spare() && !self.node.vars[x].is_input())
            .collect();
        let (slow, room) = (
            self.g.sometimes(Feature::SlowOutputs, if is_main { 90 } else { 65 }),
            if is_main {
                usize::MAX
            } else {
                if self.g.has(Feature::Lists) {
                    self.g.choices.pick(&[1, 1, 2, 3, 5])
                } else {
                    self.g.choices.pick(&[1, 1, 1, 3])
                }
            },
        );
        let (mut exported, mut absorbed) = (Vec::new(), Vec::new());
        for x in unused.into_iter().rev() {
            let fits = exported.len() < room && (slow || self.node.vars[x].clock == Clock::Base);
            if fits { exported.push(x) } else { absorbed.push(x) }
        }
        if exported.is_empty() || !absorbed.is_empty() {
            absorbed.extend((exported.len() == room).then(|| exported.pop()).flatten());
            // Outputs are not worth much unless they are defined, and one undefined operand would spoil this one.
            let (kept, spoiled): (Vec<VarId>, _) = absorbed.into_iter().partition(|x| self.facts[x.index()].defined);
            exported.push(self.digest(&kept, true));
            exported.extend((!spoiled.is_empty()).then(|| self.digest(&spoiled, false)));
        }
        for x in exported {
            let tested: Vec<VarId> = self.node.vars.ancestry(self.node.vars[x].clock).map(|(x, _)| x).collect();
            for y in tested.into_iter().chain([x]) {
                if !self.node.vars[y].is_input() {
                    self.node.vars[y].role = Role::Output;
                }
            }
        }
    }

    /// A variable on the base clock that depends on each of `vars`.
    fn digest(&mut self, vars: &[VarId], defined: bool) -> VarId {
        self.defined = defined;
        let (ty, op) = if self.g.choices.percent(25) { (Type::Bool, Op::Xor) } else { (self.g.int(), Op::Add) };
        let terms: Vec<Expr> = vars.iter().map(|&x| self.coerced(x, &ty, Clock::Base)).collect();
        let sum = terms.into_iter().reduce(|a, b| Expr::apply(op, ty.clone(), vec![a, b], Span::default()));
        let rhs = sum.unwrap_or_else(|| self.expr(&ty, Clock::Base, 1));
        self.bind((ty, Clock::Base), rhs)
    }

    fn properties(&mut self) {
        self.defined = true;
        let kinds = [(Feature::Assertions, PropertyKind::Assert), (Feature::Properties, PropertyKind::Check)];
        for (feature, kind) in kinds {
            if self.g.sometimes(feature, 15) {
                let expr = self.expr(&Type::Bool, Clock::Base, 1);
                self.node.properties.push(Property { kind, name: None, expr });
            }
        }
        if self.g.sometimes(Feature::Properties, 15) {
            for (x, var) in self.node.vars.iter() {
                self.facts[x.index()].available &= var.role != Role::Local;
            }
            let ty = self.g.any_type();
            let rhs = self.leaf(&ty, Clock::Base);
            let ghost = self.declare(Role::Ghost, (ty, Clock::Base));
            self.define(vec![ghost], vec![rhs]);
            for kind in [PropertyKind::Assume, PropertyKind::Guarantee] {
                let expr = self.coerced(ghost, &Type::Bool, Clock::Base);
                self.node.properties.push(Property { kind, name: None, expr });
            }
        }
    }

    /// Puts the declarations and the equations in any order, and adds the node to the program.
    fn finish(self) {
        let Builder { g, mut node, facts, mut summary, .. } = self;
        let fed = summary.feeder.map_or(0, |feeder| g.program[feeder].vars.outputs().len());
        let mut order: Vec<VarId> = node.vars.ids().collect();
        g.choices.shuffle(&mut order[fed..]);
        let order = edit::rearrange(&mut node, order);
        let ghosts = node.equations.iter().filter(|equation| node.is_ghost(equation)).count();
        let body = node.equations.len() - ghosts;
        g.choices.shuffle(&mut node.equations[..body]);
        summary.late = summary.late.and_then(|late| order.iter().position(|&x| x == late)).map(|x| VarId(x as u32));
        summary.defined = node.vars.output_ids().map(|y| facts[order[y.index()].index()].defined).collect();
        g.program.nodes.push(node);
        summary.cost = g.program.operators().pop().unwrap_or(0) as usize;
        g.callees.push(summary);
    }

    /// A node whose outputs, with a clock among them, could be the first inputs of this one.
    fn feeder(&mut self) -> Option<NodeId> {
        self.callee(|vars, callee| {
            let inputs = vars.inputs().len();
            let tested = || vars.outputs().iter().filter_map(|var| var.clock.var());
            tested().count() > 0 && tested().all(|x| x.index() >= inputs) && !callee.defined.contains(&false)
        })
    }
}
