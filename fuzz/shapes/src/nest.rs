//! All the small nests of resets, switches, automata, clocks and calls, each around one stream with state.

use std::sync::Arc;

use sheen_generate::{Feature, Features};
use sheen_language::lustre::{
    Activation, Automaton, Block, Branch, Call, Equation, Expr, ExprKind, Last, Node, NodeId, Program, State, Switch,
    Transition,
};
use sheen_language::{Clock, EnumType, Name, Op, Role, Span, Tag, Type, Value, Var, VarId};

use crate::pack::Pack;

/// How many boolean inputs the layers choose their conditions from.
const CONDITIONS: usize = 3;

/// One level of a nest.
#[derive(Clone, Copy, PartialEq)]
enum Layer {
    Reset,
    Switch,
    /// Two states, with the rest of the nest in one. Each transition, out of that and back, resets or not.
    Automaton {
        is_initial: bool,
        is_strong: bool,
        resets: [bool; 2],
        self_loop: SelfLoop,
    },
    /// The rest of the nest is on a slower clock.
    Sample,
    Call,
    Restart,
    Condact,
}

/// A further transition that restarts the state, and whether it is tried before the one that leaves it.
#[derive(Clone, Copy, PartialEq)]
enum SelfLoop {
    None,
    First,
    Second,
}

/// What is innermost.
#[derive(Clone, Copy, PartialEq)]
enum Core {
    /// `0 fby y + x`.
    Sum,
    /// `x fby y`, whose first value is no constant.
    Hold,
    /// `1 -> x`.
    Arrow,
    /// `last y + x`.
    Last,
}

/// The nests that a set of features allows.
pub(crate) struct Nests {
    layers: Vec<Layer>,
    cores: Vec<Core>,
}

/// Where a layer stands.
#[derive(Clone)]
struct Scope {
    /// The conditions and then the number, on its clock.
    inputs: Vec<VarId>,
    /// The variables that its clock tests, since the node or the branch began.
    tests: Vec<VarId>,
    is_in_block: bool,
}

fn at(kind: ExprKind) -> Expr {
    kind.at(Span::default())
}

fn read(x: VarId) -> Expr {
    at(ExprKind::Var(x))
}

impl Scope {
    fn clock(&self) -> Clock {
        self.tests.last().map_or(Clock::Base, |&x| Clock::On(x, Tag::TRUE))
    }

    fn constant(&self, number: i64, ty: &Type) -> Expr {
        let constant = at(ExprKind::Const(Value::nth(ty, number), ty.clone()));
        self.tests.iter().fold(constant, |expr, &x| at(ExprKind::When(vec![expr], x, Tag::TRUE)))
    }
}

impl Layer {
    fn needs(self) -> Vec<Feature> {
        use Feature::*;
        match self {
            Layer::Reset => vec![Blocks, ResetBlocks],
            Layer::Switch => vec![Blocks, Switch],
            Layer::Automaton { is_strong, resets, .. } => {
                let strength = if is_strong { StrongTransitions } else { WeakTransitions };
                [Blocks, Automata, strength].into_iter().chain(resets.contains(&false).then_some(History)).collect()
            }
            Layer::Sample => vec![Clocks],
            Layer::Call => vec![],
            Layer::Restart => vec![Restart],
            Layer::Condact => vec![Condact],
        }
    }
}

impl Nests {
    pub fn new(features: Features) -> Nests {
        let mut layers = vec![Layer::Reset, Layer::Switch, Layer::Sample, Layer::Call, Layer::Restart, Layer::Condact];
        for (bits, self_loop) in
            (0..16).flat_map(|bits| [SelfLoop::None, SelfLoop::First, SelfLoop::Second].map(|it| (bits, it)))
        {
            let [is_initial, is_strong, out, back] = [1, 2, 4, 8].map(|bit| bits & bit != 0);
            layers.push(Layer::Automaton { is_initial, is_strong, resets: [out, back], self_loop });
        }
        let has = |all: &[Feature]| all.iter().all(|&it| features.has(it));
        layers.retain(|it| has(&it.needs()) && has(&[Feature::Calls]));
        let cores = [
            (Core::Sum, has(&[Feature::Fby])),
            (Core::Hold, has(&[Feature::Fby])),
            (Core::Arrow, has(&[Feature::Arrow])),
            (Core::Last, has(&[Feature::Blocks, Feature::Last, Feature::LocalBlocks])),
        ];
        Nests { layers, cores: cores.into_iter().filter(|it| it.1).map(|it| it.0).collect() }
    }

