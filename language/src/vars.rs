//! Variables and their clocks, in every language of the pipeline.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::format_smolstr;

use crate::{Name, Range, Span, Tag, Type, TypeAlias};

/// A variable of a node, by position in its [`Vars`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VarId(pub u32);

impl VarId {
    /// The position, for indexing.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// When a stream is present.
///
/// The paper's `ck on x` needs `x` to be on `ck`, so `x` alone determines it: the rest is the clock of `x`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Clock {
    /// Whenever the node is active.
    Base,
    /// Whenever this variable is present and holds this constructor.
    On(VarId, Tag),
}

impl Clock {
    /// The variable that it tests.
    pub fn var(self) -> Option<VarId> {
        match self {
            Clock::Base => None,
            Clock::On(x, _) => Some(x),
        }
    }

    /// The same test, of `renamed(x)` in place of `x`.
    pub fn renamed(self, renamed: impl Fn(VarId) -> VarId) -> Clock {
        if let Clock::On(x, tag) = self { Clock::On(renamed(x), tag) } else { self }
    }
}

/// What a variable is to its node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// An input.
    Input,
    /// An input declared `const`: it keeps its first value.
    Parameter,
    /// An input that the text does not declare: the values of one `any`. These come after the other inputs.
    Choice,
    /// An output.
    Output,
    /// A local variable.
    Local,
    /// A local boolean that is false where the property with this number fails. The generated C reports that.
    Monitor(u32),
    /// A variable of the contract, which the outputs cannot depend on.
    Ghost,
}

/// The declaration of a variable.
#[derive(Clone, Debug, PartialEq)]
pub struct Var {
    /// Its name, unique in the node.
    pub name: Name,
    /// What it is to its node.
    pub role: Role,
    /// The type of its values.
    pub ty: Type,
    /// When it is present.
    pub clock: Clock,
    /// The subrange that it is declared in.
    pub range: Option<Arc<Range>>,
    /// The name that its declaration gives its type, or the elements of that.
    pub alias: Option<Arc<TypeAlias>>,
    /// Where it is declared.
    pub span: Span,
}

impl Var {
    /// A variable with no subrange and no place in the source.
    pub fn new(name: Name, role: Role, ty: Type, clock: Clock) -> Var {
        Var { name, role, ty, clock, range: None, alias: None, span: Span::default() }
    }

    /// A local that Sheen makes up. It need not keep to the subranges of its type's fields.
    pub fn auxiliary(name: Name, ty: &Type, clock: Clock, span: Span) -> Var {
        Var { span, ..Var::new(name, Role::Local, ty.bare(), clock) }
    }

    /// Whether its value comes from the caller.
    pub fn is_input(&self) -> bool {
        matches!(self.role, Role::Input | Role::Parameter | Role::Choice)
    }
}

/// The variables of a node: its inputs, then its outputs, then the others.
///
/// An input or an output has the same [`VarId`] at every stage. So has a local, but for the stages of `-O`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Vars(Vec<Var>);

impl Vars {
    /// Declares a variable after all the others.
    pub fn push(&mut self, var: Var) -> VarId {
        self.0.push(var);
        VarId(self.0.len() as u32 - 1)
    }

    /// Keeps the first `count` variables.
    pub fn truncate(&mut self, count: usize) {
        self.0.truncate(count);
    }

