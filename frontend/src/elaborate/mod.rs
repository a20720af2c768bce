//! From the syntax tree to a typed and clocked [`Program`].
//!
//! Types, constants and nodes are elaborated on first use, so they may be declared in any order. A node whose array
//! sizes depend on `const` inputs is a template: it becomes one node for each tuple of values that it is called with.

mod aggregate;
mod block;
mod call;
mod clocks;
mod constant;
mod contract;
mod definition;
mod equation;
mod expand;
mod expr;
mod guarded;
mod implicit;
mod indices;
mod introduce;
mod kind2;
mod node;
mod quantifier;
mod scalarize;
mod scope;
mod special;
mod types;

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use sheen_language::lustre::{Expr, Node, NodeId, Program, Property, cycles};
use sheen_language::{Dialect, Fresh, Name, Numbers, Span, Tag, Type, limits};

use crate::modules::{Modules, Sort};
use crate::syntax::ast;
use crate::syntax::ast::Ident;
use crate::{Diagnostic, MOST_DIAGNOSTICS, Severity, StandIn};
use expand::{Instance, Operator};
use scope::Scope;
use types::Declared;

/// The rules to elaborate by.
#[derive(Clone, Copy)]
pub(crate) struct Rules<'a> {
    pub dialect: Dialect,
    pub numbers: Numbers,
    /// Whether a local without a clock annotation has its clock deduced.
    pub deduce_clocks: bool,
    /// See [`Options::lenient`](crate::Options::lenient).
    pub lenient: bool,
    /// Values for free constants, and for the `const` inputs of a template that nothing calls.
    pub given: &'a [(String, String)],
    /// See [`Options::main`](crate::Options::main).
    pub main: Option<&'a str>,
    pub modules: &'a Modules,
}

/// What elaboration makes of a file.
pub(crate) struct Elaborated {
    /// Meaningless if one of the diagnostics is an error.
    pub program: Program,
    pub diagnostics: Vec<Diagnostic>,
    /// The values that stand in for those that nothing gave.
    pub stand_ins: Vec<StandIn>,
    /// The generic nodes that are wrong with those, and so are left out.
    pub unchecked: Vec<Name>,
    /// The names among [`Rules::given`] that were of use.
    pub used: FxHashSet<Name>,
}

/// A failure with its message, or without one if it follows from a failure that is already reported.
struct Failure(Option<Box<Diagnostic>>);

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Failure {
        Failure(Some(Box::new(error)))
    }
}

/// The most scalars in an array or a record that is taken apart, when it is not causal as a whole.
const MOST_UNROLLED: usize = 1024;

type Res<T> = Result<T, Failure>;

const REPORTED: Failure = Failure(None);

fn fail<T>(error: Diagnostic) -> Res<T> {
    Err(error.into())
}

/// A declaration that is elaborated on first use.
#[derive(Clone)]
enum Lazy<D, T> {
    Pending(D),
    Underway,
    Done(T),
    Failed,
}

struct Elaborator<'a> {
    file: &'a ast::File,
    rules: Rules<'a>,
    out: Elaborated,
    types: FxHashMap<Name, Lazy<&'a ast::TypeDecl, Declared>>,
    /// What each of those asks of its values.
    predicates: FxHashMap<Name, Lazy<&'a ast::TypeDecl, Option<Expr>>>,
    /// The types that have parameters, and the records made from them.
    generic_types: FxHashMap<Name, &'a ast::TypeDecl>,
    records: Vec<(Name, Vec<Type>, Type)>,
    /// The types of the fields that such records were deduced from, by expression and node.
    deduced_types: FxHashMap<(*const ast::Expr, Name), Type>,
    /// Those whose definitions are being read.
    expanding: Vec<Name>,
    type_names: Fresh,
    /// The enumerations that number the branches of guarded blocks.
    branches: Vec<Type>,
    constants: FxHashMap<Name, Lazy<&'a ast::ConstDecl, (Expr, Type)>>,
    /// What the types of the global constants say of them, for each node to state.
    facts: Vec<Property>,
    constructors: FxHashMap<Name, (Type, Tag)>,
    /// The position of each node's declaration.
    declarations: FxHashMap<Name, usize>,
    /// For each declaration, the inputs whose values its types depend on.
    templates: Vec<Vec<usize>>,
    /// For each declaration, the nodes made from it.
    instances: Vec<Vec<Instance>>,
    /// The nodes that are made from none; and those of them that are an operator on some types.
    generated: Vec<NodeId>,
    expanded: Vec<(Operator, Vec<Type>, NodeId)>,
    /// The declarations that are wrong with the static arguments that stand in, each with the first error.
    unchecked: Vec<(usize, Diagnostic)>,
    /// The declarations being elaborated, callers first; and for each declaration, how often it is among them.
    callers: Vec<usize>,
    underway: Vec<usize>,
    /// For each node, whether it has state.
    stateful: Vec<bool>,
    node_names: Fresh,
    /// The free constants that are array sizes.
    sizes: Vec<Name>,
    /// The nodes whose arrays and records are taken part by part, each by the place of its name.
    unrolled: Vec<u32>,
    /// The same for the arrays in those whose definitions by index are unrolled, unless all are.
    in_cycles: Option<Vec<u32>>,
    /// Whether an index is wrong as it is written, which no unrolling fixes.
    has_wrong_index: bool,
    /// The defaults of fields that are being elaborated, each by its place.
    defaults: Vec<u32>,
    /// For each record whose fields have been asked for, their positions.
    positions: FxHashMap<Type, FxHashMap<Name, usize>>,
}