    /// How many have so many layers. Each layer but the outermost has the condition of the one around it, or the next.
    pub fn count(&self, depth: u32) -> u64 {
        (self.layers.len() as u64).pow(depth) * 2u64.pow(depth - 1) * self.cores.len() as u64
    }

    /// Adds the one of those that has this `number` to `pack`, as a node that an output calls. Says whether the pack may have it.
    pub fn add(&self, depth: u32, mut number: u64, pack: &mut Pack) -> bool {
        let mut digit = |base: usize| {
            let digit = number % base as u64;
            number /= base as u64;
            digit as usize
        };
        let (core, mut condition, mut layers) = (self.cores[digit(self.cores.len())], 0, Vec::new());
        for level in 0..depth {
            condition += if level > 0 { digit(2) } else { 0 };
            layers.push((self.layers[digit(self.layers.len())], condition));
        }
        let (int, nodes) = (pack.int(), pack.program.nodes.len());
        let added = pack.output(int.clone(), |pack, _| {
            let callee = Builder::node(&mut pack.program, pack.features, &layers, core)?;
            let args =
                (0..=CONDITIONS).map(|n| if n < CONDITIONS { pack.input(&Type::Bool, n) } else { pack.input(&int, 0) });
            let call = Call::new(callee, args.map(read).collect(), &Default::default(), Clock::Base, Span::default());
            Some(at(ExprKind::Call(Box::new(call))))
        });
        pack.program.nodes.truncate(if added.is_some() { usize::MAX } else { nodes });
        added.is_some()
    }
}

struct Builder<'p> {
    program: &'p mut Program,
    features: Features,
    node: Node,
    int: Type,
    core: Core,
}

