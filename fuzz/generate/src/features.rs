//! What a generated program may have or lack.

use sheen_language::{Dialect, join};
use strum::{Display, EnumString, VariantArray};

/// Something that a generated program may have or lack. Its name is in lower case, with hyphens: `nested-clocks`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, VariantArray)]
#[strum(serialize_all = "kebab-case", parse_err_ty = String, parse_err_fn = Feature::unknown)]
#[non_exhaustive]
pub enum Feature {
    /// `when` and `merge`.
    Clocks,
    /// Clocks that are sampled from clocks, to a depth of six.
    NestedClocks,
    /// Inputs on slower clocks.
    SlowInputs,
    /// Outputs on slower clocks.
    SlowOutputs,
    /// Several nodes, and calls.
    Calls,
    /// Calls within expressions.
    NestedCalls,
    /// Calls whose clocks test an unnamed output of another call.
    AnonymousClocks,
    /// Nodes without inputs, or without outputs.
    EmptyInterfaces,
    /// `restart`, on the clock of the call.
    Restart,
    /// `restart` on other clocks.
    RestartOnAnyClock,
    /// Operators on lists of streams.
    Lists,
    /// `fby`.
    Fby,
    /// `->`.
    Arrow,
    /// `pre`.
    Pre,
    /// Delays that feed one another.
    DelayCycles,
    /// `current`.
    Current,
    /// `condact` and `activate`.
    Condact,
    /// An output of a call that feeds one of its inputs.
    Feedback,
    /// `const` inputs.
    ConstInputs,
    /// Enumerations.
    Enums,
    /// `case`.
    Case,
    /// Records.
    Records,
    /// Tuple types.
    Tuples,
    /// Arrays.
    Arrays,
    /// Slices and concatenation.
    Slices,
    /// Functional update of arrays and records.
    Updates,
    /// Equality of arrays and records.
    AggregateEquality,
    /// Arrays that are defined by index.
    ByIndex,
    /// `forall` and `exists`.
    Quantifiers,
    /// Inputs in a subrange.
    Subranges,
    /// `real`.
    Reals,
    /// `float32`.
    Singles,
    /// Integers with a width in their name.
    SizedIntegers,
    /// Operands of different types.
    MixedOperands,
    /// Casts between numbers.
    Casts,
    /// Booleans as numbers, and numbers as booleans.
    BooleanCasts,
    /// Bitwise operators and shifts.
    Bitwise,
    /// Division and remainder.
    Division,
    /// Products of two streams.
    Products,
    /// `#` and `nor`.
    Exclusion,
    /// `=>`.
    Implication,
    /// Numbers at the edges of their types, as literals and as inputs.
    Boundaries,
    /// Values that may be `nil` or a fault.
    Undefined,
    /// Names that C or a pass has a use for.
    AwkwardNames,
    /// `assert`.
    Assertions,
    /// Properties and contracts.
    Properties,
    /// Without `Clocks`: `merge`, each branch of which is sampled on the spot.
    Merges,
    /// Indices that are not constants.
    VariableIndices,
    /// An expression of several streams within a list, or among the arguments of a call.
    NestedLists,
    /// `fby` and `->` on lists whose streams are on different clocks.
    MixedClockLists,
    /// An input or an output whose clock tests one that is declared after it.
    ForwardClocks,
    /// An output whose clock tests another output.
    OutputClocks,
    /// `restart` of a call that is on a slower clock.
    SlowRestarts,
    /// Control blocks, of the kinds that follow. The dialects `velus`, `heptagon` and `lustrec` have them.
    Blocks,
    /// `var … let … tel` among the equations.
    LocalBlocks,
    /// `last`, and partial definitions.
    Last,
    /// `switch`.
    Switch,
    /// `reset … every`.
    ResetBlocks,
    /// Automata.
    Automata,
    /// `until`.
    WeakTransitions,
    /// `unless`.
    StrongTransitions,
    /// `initially if …`.
    InitialConditions,
    /// `continue`.
    History,
    /// `last x = e` where `e` is no constant, or where a `reset` stands between it and the declaration of `x`.
    LastEquations,
    /// Delays, calls and clocks in the conditions of `unless`.
    StrongMemory,
    /// An automaton that reads, under a delay or in `until`, what is computed from its results in the same tick.
    BlockFeedback,
    /// `x` needs `y` in one branch, and `y` needs `x` in another.
    CrossedBranches,
    /// Blocks whose variables are on a slower clock.
    SlowBlocks,
    /// `map`, `fold` and their like.
    Iterators,
    /// `when c then a else b`, with state or a call in a branch.
    Lazy,
    /// `any`.
    Any,
    /// Aliases of types, and declared constants.
    Names,
    /// `sint<N>` and `uint<N>`, of widths that C does not have.
    OddWidths,
    /// Types that have no definition.
    AbstractTypes,
    /// The dialects `jkind`, `lustrec` and `heptagon` too, where none is chosen.
    AllDialects,
}

impl Feature {
    /// Every feature.
    pub const ALL: &[Feature] = Feature::VARIANTS;

    /// Those that the stage `expand` removes.
    pub const EXPANDED: &[Feature] = &[Feature::Iterators, Feature::Lazy, Feature::Any, Feature::Names];

    fn unknown(name: &str) -> String {
        format!("no feature `{name}`; the features are {}", join(Feature::ALL, ", "))
    }