/// Elaborates a file that declares one node at least.
pub(crate) fn elaborate(file: &ast::File, rules: Rules) -> Elaborated {
    let (mut sizes, mut unrolled, mut unchecked) = (Vec::new(), Vec::new(), Vec::new());
    let (mut first_cycles, mut in_cycles) = (None, Some(Vec::new()));
    loop {
        let mut elaborator = Elaborator::new(file, rules);
        (elaborator.sizes, elaborator.unrolled, elaborator.unchecked) =
            (sizes.clone(), unrolled.clone(), unchecked.clone());
        elaborator.in_cycles.clone_from(&in_cycles);
        elaborator.everything();
        if elaborator.sizes.len() > sizes.len() {
            sizes = elaborator.sizes;
        } else if elaborator.unchecked.len() > unchecked.len() {
            unchecked = elaborator.unchecked;
        } else if unrolled.is_empty() && !elaborator.unrolled.is_empty() && !elaborator.has_wrong_index {
            // Arrays that depend on one another as wholes may not do so element by element.
            (unrolled, in_cycles, first_cycles) = (elaborator.unrolled, elaborator.in_cycles, Some(elaborator.out));
        } else if first_cycles.is_some() && elaborator.out.is_rejected() && in_cycles.take().is_some() {
            // A cycle shows only some of the arrays of its strongly connected component.
        } else {
            return first_cycles.filter(|_| elaborator.out.is_rejected()).unwrap_or(elaborator.out);
        }
    }
}

impl Elaborated {
    pub fn is_rejected(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }
}

impl<'a> Elaborator<'a> {
    fn new(file: &'a ast::File, rules: Rules<'a>) -> Self {
        let (types, free, nodes) = Default::default();
        let with_parameters = |has: bool| file.types.iter().rev().filter(move |decl| decl.parameters.is_empty() != has);
        let program = Program { dialect: rules.dialect, numbers: rules.numbers, types, free, nodes, main: NodeId(0) };
        Elaborator {
            file,
            rules,
            out: Elaborated {
                program,
                diagnostics: Vec::new(),
                stand_ins: Vec::new(),
                unchecked: Vec::new(),
                used: FxHashSet::default(),
            },
            types: with_parameters(false).map(|decl| (decl.name.name.clone(), Lazy::Pending(decl))).collect(),
            predicates: with_parameters(false).map(|decl| (decl.name.name.clone(), Lazy::Pending(decl))).collect(),
            generic_types: with_parameters(true).map(|decl| (decl.name.name.clone(), decl)).collect(),
            records: Vec::new(),
            deduced_types: FxHashMap::default(),
            expanding: Vec::new(),
            type_names: Fresh::avoiding(file.types.iter().map(|decl| &decl.name.name)),
            branches: Vec::new(),
            facts: Vec::new(),
            generated: Vec::new(),
            expanded: Vec::new(),
            unchecked: Vec::new(),
            constants: file.constants.iter().rev().map(|decl| (decl.name.name.clone(), Lazy::Pending(decl))).collect(),
            constructors: FxHashMap::default(),
            declarations: file.nodes.iter().enumerate().rev().map(|(n, decl)| (decl.name.name.clone(), n)).collect(),
            templates: vec![Vec::new(); file.nodes.len()],
            instances: vec![Vec::new(); file.nodes.len()],
            callers: Vec::new(),
            underway: vec![0; file.nodes.len()],
            stateful: Vec::new(),
            node_names: Fresh::avoiding(file.nodes.iter().map(|decl| &decl.name.name)),
            sizes: Vec::new(),
            unrolled: Vec::new(),
            in_cycles: None,
            has_wrong_index: false,
            defaults: Vec::new(),
            positions: FxHashMap::default(),
        }
    }

