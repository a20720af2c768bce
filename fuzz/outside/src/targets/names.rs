//! What a tool calls the names of a program. A name is kept if the tool takes it; any other gets one that nothing has.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use sheen_language::lustre::{Program, Spelling};
use sheen_language::{EnumType, Field, Fresh, Name, RecordType, Type, Var, Vars, join, template};

use super::description::Description;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Sort {
    Variable,
    Node,
    Type,
    Field,
    Constructor,
}

/// Every name in `program`, those of the main node first.
pub(super) fn all(program: &Program) -> Vec<(Sort, &Name)> {
    let mut names = Vec::new();
    for node in [&program[program.main]].into_iter().chain(&program.nodes) {
        names.extend(node.vars.all().iter().map(|var| (Sort::Variable, &var.name)).chain([(Sort::Node, &node.name)]));
    }
    // The states of an automaton are an enumeration that the program does not declare.
    let declared: FxHashSet<&Type> = program.types.iter().collect();
    let of_vars = program.nodes.iter().flat_map(|node| node.vars.all()).map(|var| &var.ty);
    for ty in program.types.iter().chain(of_vars.filter(|ty| matches!(ty, Type::Enum(_)) && !declared.contains(ty))) {
        match ty {
            Type::Enum(it) => {
                names.push((Sort::Type, &it.name));
                names.extend(it.constructors.iter().map(|name| (Sort::Constructor, name)));
            }
            Type::Record(it) if let Some(name) = &it.name => {
                names.push((Sort::Type, name));
                names.extend(it.fields.iter().map(|field| (Sort::Field, &field.name)));
            }
            _ => {}
        }
    }
    names
}

impl Description {
    /// `name` if the tool takes it, and else the nearest that has the right form.
    pub(super) fn preferred(&self, sort: Sort, name: &str) -> String {
        let (rules, mut name) = (&self.names, name.replace(|char: char| !char.is_ascii_alphanumeric(), "_"));
        if rules.single_underscores {
            name = join(name.split('_').filter(|part| !part.is_empty()), "_");
        }
        let is_cased = rules.lower_case || (rules.lower_case_types && !matches!(sort, Sort::Variable | Sort::Node));
        let is_capital = is_cased && sort == Sort::Constructor;
        if is_capital {
            name.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
        }
        let begins_well = name.starts_with(|first: char| match is_cased {
            true => {
                if is_capital {
                    first.is_ascii_uppercase()
                } else {
                    first.is_ascii_lowercase()
                }
            }
            false => !first.is_ascii_digit(),
        });
        match begins_well && !rules.reserved.contains(&name) {
            true => name,
            false => format!("{}{}{name}", if is_capital { 'V' } else { 'v' }, if name.is_empty() { "" } else { "_" }),
        }
    }
}

pub(super) struct Names<'d> {
    target: &'d Description,
    fresh: Fresh,
    given: FxHashMap<(Sort, Name), Name>,
    /// The declared types, as the tool knows them.
    types: FxHashMap<Type, Type>,
}

impl<'d> Names<'d> {
    pub fn of(target: &'d Description, program: &Program) -> Names<'d> {
        let (all, reserved) = (all(program), target.names.reserved.iter().map(Name::from).collect::<Vec<_>>());
        let fresh = Fresh::avoiding(all.iter().map(|(_, name)| *name).chain(&reserved));
        let mut names = Names { target, fresh, given: FxHashMap::default(), types: FxHashMap::default() };
        for (sort, name) in all {
            names.given.entry((sort, name.clone())).or_insert_with(|| match target.preferred(sort, name) {
                same if same == name.as_str() => name.clone(),
                other => names.fresh.like(&other),
            });
        }
        names.extend(program);
        names
    }

    /// Adds the names and the types that passes have made up since.
    pub fn extend(&mut self, program: &Program) {
        for (sort, name) in all(program) {
            let made_up = || self.fresh.like(&self.target.preferred(sort, name));
            self.given.entry((sort, name.clone())).or_insert_with(made_up);
        }
        let mut fields = FxHashMap::default();
        let states = program.nodes.iter().flat_map(|node| node.automata().map(|it| &node.vars[it.state].ty));
        for ty in program.types.iter().chain(states) {
            if !self.types.contains_key(ty) {
                let renamed = self.declared(ty, &mut fields);
                self.types.insert(ty.clone(), renamed);
            }
        }
    }

    /// `fields` has the names that `field-name` has given so far, by what went into it.
    fn declared(&mut self, ty: &Type, fields: &mut FxHashMap<(Name, Name), Name>) -> Type {
        match ty {
            Type::Enum(it) => Type::Enum(Arc::new(EnumType {
                name: self.get(Sort::Type, &it.name),
                constructors: it.constructors.iter().map(|name| self.get(Sort::Constructor, name)).collect(),
            })),
            Type::Record(it) if let Some(name) = &it.name => {
                let (record, spelling) =
                    (self.get(Sort::Type, name), self.target.spelling(Spelling::FieldName).unwrap_or(""));
                let owner = if spelling.contains("{record}") { record.clone() } else { Name::default() };
                let field = |field: &Field| {
                    let own = self.get(Sort::Field, &field.name);
                    let spelled = template::fill(spelling, &["record", "name"], &[&record, &own]);
                    let made_up = || if spelled == own.as_str() { own.clone() } else { self.fresh.like(&spelled) };
                    let name = fields.entry((owner.clone(), field.name.clone())).or_insert_with(made_up).clone();
                    Field { name, ty: self.ty(&field.ty), range: None, alias: None }
                };
                Type::Record(Arc::new(RecordType { fields: it.fields.iter().map(field).collect(), name: Some(record) }))
            }
            _ => ty.clone(),
        }
    }

    pub fn get(&self, sort: Sort, name: &Name) -> Name {
        self.given.get(&(sort, name.clone())).unwrap_or(name).clone()
    }

    /// `ty` under the names that the tool knows.
    pub fn ty(&self, ty: &Type) -> Type {
        match ty {
            Type::Array(array) => self.ty(&array.element).array(array.size),
            Type::Record(tuple) if tuple.name.is_none() => {
                Type::tuple(tuple.fields.iter().map(|field| (self.ty(&field.ty), None)))
            }
            _ => self.types.get(ty).unwrap_or(ty).clone(),
        }
    }

    /// The whole of `program`, likewise.
    pub fn program(&self, mut program: Program) -> Program {
        program.change_types(|ty| self.ty(ty));
        for node in &mut program.nodes {
            node.name = self.get(Sort::Node, &node.name);
            node.vars.ids().for_each(|x| node.vars[x].name = self.get(Sort::Variable, &node.vars[x].name));
        }
        program
    }

    /// The inputs and the outputs among `vars`, likewise.
    pub fn interface(&self, vars: &Vars) -> Vars {
        let renamed =
            |var: &Var| Var { name: self.get(Sort::Variable, &var.name), ty: self.ty(&var.ty), ..var.clone() };
        vars.interface().iter().map(renamed).collect()
    }
}