    fn prerequisites(self) -> &'static [Feature] {
        use Feature::*;
        match self {
            NestedClocks | SlowInputs | SlowOutputs | Current => &[Clocks],
            ForwardClocks => &[SlowInputs],
            OutputClocks => &[SlowOutputs],
            NestedCalls | Restart | Condact | ConstInputs => &[Calls],
            Feedback => &[Calls, Fby],
            AnonymousClocks => &[NestedCalls, SlowInputs, OutputClocks, NestedLists],
            RestartOnAnyClock | SlowRestarts => &[Restart, Clocks],
            DelayCycles => &[Fby],
            Pre => &[Arrow],
            Case => &[Enums],
            Slices | Updates | AggregateEquality | ByIndex | VariableIndices => &[Arrays],
            NestedLists => &[Lists],
            MixedClockLists => &[Lists, Clocks, Fby],
            MixedOperands | OddWidths => &[SizedIntegers],
            Casts => &[Reals],
            BooleanCasts => &[Casts],
            LocalBlocks | Last | Switch | ResetBlocks => &[Blocks],
            Automata => &[Blocks, WeakTransitions],
            WeakTransitions | StrongTransitions | InitialConditions | History => &[Automata],
            LastEquations => &[Last],
            StrongMemory => &[StrongTransitions, Fby],
            BlockFeedback => &[Automata, Fby],
            CrossedBranches => &[Switch],
            SlowBlocks => &[Switch, Clocks],
            Iterators => &[Arrays, Calls],
            Lazy => &[Fby],
            _ => &[],
        }
    }
}

/// A set of [`Feature`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Features(u128);

impl Features {
    /// Every feature.
    pub const ALL: Features = Features((1 << Feature::ALL.len()) - 1);

    /// Control blocks of every kind.
    pub const BLOCKS: Features = Features((2 << Feature::SlowBlocks as u32) - (1 << Feature::Blocks as u32));

    /// The features that a user means by these names: `blocks` stands for every kind, and each kind needs it.
    pub fn meant_by(named: impl IntoIterator<Item = Feature>) -> Features {
        match Features::from_iter(named) {
            named if named.has(Feature::Blocks) => named.with(Features::BLOCKS),
            named if named.0 & Features::BLOCKS.0 != 0 => named.with(Features::from_iter([Feature::Blocks])),
            named => named,
        }
    }

    /// These, and `others`.
    pub fn with(self, others: Features) -> Features {
        Features(self.0 | others.0)
    }

    /// These, less control blocks.
    pub fn without_blocks(self) -> Features {
        Features(self.0 & !Features::BLOCKS.0)
    }

    /// Whether `feature` is among them.
    pub fn has(self, feature: Feature) -> bool {
        self.0 >> feature as u32 & 1 == 1
    }

    /// Each of them.
    pub fn iter(self) -> impl Iterator<Item = Feature> {
        Feature::ALL.iter().copied().filter(move |&feature| self.has(feature))
    }

    /// These, less `features`.
    pub fn without(self, features: &[Feature]) -> Features {
        Features(features.iter().fold(self.0, |bits, &feature| bits & !(1 << feature as u32)))
    }

    /// These, and those that a program cannot have them without: `restart` needs `calls`, for one.
    pub fn with_prerequisites(self) -> Features {
        let more: Features = self.iter().chain(self.iter().flat_map(|it| it.prerequisites().iter().copied())).collect();
        if more == self { self } else { more.with_prerequisites() }
    }

    /// These, less what the tool of `dialect` has no spelling for.
    pub fn of(self, dialect: Dialect) -> Features {
        use Feature::*;
        const BEYOND_COMPILERS: &[Feature] = &[
            Case,
            Tuples,
            ByIndex,
            Quantifiers,
            Subranges,
            Singles,
            SizedIntegers,
            MixedOperands,
            BooleanCasts,
            Condact,
            Properties,
        ];
        let spelled = match dialect {
            Dialect::Velus => self.without(&[
                Pre,
                Current,
                Condact,
                Feedback,
                ConstInputs,
                Records,
                Tuples,
                Arrays,
                Quantifiers,
                Subranges,
                Implication,
                Properties,
            ]),
            Dialect::V6 => self.without_blocks().without(BEYOND_COMPILERS).without(&[Restart, Updates, Bitwise]),
            Dialect::Heptagon => self.without(BEYOND_COMPILERS).without(&[Current, Feedback, Exclusion]),
            Dialect::Lustrec => self.without(BEYOND_COMPILERS).without(&[
                Current,
                Feedback,
                Exclusion,
                Updates,
                Bitwise,
                RestartOnAnyClock,
            ]),
            _ => self.without_blocks().without(&[Case, Singles, MixedOperands, BooleanCasts]),
        };
        let beyond: &[Feature] = match dialect {
            Dialect::Velus => Feature::EXPANDED,
            Dialect::V6 | Dialect::Heptagon => &[Lazy, Any],
            Dialect::Kind2 => &[Iterators],
            _ => &[Iterators, Lazy, Any],
        };
        spelled
            .without(beyond)
            .without(if dialect == Dialect::Kind2 { &[] } else { &[OddWidths, AbstractTypes] })
            .without(if spelled.has(Clocks) { &[Merges] } else { &[] })
    }
}

impl FromIterator<Feature> for Features {
    fn from_iter<I: IntoIterator<Item = Feature>>(features: I) -> Features {
        Features(features.into_iter().fold(0, |bits, feature| bits | 1 << feature as u32))
    }
}