    fn everything(&mut self) {
        let file = self.file;
        let constructors = file.types.iter().flat_map(|decl| match &decl.definition {
            ast::TypeDefinition::Enum(constructors) => constructors.as_slice(),
            _ => &[],
        });
        let repeated = [
            repeats(file.types.iter().map(|decl| &decl.name)),
            repeats(constructors.chain(file.constants.iter().map(|decl| &decl.name))),
            repeats(file.nodes.iter().map(|decl| &decl.name)),
            repeats(file.contracts.iter().map(|decl| &decl.name)),
        ];
        self.out.diagnostics.extend(repeated.into_iter().flatten());
        // Enumerations first: their constructors are names that the other declarations may use.
        let is_enum = |decl: &&ast::TypeDecl| matches!(decl.definition, ast::TypeDefinition::Enum(_));
        let plain = file.types.iter().filter(|decl| decl.parameters.is_empty());
        for decl in plain.clone().filter(is_enum).chain(plain.clone()) {
            let _ = self.named_type(&decl.name);
        }
        for decl in &file.constants {
            let _ = self.global_constant(&decl.name);
        }
        self.all_nodes();
        file.contracts.iter().for_each(|contract| self.check_contract(contract));
        plain.for_each(|decl| _ = self.named_predicate(&decl.name));
        self.drop_unused();
        self.check_sizes();
        if !self.out.is_rejected() {
            self.check_indices();
        }
        self.check_cycles();
        // A template or a contract that is used twice is at fault once.
        let mut seen = FxHashSet::default();
        self.out.diagnostics.retain(|found| seen.insert((found.span.start, found.message.clone())));
        self.out.diagnostics.sort_by_key(|found| (found.severity == Severity::Warning, found.span.start));
    }

    fn check_cycles(&mut self) {
        let (program, mut count) = (&self.out.program, 0);
        for of_node in cycles(program).chunk_by(|a, b| a.node == b.node) {
            let node = &program[of_node[0].node];
            let aggregates = node.vars.all().iter().filter(|var| !var.is_input() && var.ty.is_aggregate());
            let largest = aggregates.map(|var| var.ty.leaves()).max();
            self.unrolled.extend(largest.map(|_| node.span.start));
            for cycle in of_node {
                let places = || cycle.path.iter().map(|label| node.vars[label.var()].span);
                self.in_cycles.iter_mut().for_each(|it| it.extend(places().map(|span| span.start)));
                count += 1;
                let error = match count <= MOST_DIAGNOSTICS {
                    true => crate::cycle::report(program, cycle),
                    false => Diagnostic::error(last_place(node), cycle.summary(&node.vars)),
                };
                self.out.diagnostics.push(match largest {
                    Some(leaves) if leaves > MOST_UNROLLED => error.note(format!(
                        "an array of more than {MOST_UNROLLED} scalars counts as one stream, whichever element is read"
                    )),
                    _ => error,
                });
            }
        }
    }

    fn check_sizes(&mut self) {
        let program = &self.out.program;
        let mut depths = Vec::new();
        for (id, operators) in program.node_ids().zip(program.operators()) {
            let (node, mut depth) = (&program[id], 1);
            node.for_each_call(|call| depth = depth.max(depths[call.node.index()] + 1));
            depths.push(depth);
            let is_too_slow =
                |var: &sheen_language::Var| node.vars.ancestry(var.clock).nth(limits::CLOCK_DEPTH).is_some();
            let excess = match () {
                _ if node.vars.all().iter().any(is_too_slow) => {
                    format!("nests clocks more than {} deep", limits::CLOCK_DEPTH)
                }
                _ if operators > limits::OPERATORS => format!("comes to more than {} operators", limits::OPERATORS),
                _ if depth > limits::NESTING => format!("nests calls more than {} deep", limits::NESTING),
                _ => continue,
            };
            let error = Diagnostic::error(node.span, format!("`{}` {excess}", node.name));
            self.out.diagnostics.push(match operators > limits::OPERATORS {
                true => error
                    .note("each call, each definition by index and each large array counts for all that it expands to"),
                false => error,
            });
            return;
        }
    }

