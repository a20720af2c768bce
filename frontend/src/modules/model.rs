//! The models of V6. An instance of one is a copy of its body, with a declaration for each argument.

use sheen_language::Name;

use crate::Diagnostic;
use crate::syntax::ast::{ConstDecl, Ident, Module, NodeDecl, StaticArg, StaticKind, TypeDecl, TypeDefinition};

/// `modules` without the models and with their instances; and for each, the names that stand for arguments.
pub(super) fn instantiate(modules: Vec<Module>, found: &mut Vec<Diagnostic>) -> (Vec<Module>, Vec<Vec<Name>>) {
    let (models, packages): (Vec<_>, Vec<_>) = modules.into_iter().partition(|module| !module.needs.is_empty());
    for Module { name, .. } in &models {
        if packages.iter().flat_map(|package| &package.instance_of).all(|(model, _)| model.name != name.name) {
            let message = format!("no package is an instance of `{}`, so it is not checked", name.name);
            found.push(Diagnostic::warning(name.span, message));
        }
    }
    let each = packages.into_iter().filter_map(|package| match &package.instance_of {
        None => Some((package, Vec::new())),
        Some((model, args)) => {
            let made = instance(&models, model, args).map_err(|error| found.push(*error)).ok()?;
            Some((Module { name: package.name, ..made }, args.iter().map(|(name, _)| name.name.clone()).collect()))
        }
    });
    each.unzip()
}

fn instance(models: &[Module], name: &Ident, args: &[(Ident, StaticArg)]) -> Result<Module, Box<Diagnostic>> {
    let error = |at: &Ident, message: String| Box::new(Diagnostic::error(at.span, message));
    let model = models.iter().find(|model| model.name.name == name.name);
    let mut made = model.ok_or_else(|| error(name, format!("there is no model `{}`", name.name)))?.clone();
    let mut needs = std::mem::take(&mut made.needs);
    made.body.nodes.iter_mut().for_each(|node| node.on_demand = true);
    for (given, arg) in args {
        let position = needs.iter().position(|need| need.name.name == given.name);
        let extra = || error(given, format!("`{}` has no other parameter `{}`", name.name, given.name));
        let (name, body) = (given.clone(), &mut made.body);
        match (needs.remove(position.ok_or_else(extra)?).kind, arg) {
            (StaticKind::Const(_), StaticArg::Expr(value)) => {
                body.constants.push(ConstDecl { name, ty: None, value: Some(value.clone()) })
            }
            (StaticKind::Type, _) if let Some(ty) = arg.as_type() => {
                body.types.push(TypeDecl { name, parameters: Vec::new(), definition: TypeDefinition::Alias(ty) })
            }
            (StaticKind::Node(..), _) if let alias @ Some(_) = arg.as_callee() => {
                body.nodes.push(NodeDecl { name, alias, on_demand: true, ..NodeDecl::default() })
            }
            (kind, _) => return Err(error(given, format!("`{}` must be given {}", given.name, kind.described()))),
        }
    }
    match needs.first() {
        Some(need) => Err(error(name, format!("`{}` also needs `{}`", name.name, need.name.name))),
        None => Ok(made),
    }
}
