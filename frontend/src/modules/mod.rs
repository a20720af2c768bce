//! The modules of Heptagon and LustreC, and the packages of V6.
//!
//! Their declarations are put in one [`File`], each under a name that no other has: its own if that is free, and else
//! `Module__name`. What they mention stays as it is written, and [`Modules::resolve`] says what it means there.

pub(crate) mod library;
mod model;

use rustc_hash::FxHashMap;
use sheen_language::external::Qualified;
use sheen_language::{Fresh, Name, Span};

use crate::Diagnostic;
use crate::syntax::ast::{File, Ident, Module, TypeDefinition};

/// The things that may have the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Type,
    /// A constant or a constructor.
    Value,
    Node,
}

/// What the names of each module mean. The first is the program's own file. If there is none, each name means itself.
#[derive(Default)]
pub(crate) struct Modules {
    spaces: Vec<Space>,
    named: FxHashMap<Name, usize>,
    /// For each declaration, the module that its text is read in.
    homes: FxHashMap<(Sort, Name), usize>,
    /// Whether a declaration hides that of an opened module only from its end on.
    is_ordered: bool,
}

#[derive(Default)]
struct Space {
    opens: Vec<usize>,
    names: FxHashMap<(Sort, Name), Entry>,
}

#[derive(Clone)]
struct Entry {
    unique: Ident,
    is_provided: bool,
}

impl File {
    /// Each name that it declares, with that of its declaration: for a constructor, its type.
    fn declared(&mut self) -> Vec<(Sort, Name, &mut Ident)> {
        let mut names = Vec::new();
        for decl in &mut self.types {
            if let TypeDefinition::Enum(constructors) = &mut decl.definition {
                names.extend(constructors.iter_mut().map(|it| (Sort::Value, decl.name.name.clone(), it)));
            }
            names.push((Sort::Type, decl.name.name.clone(), &mut decl.name));
        }
        names.extend(self.constants.iter_mut().map(|decl| (Sort::Value, decl.name.name.clone(), &mut decl.name)));
        names.extend(self.nodes.iter_mut().map(|decl| (Sort::Node, decl.name.name.clone(), &mut decl.name)));
        names
    }

    fn append(&mut self, other: File) {
        self.types.extend(other.types);
        self.constants.extend(other.constants);
        self.nodes.extend(other.nodes);
        self.contracts.extend(other.contracts);
    }
}

impl Modules {
    /// Puts `modules` together. The nodes of the first come last.
    pub fn link(modules: Vec<Module>, is_ordered: bool, found: &mut Vec<Diagnostic>) -> (File, Modules) {
        let (mut modules, arguments) = model::instantiate(modules, found);
        let mut linked = Modules { is_ordered, ..Modules::default() };
        for (position, module) in modules.iter().enumerate() {
            if let Some(first) = linked.named.insert(module.name.name.clone(), position) {
                let error = Diagnostic::error(module.name.span, format!("`{}` is declared twice", module.name.name));
                found.push(error.label(modules[first].name.span, "first declared here"));
            }
        }
        let written: Vec<Name> =
            modules.iter_mut().flat_map(|it| it.body.declared()).map(|(.., name)| name.name.clone()).collect();
        let mut fresh = Fresh::avoiding(&written);
        for (position, module) in modules.iter_mut().enumerate() {
            linked.add(module, &arguments[position], &mut fresh, found);
        }
        let mut file = File::default();
        modules.rotate_left(1);
        modules.into_iter().for_each(|module| file.append(module.body));
        (file, linked)
    }

    /// Renames the declarations of `module`. The `arguments` of a model are read in the program's own file.
    fn add(&mut self, module: &mut Module, arguments: &[Name], fresh: &mut Fresh, found: &mut Vec<Diagnostic>) {
        let (position, mut space) = (self.spaces.len(), Space::default());
        for opened in &module.opens {
            match self.named.get(&opened.name) {
                Some(&other) => space.opens.push(other),
                None => found.push(Diagnostic::error(opened.span, format!("there is no package `{}`", opened.name))),
            }
        }
        let provides = |name: &Name| module.provides.as_ref().is_none_or(|all| all.iter().any(|it| it.name == *name));
        let types = module.body.types.clone();
        for (sort, owner, name) in module.body.declared() {
            let is_provided = provides(&owner);
            let home = if arguments.contains(&name.name) { 0 } else { position };
            let entry = space.names.entry((sort, name.name.clone())).or_insert_with(|| {
                let mut unique = name.clone();
                if self.homes.contains_key(&(sort, name.name.clone())) {
                    let prefix = module.name.name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
                    unique.name = fresh.like(&format!("{prefix}__{}", name.name));
                }
                self.homes.insert((sort, unique.name.clone()), home);
                Entry { unique, is_provided }
            });
            name.name = entry.unique.name.clone();
        }
        for decl in &types {
            let TypeDefinition::Record(fields) = &decl.definition else { continue };
            let record = space.names[&(Sort::Type, decl.name.name.clone())].clone();
            space.names.extend(fields.iter().map(|(field, ..)| ((Sort::Type, field.of_field().name), record.clone())));
        }
        for name in module.provides.iter().flatten() {
            if [Sort::Type, Sort::Value, Sort::Node]
                .iter()
                .all(|&it| !space.names.contains_key(&(it, name.name.clone())))
            {
                found
                    .push(Diagnostic::error(name.span, format!("`{}` is provided, and is not in the body", name.name)));
            }
        }
        self.spaces.push(space);
    }

    /// The module of each declaration, and its name there.
    pub fn qualified(&self) -> Qualified {
        let mut all = Qualified::default();
        for (module, &position) in &self.named {
            for ((sort, own), Entry { unique, .. }) in &self.spaces[position].names {
                let names = match sort {
                    // A field stands for its record.
                    Sort::Type if !unique.name.contains(own.as_str()) => continue,
                    Sort::Type => &mut all.types,
                    Sort::Value => &mut all.values,
                    Sort::Node => &mut all.nodes,
                };
                names.insert(unique.name.clone(), [module.clone(), own.clone()]);
            }
        }
        all
    }

    /// The module of the declaration that has this unique name.
    pub fn home(&self, sort: Sort, name: &Name) -> usize {
        self.homes.get(&(sort, name.clone())).copied().unwrap_or(0)
    }

    /// The unique name of what `name` means in `module`, within the node that is declared at `within`.
    pub fn resolve(&self, module: usize, sort: Sort, name: &Ident, within: Span) -> Option<Ident> {
        let Some(space) = self.spaces.get(module) else { return Some(name.clone()) };
        let of = |other: usize, bare: &str| {
            self.spaces[other].names.get(&(sort, bare.into())).filter(|entry| entry.is_provided || other == module)
        };
        let entry = match name.name.split_once("::") {
            Some((qualifier, bare)) => of(*self.named.get(qualifier)?, bare),
            None => {
                let own = of(module, &name.name);
                let precedes = |start: u32| start <= name.span.start && start != within.start;
                own.filter(|entry| !self.is_ordered || precedes(entry.unique.span.start))
                    .or_else(|| space.opens.iter().rev().find_map(|&opened| of(opened, &name.name)))
                    .or(own)
            }
        };
        entry.map(|entry| Ident { name: entry.unique.name.clone(), span: name.span })
    }
}
