//! That each variable has exactly one definition, which may come in pieces: `a[0] = …; a[1].x = …`.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use sheen_language::lustre::{Block, Equation, Expr, ExprKind, Misdefinition};
use sheen_language::{Dialect, Op, Role, Span, Type, Var, VarId};

use super::scope::{Binding, Pieces};
use super::{Elaborator, REPORTED, Res, Scope, fail};
use crate::Diagnostic;
use crate::syntax::ast::{self, Ident, Pattern, Selector};

impl Scope<'_> {
    /// The variable of this name, if an equation may define it.
    pub(super) fn definable(&self, name: &Ident) -> Res<VarId> {
        Ok(match self.names.get(&name.name) {
            Some(Binding::Var(x)) if !self.node.vars[*x].is_input() => *x,
            Some(Binding::Var(x)) => {
                let error =
                    Diagnostic::error(name.span, format!("`{}` is an input, so it cannot be defined", name.name));
                return fail(error.label(self.node.vars[*x].span, "declared here").help("define a new local variable"));
            }
            Some(Binding::Constant(_) | Binding::Missing) => {
                return fail(Diagnostic::error(name.span, format!("`{}` is a constant", name.name)));
            }
            Some(Binding::Untyped) => return Err(REPORTED),
            None => {
                let known = self.names.keys().take_while(|_| self.errors.len() < crate::MOST_DIAGNOSTICS);
                return fail(super::unknown("variable", name, known));
            }
        })
    }

    /// Takes away each `last` that a frame gave, and that nothing reads.
    fn drop_unread_lasts(&mut self) {
        let (declared, node) = (self.node.declarations(), &mut self.node);
        let mut read = FxHashSet::default();
        node.walk(&mut |expr| {
            read.extend(if let ExprKind::Last(x) = expr.kind { Some(declared[x.index()]) } else { None })
        });
        read.extend(
            node.blocks().flat_map(Block::defines).filter(|it| it.is_partial).map(|it| declared[it.var.index()]),
        );
        let is_unread = |x: &VarId| self.framed.contains(x) && !read.contains(x);
        node.retain(|block| !matches!(block, Block::Last(last) if is_unread(&last.var) && !last.first.has_call()));
    }

    /// The variable `x`; if it is defined piece by piece, its pieces put together.
    pub(super) fn read(&self, x: VarId, span: Span) -> Expr {
        let assembled =
            self.pieces.get(&x).and_then(|pieces| assemble(pieces, &self.node.vars[x].ty, &mut Vec::new(), span).ok());
        assembled.unwrap_or(ExprKind::Var(x).at(span))
    }
}

/// The part at `path` of a variable, from its pieces; or the path of a part that none of them covers.
pub(super) fn assemble(pieces: &Pieces, ty: &Type, path: &mut Vec<usize>, span: Span) -> Result<Expr, Vec<usize>> {
    match pieces.range(path.clone()..).next() {
        Some((found, &piece)) if found == path => Ok(ExprKind::Var(piece).at(span)),
        Some((found, _)) if found.starts_with(path) => {
            let parts = ty.parts().enumerate().map(|(position, part)| {
                path.push(position);
                let part = assemble(pieces, part, path, span);
                path.pop();
                part
            });
            Ok(ExprKind::Op(Op::Build, ty.clone(), parts.collect::<Result<_, _>>()?).at(span))
        }
        _ => Err(path.clone()),
    }
}

pub(super) fn defined_twice(name: &str, first: Span, second: Span) -> Diagnostic {
    let error = Diagnostic::error(second, format!("`{name}` is defined twice"));
    error.label(first, "first defined here").help("keep one of the two definitions")
}

impl<'a> Elaborator<'a> {
    /// Links the node, and checks that each variable has one definition.
    pub(super) fn check_definitions(&self, scope: &mut Scope) {
        scope.node.link();
        if !scope.framed.is_empty() {
            scope.drop_unread_lasts();
        }
        for (label, mistake) in if scope.is_damaged { Vec::new() } else { scope.node.misdefinitions() } {
            let (name, Var { span, ty, role, .. }) =
                (label.text(&scope.node.vars), scope.node.vars[label.var()].clone());
            scope.errors.push(match mistake {
                Misdefinition::Missing
                    if self.rules.dialect.traits().models && role == Role::Output && matches!(ty, Type::Array(_)) =>
                {
                    scope.node.push(Equation::define(label.var(), Expr::nil(&ty, span)));
                    Diagnostic::warning(span, format!("the array `{name}` has no equation, so it is nil"))
                }
                Misdefinition::Missing
                    if self.rules.dialect == Dialect::Kind2 && role == Role::Output && self.file.has_properties() =>
                {
                    scope.node.push(Equation::define(label.var(), Expr::nil(&ty, span)));
                    Diagnostic::warning(
                        span,
                        format!("`{name}` has no equation, so it is any value, and cannot be compiled"),
                    )
                    .note("Kind 2 takes it so up to version 2.3; later ones refuse it")
                }
                Misdefinition::Missing | Misdefinition::Input(_) => {
                    Diagnostic::error(span, format!("`{name}` has no equation"))
                        .help("define it, or remove its declaration")
                }
                Misdefinition::Twice(first, second) if first.start <= second.start => {
                    defined_twice(&name, first, second)
                }
                Misdefinition::Twice(second, first) => defined_twice(&name, first, second),
                Misdefinition::Partial(branch) => Diagnostic::error(
                    branch,
                    format!("`{name}` has no equation here, though it has one in another branch"),
                )
                .label(span, "declared here")
                .help(format!(
                    "define it here too, or let it keep its value, with `last {name} = …` beside its declaration"
                )),
            });
        }
    }