impl Builder<'_> {
    /// Adds a node whose output is defined by a nest.
    fn node(program: &mut Program, features: Features, layers: &[(Layer, usize)], core: Core) -> Option<NodeId> {
        let int = program.dialect.int(program.numbers);
        let mut builder = Builder { program, features, node: Node::default(), int: int.clone(), core };
        let types = std::iter::repeat_n(Type::Bool, CONDITIONS).chain([int.clone()]);
        let inputs = types.map(|ty| builder.declare(Role::Input, ty, Clock::Base)).collect();
        let y = builder.declare(Role::Output, int, Clock::Base);
        let body = builder.define(y, &Scope { inputs, tests: Vec::new(), is_in_block: false }, layers)?;
        let mut node = Node { name: format!("f{}", builder.program.nodes.len()).into(), body, ..builder.node };
        node.tidy(std::iter::empty())?;
        program.nodes.push(node);
        Some(NodeId(program.nodes.len() as u32 - 1))
    }

    fn declare(&mut self, role: Role, ty: Type, clock: Clock) -> VarId {
        let name = format!("{}{}", if ty == Type::Bool { 'c' } else { 'v' }, self.node.vars.count());
        self.node.vars.push(Var::new(name.into(), role, ty, clock))
    }

    /// Goes on only if the program may have `feature`, or `is_needed` is false.
    fn require(&self, is_needed: bool, feature: Feature) -> Option<()> {
        (!is_needed || self.features.has(feature)).then_some(())
    }

    /// The blocks that define `y` by these `layers`, each with the position of its condition.
    fn define(&mut self, y: VarId, scope: &Scope, layers: &[(Layer, usize)]) -> Option<Vec<Block>> {
        let Some((&(layer, position), inner)) = layers.split_first() else { return Some(self.innermost(y, scope)) };
        let (condition, is_slow) =
            (|ahead: usize| scope.inputs[(position + ahead) % CONDITIONS], !scope.tests.is_empty());
        let (branch, int) =
            (Scope { inputs: scope.inputs.clone(), tests: Vec::new(), is_in_block: true }, self.int.clone());
        let idle = Branch { blocks: vec![Equation::define(y, branch.constant(-1, &int)).into()], ..Branch::default() };
        self.require(is_slow && layer.needs().contains(&Feature::Blocks), Feature::SlowBlocks)?;
        Some(match layer {
            Layer::Reset => vec![Block::Reset(
                self.define(y, &Scope { is_in_block: true, ..scope.clone() }, inner)?,
                read(condition(0)),
            )],
            Layer::Switch => {
                let busy = Branch { blocks: self.define(y, &branch, inner)?, ..Branch::default() };
                vec![Block::Switch(Switch {
                    tested: read(condition(0)),
                    branches: vec![idle, busy],
                    defines: Vec::new(),
                })]
            }
            Layer::Automaton { is_initial, is_strong, resets, self_loop } => {
                let to = |target, ahead, resets| Transition {
                    condition: read(condition(ahead)),
                    target: Tag(target),
                    resets,
                };
                let mut out = vec![to(1, 0, resets[0])];
                if self_loop != SelfLoop::None {
                    out.insert(usize::from(self_loop == SelfLoop::Second), to(0, 2, true));
                }
                let busy = Branch { blocks: self.define(y, &branch, inner)?, ..Branch::default() };
                let state = |(body, transitions): (Branch, Vec<Transition>)| match is_strong {
                    true => State { unless: Branch { transitions, ..Branch::default() }, body },
                    false => State { unless: Branch::default(), body: Branch { transitions, ..body } },
                };
                let ty = Type::Enum(Arc::new(EnumType {
                    name: Name::default(),
                    constructors: vec!["Busy".into(), "Idle".into()],
                }));
                vec![Block::Automaton(Box::new(Automaton {
                    state: self.declare(Role::Local, ty, scope.clock()),
                    pace: scope.constant(1, &Type::Bool),
                    entry: Branch::default(),
                    initial: Tag(u32::from(!is_initial)),
                    states: [(busy, out), (idle, vec![to(0, 1, resets[1])])].map(state).into(),
                    defines: Vec::new(),
                }))]
            }
            Layer::Sample => self.sampled(y, scope, condition(0), inner)?,
            Layer::Call | Layer::Restart | Layer::Condact => {
                self.require(is_slow && layer == Layer::Restart, Feature::SlowRestarts)?;
                let activation =
                    || Activation { condition: read(condition(0)), defaults: vec![scope.constant(-1, &int)] };
                let call = Call {
                    node: Builder::node(self.program, self.features, inner, self.core)?,
                    args: scope.inputs.iter().copied().map(read).collect(),
                    base: scope.constant(1, &Type::Bool),
                    restart: (layer == Layer::Restart).then(|| read(condition(0))),
                    activation: (layer == Layer::Condact).then(activation),
                };
                vec![Equation::define(y, at(ExprKind::Call(Box::new(call)))).into()]
            }
        })
    }

    /// `y = merge tested v (-1)`, where the `inner` layers define `v`. There, `tested` would always be true, so the next condition
    /// takes its place.
    fn sampled(&mut self, y: VarId, scope: &Scope, tested: VarId, inner: &[(Layer, usize)]) -> Option<Vec<Block>> {
        self.require(!scope.tests.is_empty(), Feature::NestedClocks)?;
        self.require(scope.is_in_block, Feature::LocalBlocks)?;
        let (clock, when) = (Clock::On(tested, Tag::TRUE), |expr, tag| at(ExprKind::When(vec![expr], tested, tag)));
        let (mut slow, mut blocks) =
            (Scope { tests: [&scope.tests[..], &[tested]].concat(), ..scope.clone() }, Vec::new());
        for (position, x) in slow.inputs.iter_mut().enumerate() {
            let source = if *x == tested { scope.inputs[(position + 1) % CONDITIONS] } else { *x };
            *x = self.declare(Role::Local, self.node.vars[source].ty.clone(), clock);
            blocks.push(Equation::define(*x, when(read(source), Tag::TRUE)).into());
        }
        let v = self.declare(Role::Local, self.int.clone(), clock);
        let branches = vec![vec![when(scope.constant(-1, &self.int), Tag::FALSE)], vec![read(v)]];
        blocks.push(Equation::define(y, at(ExprKind::Merge(tested, branches))).into());
        blocks.extend(self.define(v, &slow, inner)?);
        Some(if scope.is_in_block { vec![Block::Local([&slow.inputs[..], &[v]].concat(), blocks)] } else { blocks })
    }

    fn innermost(&mut self, y: VarId, scope: &Scope) -> Vec<Block> {
        let (x, int) = (read(scope.inputs[CONDITIONS]), self.int.clone());
        let plus_x = |expr: Expr| at(ExprKind::Op(Op::Add, int.clone(), vec![expr, x.clone()]));
        let rhs = match self.core {
            Core::Sum => at(ExprKind::Fby(vec![scope.constant(0, &int)], vec![plus_x(read(y))])),
            Core::Hold => at(ExprKind::Fby(vec![x], vec![read(y)])),
            Core::Arrow => at(ExprKind::Arrow(vec![scope.constant(99, &int)], vec![x])),
            Core::Last => {
                let var = self.declare(Role::Local, int.clone(), scope.clock());
                let (sum, first) = (Equation::define(var, plus_x(at(ExprKind::Last(var)))), scope.constant(0, &int));
                let blocks = vec![Block::Last(Last { var, first }), sum.into(), Equation::define(y, read(var)).into()];
                return vec![Block::Local(vec![var], blocks)];
            }
        };
        vec![Equation::define(y, rhs).into()]
    }
}
