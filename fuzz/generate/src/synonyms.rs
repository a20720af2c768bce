//! Names for types and for constants. They change no meaning, and a compiler must handle them all the same.

use std::cell::RefCell;
use std::sync::Arc;

use sheen_language::lustre::{Constant, Expr, ExprKind, Program};
use sheen_language::{Field, Fresh, Name, Range, Role, Type, TypeAlias, Value};

/// `program` with an alias for each type that `is_aliased`, and a declared constant for each literal that `is_declared`.
pub fn with_names(
    mut program: Program,
    is_aliased: impl Fn(&Type) -> bool,
    is_declared: impl Fn(&Value, &Type) -> bool,
) -> Program {
    let types = Vec::from_iter(program.types.iter().map(|ty| Name::from(ty.to_string())));
    let variables =
        program.nodes.iter().flat_map(|node| node.vars.all().iter().map(|var| &var.name).chain([&node.name]));
    let earlier =
        program.aliases().into_iter().map(|it| &it.name).chain(program.constants().into_iter().map(|it| &it.name));
    let fresh = Fresh::avoiding(program.global_names().chain(variables).chain(&types).chain(earlier));
    let namer = RefCell::new(Namer { fresh, aliases: Vec::new(), constants: Vec::new(), is_aliased, is_declared });
    program.retype(&|ty| match &ty {
        Type::Record(record) if record.name.is_some() => ty.with_fields(|it| Field {
            alias: it.alias.clone().or_else(|| namer.borrow_mut().alias(&it.ty, &it.range)),
            ..it.clone()
        }),
        _ => ty,
    });
    let mut namer = namer.into_inner();
    for node in &mut program.nodes {
        let unwritten =
            Vec::from_iter(node.aliases().map(|alias| alias.inner).chain(node.automata().map(|it| it.state)));
        for x in node.vars.ids().filter(|x| !unwritten.contains(x)) {
            let var = &mut node.vars[x];
            if var.alias.is_none() && !matches!(var.role, Role::Choice | Role::Ghost) {
                var.alias = namer.alias(&var.ty, &var.range);
            }
        }
        node.expand_exprs(|expr, list| namer.expr(expr, list));
    }
    program
}

struct Namer<A, D> {
    fresh: Fresh,
    aliases: Vec<Arc<TypeAlias>>,
    constants: Vec<Arc<Constant>>,
    is_aliased: A,
    is_declared: D,
}

impl<A: Fn(&Type) -> bool, D: Fn(&Value, &Type) -> bool> Namer<A, D> {
    /// The alias of `ty`, or else that of its elements.
    fn alias(&mut self, ty: &Type, range: &Option<Arc<Range>>) -> Option<Arc<TypeAlias>> {
        let inner = if let Type::Array(array) = ty { self.alias(&array.element, range) } else { None };
        if !(self.is_aliased)(ty) {
            return inner;
        }
        let position = self.aliases.iter().position(|it| it.ty == *ty && it.range == *range).unwrap_or_else(|| {
            let name = self.fresh.like(&format!("alias{}", self.aliases.len()));
            self.aliases.push(Arc::new(TypeAlias { name, ty: ty.clone(), range: range.clone(), alias: inner }));
            self.aliases.len() - 1
        });
        Some(Arc::clone(&self.aliases[position]))
    }

    fn expr(&mut self, mut expr: Expr, out: &mut Vec<Expr>) {
        expr.expand_children(|child, list| self.expr(child, list));
        if let ExprKind::Const(value, ty) = &expr.kind
            && value.is_defined()
            && (self.is_declared)(value, ty)
        {
            let position =
                self.constants.iter().position(|it| it.value == *value && it.ty == *ty).unwrap_or_else(|| {
                    let (name, alias) = (self.fresh.like(&format!("k{}", self.constants.len())), self.alias(ty, &None));
                    self.constants.push(Arc::new(Constant { name, value: value.clone(), ty: ty.clone(), alias }));
                    self.constants.len() - 1
                });
            expr.kind = ExprKind::Named(Arc::clone(&self.constants[position]));
        }
        out.push(expr);
    }
}
