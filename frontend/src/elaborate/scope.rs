//! What names mean within a node.

use rustc_hash::{FxHashMap, FxHashSet};
use sheen_language::lustre::{Binder, Equation, Expr, Node};
use sheen_language::{Clock, Fresh, Name, Role, Span, Tag, Type, Var, VarId};

use super::expand::Operator;
use super::types::Declared;
use super::{Lazy, Res};
use crate::syntax::ast;
use crate::{Diagnostic, Severity};

#[derive(Clone)]
pub(super) enum Binding<'a> {
    Var(VarId),
    Constant(Lazy<&'a ast::ConstDecl, (Expr, Type)>),
    /// A variable whose type is not known: not yet, or because of an error.
    Untyped,
    /// A static parameter that has no argument.
    Missing,
}

/// The parts of a variable that have equations of their own: `a[0] = …; a[1].x = …`.
pub(super) type Pieces = std::collections::BTreeMap<Vec<usize>, VarId>;

/// A node while it is elaborated. Global declarations are elaborated in an empty one.
#[derive(Clone, Default)]
pub(super) struct Scope<'a> {
    /// Its body is the innermost list of blocks that this is in, so far.
    pub node: Node,
    /// The locals that Sheen has made up, and that the innermost scope is to declare.
    pub unowned: Vec<VarId>,
    /// The names that its blocks declare.
    pub reserved: FxHashSet<Name>,
    /// The variables that have a `last`; and those of them that owe it to a frame, and lose it if nothing reads it.
    pub lasts: FxHashSet<VarId>,
    pub framed: FxHashSet<VarId>,
    /// The variable for each left side that is a piece of one; `None` if that is at fault.
    pub targets: FxHashMap<*const ast::Pattern, Option<VarId>>,
    /// The first variable of the innermost branch that this is in.
    pub branch_start: usize,
    /// Whether a block or an equation in one is missing, because of an error.
    pub is_damaged: bool,
    /// In a frame, `pre x` for each `x` that is not its own and whose `last` it reads.
    pub previous: FxHashMap<VarId, VarId>,
    /// The expressions that a `when` tests here, each with its variable.
    pub conditions: Vec<(Expr, VarId)>,
    pub names: FxHashMap<Name, Binding<'a>>,
    /// What its static parameters stand for, but for the constants, which are among `names`.
    pub types: FxHashMap<Name, Declared>,
    pub nodes: FxHashMap<Name, Operator>,
    /// The module that it is in.
    pub module: usize,
    pub errors: Vec<Diagnostic>,
    /// The variables whose clocks are to be deduced.
    pub deduced: Vec<VarId>,
    /// Variables, each with the clock that a `:: . on …` annotation says that it is on.
    pub claimed: Vec<(VarId, Clock, Span)>,
    /// How many choices it has.
    pub choices: usize,
    /// The `const` inputs that turned out to be array sizes.
    pub sizes: Vec<usize>,
    /// The variables of the enclosing loops, outermost first.
    pub binders: Vec<(Name, Binder)>,
    /// The array that is being defined by index, with its number of indices; `None` under a delay.
    pub own: Option<(VarId, usize)>,
    /// The test of the innermost branch of a `merge` that this is in.
    pub branch: Option<(VarId, Tag)>,
    /// Whether a quantifier may be unbounded here.
    pub specifying: bool,
    /// Whether this is the type of a quantified variable whose values must be gone through.
    pub enumerates: bool,
    /// Within `when` blocks: the equations of the delays in their guards, which tick with the outermost one.
    pub guards: Option<Vec<Equation>>,
    /// The variables that are read through their pieces.
    pub pieces: FxHashMap<VarId, Pieces>,
    /// The contracts being imported, outermost first.
    pub imports: Vec<Name>,
    /// How many clauses have been imported.
    pub imported: usize,
    fresh: Option<Fresh>,
}

impl Scope<'_> {
    pub fn of(module: usize) -> Self {
        Scope { module, ..Scope::default() }
    }

    /// Whether all that has been found so far are warnings.
    pub fn is_sound(&self) -> bool {
        self.errors.iter().all(|found| found.severity != Severity::Error)
    }

    /// Records a failure, and goes on without the result.
    pub fn report<T>(&mut self, result: Res<T>) -> Option<T> {
        result.map_err(|failure| self.errors.extend(failure.0.map(|error| *error))).ok()
    }

    /// Adds a variable that the source does not declare under a name of its own, and whose clock is deduced.
    /// All those that it does must have been added. `globals` are the other names to avoid.
    pub fn add<'g>(
        &mut self,
        globals: impl Iterator<Item = &'g Name>,
        like: &str,
        role: Role,
        ty: Type,
        span: Span,
    ) -> VarId {
        let Scope { fresh, node, reserved, .. } = self;
        let fresh = fresh.get_or_insert_with(|| {
            let taken: Vec<Name> = globals.cloned().collect();
            Fresh::avoiding(taken.iter().chain(&*reserved).chain(node.vars.all().iter().map(|var| &var.name)))
        });
        let var = Var::auxiliary(fresh.like(like), &ty, Clock::Base, span);
        let x = node.vars.push(Var { role, ty: if role == Role::Local { var.ty } else { ty }, ..var });
        self.unowned.extend((role == Role::Local).then_some(x));
        self.deduced.push(x);
        x
    }
}