    /// Gives a variable to each piece that `blocks` define, outside of any branch, of a variable from `first` on. Adds the
    /// equations that put them together.
    pub(super) fn pieces(
        &mut self,
        scope: &mut Scope<'a>,
        blocks: &'a [ast::Block],
        first: usize,
    ) -> BTreeMap<VarId, Pieces> {
        let (mut all, errors) = (BTreeMap::<VarId, Pieces>::new(), scope.errors.len());
        for block in ast::walk(blocks, ast::Block::held) {
            let ast::Block::Equation(equation) = block else { continue };
            for pattern in equation.lhs.iter().filter(|pattern| !pattern.selectors.is_empty()) {
                let x = scope.definable(&pattern.var).ok().filter(|x| x.index() >= first);
                let Some(x) = x.filter(|_| self.indices(scope, pattern).is_none()) else { continue };
                let piece = self.piece(scope, (x, all.entry(x).or_default()), pattern);
                let piece = scope.report(piece);
                scope.targets.insert(pattern, piece);
            }
        }
        let is_sound = scope.errors.len() == errors && scope.sizes.is_empty();
        for (&x, pieces) in &all {
            let Var { name, ty, span, .. } = scope.node.vars[x].clone();
            let place = pieces.values().next().map_or(span, |&piece| scope.node.vars[piece].span);
            let whole = assemble(pieces, &ty, &mut Vec::new(), span).unwrap_or_else(|path| {
                let missing = path.into_iter().fold((name.to_string(), &ty), |(text, ty), position| {
                    (text + &ty.selector(position), ty.part(position).unwrap_or(ty))
                });
                scope
                    .errors
                    .extend(is_sound.then(|| Diagnostic::error(span, format!("`{}` has no equation", missing.0))));
                Expr::nil(&ty, span)
            });
            scope.node.push(Equation { span: place, ..Equation::define(x, whole) });
        }
        all
    }

    /// A new variable for the part of `x` that `pattern` selects.
    fn piece(&mut self, scope: &mut Scope<'a>, (x, pieces): (VarId, &mut Pieces), pattern: &'a Pattern) -> Res<VarId> {
        let (name, span) = (&pattern.var, pattern.var.span);
        let (mut ty, mut path, mut slice) = (scope.node.vars[x].ty.clone(), Vec::new(), None);
        for selector in &pattern.selectors {
            // After a slice, positions count within the slice.
            let within: Option<Vec<usize>> = slice.take();
            let viewed = within.as_ref().map_or(ty.clone(), |slice| ty.array(slice.len()));
            let mut positions = self.positions(scope, &viewed, span, selector)?;
            ty = viewed.part(positions[0]).cloned().ok_or(REPORTED)?;
            within.iter().for_each(|slice| positions.iter_mut().for_each(|position| *position = slice[*position]));
            if matches!(selector, Selector::Slice(..)) { slice = Some(positions) } else { path.push(positions[0]) }
        }
        let add =
            |scope: &mut Scope, ty: Type| scope.add(self.out.program.global_names(), &name.name, Role::Local, ty, span);
        let mut place = |scope: &mut Scope, path: Vec<usize>| {
            let inside = (0..path.len()).find_map(|length| pieces.get(&path[..length]));
            let around = pieces.range(path.clone()..).next().filter(|(other, _)| other.starts_with(&path));
            if let Some(&other) = inside.or(around.map(|(_, piece)| piece)) {
                return fail(defined_twice(&name.name, scope.node.vars[other].span, span));
            }
            let piece = add(scope, ty.clone());
            pieces.insert(path, piece);
            Ok(piece)
        };
        let Some(positions) = slice else { return place(scope, path) };
        let all = add(scope, ty.array(positions.len()));
        for (index, position) in positions.into_iter().enumerate() {
            let piece = place(scope, [path.as_slice(), &[position]].concat())?;
            let index = self.integer(index as i64, span);
            let element = ExprKind::Op(Op::Index, ty.clone(), vec![ExprKind::Var(all).at(span), index]);
            scope.node.push(Equation::define(piece, element.at(span)));
        }
        Ok(all)
    }
}
