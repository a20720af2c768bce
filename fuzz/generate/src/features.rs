//! What a generated program may have or lack.

use sheen_language::{Dialect, join};
use strum::{Display, EnumMessage, EnumString, VariantArray};

/// Something that a generated program may have or lack. Its name is in lower case, with hyphens: `nested-clocks`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumMessage, EnumString, VariantArray)]
#[strum(serialize_all = "kebab-case", parse_err_ty = String, parse_err_fn = Feature::unknown)]
#[non_exhaustive]
pub enum Feature {
    /// `when` and `merge`.
    #[strum(message = "y = merge c (true -> x when c) (false -> 0 when not c)")]
    Clocks,
    /// Clocks that are sampled from clocks, to a depth of six.
    #[strum(message = "y = (x when c) when d")]
    NestedClocks,
    /// Inputs on slower clocks.
    #[strum(message = "node f(c: bool; x: int when c)")]
    SlowInputs,
    /// Outputs on slower clocks.
    #[strum(message = "returns (y: int when c)")]
    SlowOutputs,
    /// Several nodes, and calls.
    #[strum(message = "y = f(x)")]
    Calls,
    /// Calls within expressions.
    #[strum(message = "y = 1 + f(g(x))")]
    NestedCalls,
    /// Calls whose clocks test an unnamed output of another call.
    #[strum(message = "y = f(g(x)), where g returns (c: bool; v: int when c)")]
    AnonymousClocks,
    /// Nodes without inputs, or without outputs.
    #[strum(message = "() = f()")]
    EmptyInterfaces,
    /// `restart`, on the clock of the call.
    #[strum(message = "y = (restart f every r)(x)")]
    Restart,
    /// `restart` on other clocks.
    #[strum(message = "y = (restart f every (r when c))(x)")]
    RestartOnAnyClock,
    /// Operators on lists of streams.
    #[strum(message = "(y, z) = if c then (a, b) else (b, a)")]
    Lists,
    /// `fby`.
    #[strum(message = "y = 0 fby x")]
    Fby,
    /// `->`.
    #[strum(message = "y = 0 -> x")]
    Arrow,
    /// `pre`.
    #[strum(message = "y = 0 -> pre x")]
    Pre,
    /// Delays that feed one another.
    #[strum(message = "y = 0 fby z; z = 1 fby y")]
    DelayCycles,
    /// `current`.
    #[strum(message = "y = current (x when c)")]
    Current,
    /// `condact` and `activate`.
    #[strum(message = "y = condact(c, f(x), 0)")]
    Condact,
    /// An output of a call that feeds one of its inputs.
    #[strum(message = "y = f(y)")]
    Feedback,
    /// `const` inputs.
    #[strum(message = "node f(const k: int; x: int)")]
    ConstInputs,
    /// Enumerations.
    #[strum(message = "type mode = enum { Off, On }")]
    Enums,
    /// `case`.
    #[strum(message = "y = case m of (Off => 0) (On => x)")]
    Case,
    /// Records.
    #[strum(message = "y = point { u = x; v = 0 }")]
    Records,
    /// Tuple types.
    #[strum(message = "var p: [int, bool]")]
    Tuples,
    /// Arrays.
    #[strum(message = "a = [x, 0]; y = a[1]")]
    Arrays,
    /// Slices and concatenation.
    #[strum(message = "b = a[0..1] | a[2..3]")]
    Slices,
    /// Functional update of arrays and records.
    #[strum(message = "b = a[0 := x]")]
    Updates,
    /// Equality of arrays and records.
    #[strum(message = "y = a = b")]
    AggregateEquality,
    /// Arrays that are defined by index.
    #[strum(message = "a[i] = x + i")]
    ByIndex,
    /// `forall` and `exists`.
    #[strum(message = "y = forall (i: subrange [0, 2] of int) a[i] > 0")]
    Quantifiers,
    /// Inputs in a subrange.
    #[strum(message = "node f(x: subrange [0, 9] of int)")]
    Subranges,
    /// `real`.
    #[strum(message = "y = x * 0.5")]
    Reals,
    /// `float32`.
    #[strum(message = "var y: float32")]
    Singles,
    /// Integers with a width in their name.
    #[strum(message = "var y: uint8")]
    SizedIntegers,
    /// Operands of different types.
    #[strum(message = "y = small + large, of types int8 and int64")]
    MixedOperands,
    /// Casts between numbers.
    #[strum(message = "y = real x")]
    Casts,
    /// Booleans as numbers, and numbers as booleans.
    #[strum(message = "y = (c : int)")]
    BooleanCasts,
    /// Bitwise operators and shifts.
    #[strum(message = "y = (a land b) lsl 2")]
    Bitwise,
    /// Division and remainder.
    #[strum(message = "y = x / 2 + x mod 3")]
    Division,
    /// Products of two streams.
    #[strum(message = "y = a * b")]
    Products,
    /// `#` and `nor`.
    #[strum(message = "y = #(a, b, c)")]
    Exclusion,
    /// `=>`.
    #[strum(message = "y = a => b")]
    Implication,
    /// Numbers at the edges of their types, as literals and as inputs.
    #[strum(message = "y = x + 2147483647")]
    Boundaries,
    /// Values that may be `nil` or a fault.
    #[strum(message = "y = pre x")]
    Undefined,
    /// Names that may clash with those of C or of a pass.
    #[strum(message = "var self, int32_t: int")]
    AwkwardNames,
    /// `assert`.
    #[strum(message = "assert x > 0")]
    Assertions,
    /// Properties and contracts.
    #[strum(message = "check y >= 0")]
    Properties,
    /// Without `Clocks`: `merge`, with a `when` directly in each branch.
    #[strum(message = "y = merge(c; x when c; 0 when not c)")]
    Merges,
    /// Indices that are not constants.
    #[strum(message = "y = a[i]")]
    VariableIndices,
    /// An expression of several streams within a list, or among the arguments of a call.
    #[strum(message = "y = f((a, b), c)")]
    NestedLists,
    /// `fby` and `->` on lists whose streams are on different clocks.
    #[strum(message = "(y, z) = (0, 0 when c) fby (x, x when c)")]
    MixedClockLists,
    /// An input or an output whose clock tests one that is declared after it.
    #[strum(message = "node f(x: int when c; c: bool)")]
    ForwardClocks,
    /// An output whose clock tests another output.
    #[strum(message = "returns (c: bool; y: int when c)")]
    OutputClocks,
    /// `restart` of a call that is on a slower clock.
    #[strum(message = "y = (restart f every (r when c))(x when c)")]
    SlowRestarts,
    /// Control blocks, of the kinds that follow. The dialects `velus`, `heptagon` and `lustrec` have them.
    #[strum(message = "any of the next fourteen")]
    Blocks,
    /// `var … let … tel` among the equations.
    #[strum(message = "var t: int let t = x; y = t; tel")]
    LocalBlocks,
    /// `last`, and partial definitions.
    #[strum(message = "last y = 0; y = last y + x")]
    Last,
    /// `switch`.
    #[strum(message = "switch c | true do y = x | false do y = 0 end")]
    Switch,
    /// `reset … every`.
    #[strum(message = "reset y = 0 fby x every r")]
    ResetBlocks,
    /// Automata.
    #[strum(message = "automaton initially A state A do y = 0 end")]
    Automata,
    /// `until`.
    #[strum(message = "state A do y = 0 until c then B")]
    WeakTransitions,
    /// `unless`.
    #[strum(message = "state A do y = 0 unless c then B")]
    StrongTransitions,
    /// `initially if …`.
    #[strum(message = "automaton initially if c then A; otherwise B")]
    InitialConditions,
    /// `continue`.
    #[strum(message = "until c continue B")]
    History,
    /// `last x = e` where `e` is no constant, or where a `reset` stands between it and the declaration of `x`.
    #[strum(message = "last y = x + 1")]
    LastEquations,
    /// Delays, calls and clocks in the conditions of `unless`.
    #[strum(message = "unless (false fby c) then B")]
    StrongMemory,
    /// An automaton that reads, under a delay or in `until`, what is computed from its results in the same tick.
    #[strum(message = "until z then B, where z = y > 9 is outside the automaton")]
    BlockFeedback,
    /// `x` needs `y` in one branch, and `y` needs `x` in another.
    #[strum(message = "| true do y = z; z = 0 | false do z = y; y = 1")]
    CrossedBranches,
    /// Blocks whose variables are on a slower clock.
    #[strum(message = "switch (d when c)")]
    SlowBlocks,
    /// `map`, `fold` and their like.
    #[strum(message = "b = map<<3>> f(a)")]
    Iterators,
    /// `when c then a else b`, with state or a call in a branch.
    #[strum(message = "y = when c then f(x) else 0")]
    Lazy,
    /// `any`.
    #[strum(message = "y = any { v: int | v > x }")]
    Any,
    /// Aliases of types, and declared constants.
    #[strum(message = "type speed = int; const k = 3")]
    Names,
    /// `sint<N>` and `uint<N>`, of widths that C does not have.
    #[strum(message = "var y: uint<5>")]
    OddWidths,
    /// Types that have no definition.
    #[strum(message = "type key;")]
    AbstractTypes,
    /// The dialects `jkind`, `lustrec` and `heptagon` too, where none is chosen.
    #[strum(message = "--@dialect jkind")]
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

    /// What it is.
    pub fn definition(self) -> &'static str {
        self.get_documentation().unwrap_or_default()
    }

    /// A piece of a program that has it.
    pub fn example(self) -> &'static str {
        self.get_message().unwrap_or_default()
    }

    /// Those that a program cannot have it without.
    pub fn prerequisites(self) -> &'static [Feature] {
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

    /// These, less what the rules of `dialect` refuse however it is spelled.
    pub(crate) fn valid_in(self, dialect: Dialect) -> Features {
        use Feature::*;
        let ruled = [MixedOperands, BooleanCasts, Feedback];
        let valid = Features::from_iter(ruled).of(dialect);
        self.iter().filter(|it| !ruled.contains(it) || valid.has(*it)).collect()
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