    /// An empty scope in the module of the declaration that has this unique name.
    fn home(&self, sort: Sort, name: &Ident) -> Scope<'a> {
        Scope::of(self.rules.modules.home(sort, &name.name))
    }

    /// The unique name of the declaration that `name` would mean in `scope`.
    fn global(&self, scope: &Scope, sort: Sort, name: &Ident) -> Option<Ident> {
        self.rules.modules.resolve(scope.module, sort, name, scope.node.span)
    }

    /// Records a failure, and goes on without the result.
    fn report<T>(&mut self, result: Res<T>) -> Option<T> {
        result.map_err(|failure| self.out.diagnostics.extend(failure.0.map(|error| *error))).ok()
    }

    /// The `known` names that a misspelt one in `scope` is compared with: none, once there are more errors than are shown.
    fn worth_guessing<I: Iterator>(&self, scope: &Scope, known: I) -> std::iter::Take<I> {
        known.take(if self.out.diagnostics.len() + scope.errors.len() < MOST_DIAGNOSTICS { usize::MAX } else { 0 })
    }

    /// `error`, or only a warning if the rules are lenient.
    fn unless_lenient(&self, mut error: Diagnostic) -> Diagnostic {
        if self.rules.lenient {
            error.severity = Severity::Warning;
        }
        error
    }

    fn int(&self) -> Type {
        self.rules.dialect.int(self.rules.numbers)
    }

    fn real(&self) -> Type {
        self.rules.dialect.real(self.rules.numbers)
    }

    fn literal(&self, text: &str, negated: bool, target: Option<&Type>, span: Span) -> Res<(Expr, Type)> {
        crate::literal(self.out.program.notation(), text, negated, target, span).map_err(|error| Failure(Some(error)))
    }

    /// A type as the program's author would write it.
    fn show(&self, ty: &Type) -> String {
        self.out.program.notation().ty(ty, None)
    }

    fn mismatch(&self, span: Span, found: &Type, expected: &Type) -> Diagnostic {
        let (found_text, name) = (self.show(found), self.show(expected));
        let error = Diagnostic::error(span, format!("expected `{name}`, found `{found_text}`"));
        match self.rules.dialect {
            _ if !(found.is_numeric() && expected.is_numeric()) => error,
            Dialect::Velus => error.help(format!("convert it: `(… : {name})`")),
            _ => error.help(format!("convert it: `{name}(…)`")),
        }
    }
}

/// A place that comes after the start of each equation of `node`, for an error that is only counted.
fn last_place(node: &Node) -> Span {
    node.body.last().and_then(|block| block.exprs().last()).map_or(node.span, |expr| expr.span)
}

/// An error for each name that an earlier one repeats.
fn repeats<'i>(names: impl Iterator<Item = &'i Ident>) -> Vec<Diagnostic> {
    let mut first = FxHashMap::default();
    let repeated = names.filter_map(|name| match first.entry(&name.name) {
        Entry::Occupied(earlier) => Some(declared_twice(name, *earlier.get())),
        Entry::Vacant(free) => {
            free.insert(name.span);
            None
        }
    });
    repeated.collect()
}

fn declared_twice(name: &Ident, first: Span) -> Diagnostic {
    Diagnostic::error(name.span, format!("`{}` is declared twice", name.name))
        .label(first, "first declared here")
        .help("rename one of the two")
}

/// "No such thing", with a guess at what was meant.
fn unknown<'n>(what: &str, name: &Ident, known: impl IntoIterator<Item = &'n Name>) -> Diagnostic {
    if let Some((_, field)) = name.name.split_once('.') {
        return Diagnostic::error(name.span, format!("no record has a field `{field}`"));
    }
    Diagnostic::unknown(name.span, what, &name.name, known.into_iter().map(Name::as_str))
}

fn circular(what: &str, name: &Ident) -> Diagnostic {
    Diagnostic::error(name.span, format!("the {what} `{}` is defined in terms of itself", name.name))
}

/// Runs a step of a recursion whose depth the program decides.
fn deeper<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, step)
}
