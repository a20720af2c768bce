//! A case as a whole: its dialect, its features, its size, its nodes and its inputs.

use arbitrary::Unstructured;
use sheen_inputs::Aimed;
use sheen_language::lustre::{ExprKind, NodeId, Program};
use sheen_language::{Numbers, Op, Type};
use sheen_trace::{Temper, Trace};

use crate::choices::Choices;
use crate::generator::Generator;
use crate::outlier::{self, Dimension};
use crate::{Config, Feature, Size, iteration, node, with_names};

/// How many random bytes a case is made from. Only the largest outliers come near it.
const ENTROPY: usize = 64 << 10;

/// The chance in a hundred that a case of no given size is *dense*: small and short, but for the regions at the end of its
/// main node. The first is for where control blocks need their share of the cases.
const DENSE: [usize; 2] = [15, 45];

/// What a plain function lacks.
pub(crate) const STATE_AND_CLOCKS: &[Feature] = {
    use Feature::*;
    &[
        Clocks,
        Merges,
        AnonymousClocks,
        Restart,
        Lists,
        Fby,
        Arrow,
        Pre,
        Current,
        Condact,
        Feedback,
        ByIndex,
        Quantifiers,
        Assertions,
        Properties,
        Blocks,
    ]
};

/// The most operators in a case once its calls are expanded, and the most operators times ticks.
const MOST_OPERATORS: u64 = 100_000;
const MOST_WORK: u64 = 3_000_000;

/// A program, and inputs for its main node.
pub struct Generated {
    /// The program.
    pub program: Program,
    /// The inputs, aligned with their clocks.
    pub inputs: Trace,
    /// For whatever else is to be drawn at random.
    pub seed: u64,
}

