//! The tree to code: names are resolved, and what was left out is inferred.

mod dataflow;
mod expr;
mod imperative;
mod kernel;
mod lustre;
mod scope;
mod types;

use rustc_hash::FxHashMap;
use sheen_backend::{Code, Language, obc, stc};
use sheen_frontend::Diagnostic;
use sheen_language::external::External;
use sheen_language::lustre::{FreeConstant, NodeId, Notation};
use sheen_language::{Name, Span, Vars, limits};
use sheen_normalize::nlustre;

use crate::{Places, Res, fail, tree};
pub(crate) use lustre::PROPERTIES;
use scope::Scope;
use types::Types;

/// What the nodes of a program may mention.
struct Globals {
    language: Language,
    types: Types,
    constants: Vec<FreeConstant>,
    /// The nodes so far.
    nodes: Vec<Callee>,
    named: FxHashMap<Name, NodeId>,
    externals: FxHashMap<Name, External>,
}

/// A node, as its callers see it.
struct Callee {
    interface: Vars,
    /// How large it is once its calls are expanded, and how deep they go.
    size: u64,
    depth: usize,
}

/// The code is well-typed. Its clocks, its definitions and its causality are still to be checked.
pub(crate) fn program(tree: &tree::Program, language: Language, notation: Notation<'static>) -> Res<(Code, Places)> {
    let (constants, nodes, named, externals) = Default::default();
    let mut globals =
        Globals { language, types: Types::new(notation, &tree.types)?, constants, nodes, named, externals };
    for constant in &tree.constants {
        let (name, ty, range) = (constant.name.it.clone(), globals.types.of_var(constant)?, types::range(constant)?);
        globals.constants.push(FreeConstant { name, ty, range });
    }
    let (types, main, mut places) = (globals.types.declared.clone(), NodeId(0), Places::default());
    let mut code = match language {
        Language::Lustre => {
            let (dialect, numbers, free) = (notation.dialect, notation.numbers, globals.constants.clone());
            let nodes = globals.each(tree, &mut places, lustre::node)?;
            Code::Lustre(sheen_language::lustre::Program { dialect, numbers, types, free, nodes, main })
        }
        Language::Nlustre => Code::Nlustre(nlustre::Program {
            notation,
            types,
            nodes: globals.each(tree, &mut places, dataflow::node)?,
            main,
        }),
        Language::Stc => Code::Stc(stc::Program {
            notation,
            types,
            systems: globals.each(tree, &mut places, dataflow::system)?,
            main,
        }),
        Language::Obc => Code::Obc(obc::Program {
            notation,
            types,
            classes: globals.each(tree, &mut places, imperative::class)?,
            main,
        }),
        Language::C => return fail(Span::default(), "Sheen does not read C"),
    };
    match tree.main.as_ref().or(tree.nodes.iter().rfind(|node| !node.imported).map(|node| &node.name)) {
        Some(main) if code.choose_main(&main.it) => Ok((code, places)),
        Some(main) => Err(unknown("node", main, globals.named.keys())),
        None => fail(Span::default(), format!("there is no {} in this file", noun(language))),
    }
}

/// What a node is called in `language`.
fn noun(language: Language) -> &'static str {
    match language {
        Language::Stc => "system",
        Language::Obc => "class",
        _ => "node",
    }
}

fn unknown<'n>(what: &str, name: &tree::Name, known: impl IntoIterator<Item = &'n Name>) -> Box<Diagnostic> {
    Box::new(Diagnostic::unknown(name.span, what, &name.it, known.into_iter().map(Name::as_str)))
}

/// Adds `name` to `table`, which must not have it.
fn declare<T>(table: &mut FxHashMap<Name, T>, name: &tree::Name, meaning: T) -> Res<()> {
    let twice = || format!("`{}` is declared twice", name.it);
    table.insert(name.it.clone(), meaning).map_or(Ok(()), |_| fail(name.span, twice()))
}

impl Globals {
    /// What `resolve` makes of each node.
    fn each<T>(
        &mut self,
        tree: &tree::Program,
        places: &mut Places,
        resolve: fn(&mut Scope, &tree::Node) -> Res<T>,
    ) -> Res<Vec<T>> {
        let mut all = Vec::new();
        for node in &tree.nodes {
            let (name, span) = (&node.name.it, node.name.span);
            // A tree has no places, so its errors say where they are.
            let within = |mut error: Box<Diagnostic>| {
                if error.span.end == 0 {
                    error.message = format!("in `{name}`, {}", error.message);
                }
                error
            };
            let mut scope = Scope::new(self, node).map_err(within)?;
            if node.imported && self.language != Language::Lustre {
                let function = scope.external(&node.name)?;
                declare(&mut self.externals, &node.name, function)?;
                continue;
            }
            let interface = scope.vars.interface().iter().cloned().collect();
            all.push(resolve(&mut scope, node).map_err(within)?);
            let (size, depth) = (scope.size, scope.depth + 1);
            if self.language != Language::Lustre && (size > limits::OPERATORS || depth > limits::NESTING) {
                let (most, deepest) = (limits::OPERATORS, limits::NESTING);
                return fail(
                    span,
                    format!("`{name}` comes to more than {most} operators, or {deepest} levels of calls"),
                );
            }
            places.0.insert(name.clone(), scope.places);
            declare(&mut self.named, &node.name, NodeId(self.nodes.len() as u32))?;
            self.nodes.push(Callee { interface, size, depth });
        }
        Ok(all)
    }
}
