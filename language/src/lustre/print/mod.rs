//! Programs as text: for Sheen, text that means the same when it is read back; or in the syntax of another tool.
//!
//! One printer serves both. It asks a [`Notation`] how each construct is [spelled](Spelling).

mod block;
mod call;
mod declaration;
mod expr;
mod node;
mod notation;
mod operator;
mod spelling;
mod style;

use std::fmt;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use notation::{Notation, Piece};
pub use spelling::{Spelling, Spellings};
pub use style::{MergeStyle, Style};

use super::{Constant, Expr, NodeId, Program};
use crate::{Name, Tag, Type, TypeAlias, VarId, Vars, join};

/// The keywords that may be names, and that an operand follows without parentheses.
const PREFIXES: [&str; 13] = [
    "pre", "current", "case", "lnot", "real", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64",
];

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.print(Style::default()))
    }
}

impl Program {
    /// The notation of its dialect, in the default style.
    pub fn notation(&self) -> Notation<'static> {
        Notation::new(self.dialect, self.numbers)
    }

    /// The text of an expression of `node`.
    pub fn print_expr(&self, node: NodeId, expr: &Expr, style: Style) -> String {
        Printer::new(self, &self[node].vars, Notation { style, ..self.notation() }).expr(expr).text
    }

    /// Its text, which begins with a comment that states the dialect.
    pub fn print(&self, style: Style) -> String {
        self.write(Notation { style, ..self.notation() })
    }

    /// Its text for a tool that takes its constructs and its names.
    pub fn spell(&self, spellings: &Spellings) -> String {
        self.write(Notation { foreign: Some(spellings), ..self.notation() })
    }

    fn write(&self, notation: Notation) -> String {
        let constants = if notation.spells(Spelling::Constant) { self.constants() } else { Vec::new() };
        let globals: FxHashSet<&Name> = self.global_names().chain(constants.iter().map(|it| &it.name)).collect();
        // Unless it is marked, the main node is the last.
        let goes_last = |id: &NodeId| *id == self.main && !self[*id].marked_main;
        let (mut nodes, mut reached) = (Vec::new(), Vec::new());
        for id in self.node_ids().filter(|id| !goes_last(id)).chain(self.node_ids().filter(goes_last)) {
            let names = self[id].vars.all().iter().map(|var| &var.name);
            let hidden = names.filter(|name| notation.foreign.is_none() && globals.contains(name)).collect();
            let mut printer =
                Printer { reached, hidden, constants: &constants, ..Printer::new(self, &self[id].vars, notation) };
            nodes.push(printer.node(&self[id]));
            reached = printer.reached;
        }
        let constant = |Constant { name, value, ty, alias }: &Constant| {
            notation.fill(
                Spelling::Constant,
                &[name, &notation.aliased(ty, None, alias.as_deref()), &notation.literal(value, ty)],
            )
        };
        let reached = reached.iter().enumerate().map(|(position, (text, ty))| {
            notation.fill(Spelling::Constant, &[&self.reaching_name(position), &notation.ty(ty, None), text])
        });
        let free =
            self.free.iter().map(|it| format!("const {}: {};", it.name, notation.ty(&it.ty, it.range.as_deref())));
        let (types, aliases) = self.definitions(notation);
        let named = aliases.into_iter().chain(constants.iter().map(|it| constant(it))).chain(reached).collect();
        let (before, after): (Vec<String>, _) =
            if notation.style.declarations { (nodes, named) } else { (named, nodes) };
        let parts = std::iter::once(notation.heading()).chain(types).chain(free).chain(before).chain(after);
        join(parts.filter(|part| !part.is_empty()), "\n\n") + "\n"
    }

    /// The declarations of its types, each after the aliases that it is written with; and those of the other aliases.
    fn definitions(&self, notation: Notation) -> (Vec<String>, Vec<String>) {
        let aliases = if notation.spells(Spelling::Alias) { self.aliases() } else { Vec::new() };
        let positions: FxHashMap<&Name, usize> = aliases.iter().map(|alias| &alias.name).zip(0..).collect();
        let mut lines = aliases.iter().map(|TypeAlias { name, ty, range, alias }| {
            notation.fill(Spelling::Alias, &[name, &notation.aliased(ty, range.as_deref(), alias.as_deref())])
        });
        let (mut types, mut written) = (Vec::new(), 0);
        for ty in &self.types {
            let needed = ty.fields().iter().filter_map(|field| positions.get(&field.alias.as_ref()?.name)).max();
            let more = needed.map_or(0, |last| (last + 1).saturating_sub(written));
            types.extend(lines.by_ref().take(more).chain([notation.definition(ty)]));
            written += more;
        }
        (types, lines.collect())
    }

    /// The name of the constant at `position` among those that reach what a variable hides.
    fn reaching_name(&self, position: usize) -> String {
        let variables = self.nodes.iter().flat_map(|node| node.vars.all()).map(|var| &var.name);
        let taken = variables.chain(self.global_names()).chain(self.constants().into_iter().map(|it| &it.name));
        let primes = taken.filter(|name| name.starts_with('K')).map(|name| name.len()).max().unwrap_or(0);
        format!("K{}{position}", "_".repeat(primes))
    }
}

/// What prints one node.
struct Printer<'p> {
    program: &'p Program,
    vars: &'p Vars,
    notation: Notation<'p>,
    /// The names of the enclosing loops' variables, outermost first.
    binders: Vec<Name>,
    /// Names that no variable and none of the `constants` has, for the variables of loops.
    spare: Vec<Name>,
    constants: &'p [&'p Arc<Constant>],
    /// The constructors and the constants that a variable hides.
    hidden: Vec<&'p Name>,
    /// The constants that are to be declared to reach those, each as its text.
    reached: Vec<(String, Type)>,
    /// The variables that have a `clock-type`.
    tested: FxHashSet<VarId>,
    /// The first value of each `last`, where that is a part of the declaration.
    firsts: FxHashMap<VarId, &'p Expr>,
    /// Whether the context fixes the clock of the expression being printed, so that `when`s can be inferred.
    clock_is_known: bool,
    /// The test of the innermost branch of a `merge` that is being printed.
    branch: Option<(VarId, Tag)>,
    /// Whether a keyword that begins an expression is a name here. What follows it then tells the two apart.
    has_keyword_name: bool,
}

impl<'p> Printer<'p> {
    fn new(program: &'p Program, vars: &'p Vars, notation: Notation<'p>) -> Self {
        let mut names = vars.all().iter().map(|var| &var.name).chain(program.global_names());
        let has_keyword_name = notation.foreign.is_none() && names.any(|name| PREFIXES.contains(&name.as_str()));
        let (binders, spare, hidden, reached, tested, firsts, branch) = Default::default();
        Printer {
            program,
            vars,
            notation,
            binders,
            spare,
            constants: &[],
            hidden,
            reached,
            tested,
            firsts,
            clock_is_known: true,
            branch,
            has_keyword_name,
        }
    }

    fn name(&self, x: VarId) -> &'p str {
        &self.vars[x].name
    }
}