/// The case that the bytes of `source` describe. Any bytes will do; none give the smallest case.
pub fn generate(source: &mut Unstructured, config: &Config) -> Generated {
    let mut choices = Choices(source);
    let seed = choices.seed();
    let dialect = config.dialect.unwrap_or_else(|| choices.pick(config.dialects()));
    let is_dense = config.size.is_none() && choices.percent(DENSE[usize::from(!config.features.has(Feature::Blocks))]);
    let sizes = [(1, Size::Small), (6, Size::Medium), (2, Size::Large)];
    let size = config.size.unwrap_or_else(|| if is_dense { Size::Small } else { choices.weighted(&sizes) });
    let allowed = config.allowed_in(dialect);
    let kept = if is_dense { 100 } else { choices.pick(&[100, 90, 80, 65]) };
    let features = Feature::ALL
        .iter()
        .copied()
        .filter(|&feature| allowed.has(feature) && (feature.only_steers() || choices.percent(feature.chance(kept))))
        .collect();
    let numbers = if dialect.traits().models { config.numbers } else { Numbers::Machine };
    let program = Program { dialect, numbers, types: Vec::new(), free: Vec::new(), nodes: Vec::new(), main: NodeId(0) };
    let mut generator = Generator {
        outlier: (config.size.is_none() && !is_dense).then(|| outlier::draw(&mut choices)).flatten(),
        outsized: None,
        thin: None,
        probes: choices.within(match size {
            // Some tools take time that is cubic in the equations of a node.
            _ if is_dense && config.for_target => 10..=30,
            _ if is_dense => 80..=220,
            Size::Small => 0..=3,
            _ => 0..=12,
        }),
        choices,
        features,
        allowed,
        plain_interface: config.plain_interface,
        program,
        palette: Vec::new(),
        callees: Vec::new(),
    };
    generator.choose_types();
    let (nodes, equations, ticks) = match size {
        Size::Small if is_dense => (1..=1, 1..=2, 10..=20),
        Size::Small if generator.has(Feature::Blocks) => (1..=2, 1..=4, 16..=36),
        Size::Small => (1..=2, 1..=4, 4..=30),
        Size::Medium => (2..=3, 3..=9, 40..=82),
        Size::Large => (3..=5, 4..=9, 40..=85),
    };
    let (nodes, equations) = generator.tail(Dimension::Nodes).map_or((nodes, equations), |many| (many..=many, 1..=2));
    let nodes = if generator.has(Feature::Calls) { generator.choices.within(nodes) } else { 1 };
    if (size != Size::Small || is_dense) && generator.sometimes(Feature::Calls, if is_dense { 90 } else { 35 }) {
        generator.thin = generator.type_where(|ty| !ty.is_aggregate());
        (0..generator.choices.within(1..=4)).for_each(|_| node::add_thin(&mut generator));
    }
    let outsized = generator.choices.below(nodes);
    for left in (0..nodes).rev() {
        let equations =
            generator.choices.within(equations.clone()) * if nodes == 1 && size != Size::Small { 3 } else { 1 };
        let equations = generator.tail(Dimension::Equations).filter(|_| left == outsized).unwrap_or(equations);
        // Some nodes are plain functions, which a loop can expand.
        if left > 0 && generator.sometimes(Feature::ByIndex, 25) {
            generator.features = features.without(STATE_AND_CLOCKS);
        }
        node::add(&mut generator, equations, left == 0);
        generator.features = features;
        if left > 0 && features.has(Feature::Arrays) && generator.sometimes(Feature::Iterators, 60) {
            iteration::add(&mut generator);
        }
    }
    let temper = if allowed.has(Feature::Boundaries) { Temper::Wild } else { Temper::Mild };
    let ticks = generator.tail(Dimension::Ticks).unwrap_or_else(|| generator.choices.within(ticks));
    // An automaton with many states takes many ticks to get round them.
    let states =
        generator.program.nodes.iter().flat_map(|node| node.automata()).map(|it| it.states.len()).max().unwrap_or(0);
    let ticks = if states > 4 { ticks.max(16 * states) } else { ticks };
    let main = NodeId(generator.program.nodes.len() as u32 - 1);
    let mut program = generator.program.rooted_at(main);
    let operators = program.operators()[program.main.index()].max(1);
    if operators > MOST_OPERATORS {
        return generate(generator.choices.0, config);
    }
    let ticks = ticks.min((MOST_WORK / operators) as usize);
    program.walk_mut(&mut |expr| {
        if let ExprKind::Op(op @ (Op::Index | Op::WithIndex), ty, _) = &mut expr.kind {
            *op = op.in_dialect(dialect, ty);
        }
    });
    if features.has(Feature::Names) && seed % 4 == 0 {
        let is_drawn = |text: String| (text.bytes().map(u64::from).sum::<u64>() + seed / 4).is_multiple_of(3);
        program = with_names(
            program,
            |ty: &Type| is_drawn(ty.to_string()),
            |value, ty| is_drawn(value.display(ty).to_string()),
        );
    }
    let inputs = Aimed::new(&program, temper).trace(seed, ticks);
    Generated { program, inputs, seed }
}

/// Random case number `index` of those that this `seed` decides.
pub fn numbered(seed: u64, index: u64, config: &Config) -> Generated {
    let mut rng =
        fastrand::Rng::with_seed(fastrand::Rng::with_seed(seed).u64(..) ^ index.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let mut bytes = vec![0; ENTROPY];
    rng.fill(&mut bytes);
    generate(&mut Unstructured::new(&bytes), config)
}

impl Feature {
    /// Whether it is there only for a target to go without, so that no case switches it off.
    fn only_steers(self) -> bool {
        use Feature::*;
        matches!(self, LastEquations | StrongMemory | BlockFeedback | CrossedBranches)
    }

    /// The chance in a hundred that a case has it, where most features have the chance `kept`.
    fn chance(self, kept: usize) -> usize {
        match self {
            // Much else depends on these.
            Feature::Clocks | Feature::Calls | Feature::Fby | Feature::Blocks | Feature::Automata => kept.max(92),
            // This one hides what it touches from comparison.
            Feature::Undefined => kept / 3,
            _ => kept,
        }
    }
}