    /// All the variables.
    pub fn all(&self) -> &[Var] {
        &self.0
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The inputs. The first has [`VarId`] zero.
    pub fn inputs(&self) -> &[Var] {
        &self.0[..self.0.partition_point(Var::is_input)]
    }

    /// The inputs that the text declares, which are all but the [choices](Role::Choice).
    pub fn declared_inputs(&self) -> &[Var] {
        &self.0[..self.inputs().partition_point(|var| var.role != Role::Choice)]
    }

    /// The inputs, then the outputs.
    pub fn interface(&self) -> &[Var] {
        &self.0[..self.0.partition_point(|var| var.is_input() || var.role == Role::Output)]
    }

    /// The outputs.
    pub fn outputs(&self) -> &[Var] {
        &self.interface()[self.inputs().len()..]
    }

    /// The variables that are neither inputs nor outputs.
    pub fn locals(&self) -> &[Var] {
        &self.0[self.interface().len()..]
    }

    /// The identifier of each variable.
    pub fn ids(&self) -> impl DoubleEndedIterator<Item = VarId> + Clone + use<> {
        (0..self.0.len() as u32).map(VarId)
    }

    /// The identifier of each input.
    pub fn input_ids(&self) -> impl Iterator<Item = VarId> + Clone + use<> {
        self.ids().take(self.inputs().len())
    }

    /// The identifier of each output.
    pub fn output_ids(&self) -> impl Iterator<Item = VarId> + Clone + use<> {
        (self.inputs().len() as u32..self.interface().len() as u32).map(VarId)
    }

    /// Each variable with its identifier.
    pub fn iter(&self) -> impl Iterator<Item = (VarId, &Var)> {
        self.ids().zip(&self.0)
    }

    /// The variable `x`, if it is declared.
    pub fn get(&self, x: VarId) -> Option<&Var> {
        self.0.get(x.index())
    }

    /// Each variable with the one of `others` that has its name and its type, unless a third has that name too.
    pub fn namesakes(&self, others: &Vars) -> Vec<(VarId, VarId)> {
        fn unique(vars: &Vars) -> FxHashMap<&Name, Option<VarId>> {
            let mut named = FxHashMap::default();
            vars.iter().for_each(|(x, var)| _ = named.entry(&var.name).and_modify(|it| *it = None).or_insert(Some(x)));
            named
        }
        let (ours, theirs) = (unique(self), unique(others));
        let pair = |(_, var): (VarId, &Var)| {
            ours[&var.name].zip(*theirs.get(&var.name)?).filter(|&(_, y)| others[y].ty == var.ty)
        };
        self.iter().filter_map(pair).collect()
    }

    /// The tests that make up `clock`, from its own up to the one on the base clock.
    pub fn ancestry(&self, clock: Clock) -> impl Iterator<Item = (VarId, Tag)> + '_ {
        let test = |clock| match clock {
            Clock::Base => None,
            Clock::On(x, tag) => Some((x, tag)),
        };
        std::iter::successors(test(clock), move |&(x, _)| test(self[x].clock))
    }

    /// The tests that lead from `ancestor` down to `clock`, outermost first; from the base clock, if `clock`
    /// is not below `ancestor`.
    pub fn path(&self, ancestor: Clock, clock: Clock) -> Vec<(VarId, Tag)> {
        let mut tests: Vec<_> = self.ancestry(clock).take_while(|&(x, tag)| Clock::On(x, tag) != ancestor).collect();
        tests.reverse();
        tests
    }

    /// Whether `clock` is `ancestor` or is sampled from it.
    pub fn is_within(&self, clock: Clock, ancestor: Clock) -> bool {
        ancestor == Clock::Base || self.ancestry(clock).any(|(x, tag)| Clock::On(x, tag) == ancestor)
    }

    /// A test as it is written after `when`: `c`, `not c` or `Idle(mode)`.
    pub fn test_text(&self, x: VarId, tag: Tag) -> String {
        let var = &self[x];
        match (&var.ty, tag) {
            (Type::Bool, Tag::TRUE) => var.name.to_string(),
            (Type::Bool, _) => format!("not {}", var.name),
            (ty, _) => format!("{}({})", ty.constructor(tag), var.name),
        }
    }

    /// A clock in the paper's notation: `. on a on not b`.
    pub fn clock_text(&self, clock: Clock) -> String {
        let tests = self.path(Clock::Base, clock);
        tests.into_iter().fold(".".to_owned(), |text, (x, tag)| format!("{text} on {}", self.test_text(x, tag)))
    }
}

impl FromIterator<Var> for Vars {
    fn from_iter<I: IntoIterator<Item = Var>>(vars: I) -> Self {
        Vars(vars.into_iter().collect())
    }
}

impl Index<VarId> for Vars {
    type Output = Var;

    #[inline]
    fn index(&self, x: VarId) -> &Var {
        &self.0[x.index()]
    }
}

impl IndexMut<VarId> for Vars {
    fn index_mut(&mut self, x: VarId) -> &mut Var {
        &mut self.0[x.index()]
    }
}

/// A source of names that a program could have written, and has not.
#[derive(Clone, Debug, Default)]
pub struct Fresh {
    taken: FxHashSet<Name>,
    counter: usize,
}

impl Fresh {
    /// A source that avoids these names.
    pub fn avoiding<'a>(names: impl IntoIterator<Item = &'a Name>) -> Self {
        Fresh { taken: names.into_iter().cloned().collect(), counter: 0 }
    }

    /// `stem` with a number after it.
    pub fn numbered(&mut self, stem: &str) -> Name {
        loop {
            self.counter += 1;
            let name = format_smolstr!("{stem}_{}", self.counter);
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }

    /// Whether `name` is avoided, or has been given.
    pub fn is_taken(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    /// `name` itself if it is still free, and else with a number after it.
    pub fn like(&mut self, name: &str) -> Name {
        if self.taken.insert(name.into()) { name.into() } else { self.numbered(name) }
    }
}
