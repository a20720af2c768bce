//! What can be called, or passed to an iterator: a node, a predefined operator, or an iteration of one of those.

use sheen_language::lustre::{Activation, Expr, ExprKind, NodeId};
use sheen_language::{Cases, Name, Op, Span, Type, counted};

use super::Actual;
use super::iterate::Iteration;
use crate::Diagnostic;
use crate::elaborate::expr::{Typed, nils};
use crate::elaborate::scope::Binding;
use crate::elaborate::types::bounded;
use crate::elaborate::{Elaborator, REPORTED, Res, Scope, deeper, fail, unknown};
use crate::modules::Sort;
use crate::syntax::ast::{Callee, Ident, StaticArg};
use crate::syntax::parser::binary;

#[derive(Clone, PartialEq)]
pub enum Operator {
    /// The declaration at this position, as it is named here.
    Declared(usize, Ident, Vec<Actual>),
    /// With its spelling, and the type of its operands if that says which.
    Predefined(Predefined, Ident, Option<Type>),
    Iterated(Box<Iteration>),
    /// `boolred<<i, j, n>>`: whether from `i` to `j` of `n` booleans are true.
    Between(Ident, [i64; 3]),
    /// `condact<<f, defaults>>`.
    Activated(Box<Operator>, Vec<Expr>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Predefined {
    Op(Op),
    If,
    Pre,
    Fby,
    Arrow,
    ToInt,
    ToReal,
}

/// The names of the inputs with their types, and the names of the outputs if they have some.
type Interface = (Vec<(Name, Type)>, Vec<Name>);

/// The operator that is written `word`, or that has this name in V6's package `Lustre`.
fn predefined(word: &str) -> Option<Predefined> {
    let spellings = [("plus", "+"), ("minus", "-"), ("times", "*"), ("slash", "/"), ("impl", "=>"), ("eq", "=")];
    let orders = [("neq", "<>"), ("lt", "<"), ("lte", "<="), ("gt", ">"), ("gte", ">=")];
    let sign = spellings.iter().chain(&orders).find(|(name, _)| *name == word).map_or(word, |(_, sign)| sign);
    Some(match sign {
        "if" => Predefined::If,
        "pre" => Predefined::Pre,
        "fby" => Predefined::Fby,
        "->" | "arrow" => Predefined::Arrow,
        "real2int" => Predefined::ToInt,
        "int2real" => Predefined::ToReal,
        "not" => Predefined::Op(Op::Not),
        "lnot" => Predefined::Op(Op::BitNot),
        "uminus" => Predefined::Op(Op::Neg),
        "diese" => Predefined::Op(Op::AtMostOne),
        "nor" => Predefined::Op(Op::Nor),
        _ => Predefined::Op(binary(sign)?.0),
    })
}

impl Operator {
    pub fn name(&self) -> &Ident {
        match self {
            Operator::Declared(_, name, _) | Operator::Predefined(_, name, _) | Operator::Between(name, _) => name,
            Operator::Iterated(iteration) => &iteration.name,
            Operator::Activated(inner, _) => inner.name(),
        }
    }
}

impl<'a> Elaborator<'a> {
    /// What `callee` stands for in `scope`: a parameter, a declaration, an alias of one, or else what is predefined.
    pub fn operator_named(&mut self, scope: &mut Scope<'a>, callee: &Callee) -> Res<Operator> {
        let Callee { name, statics } = callee;
        if let Some(operator) = scope.nodes.get(&name.name).filter(|_| statics.is_empty()) {
            return Ok(operator.clone());
        }
        if let Some(Binding::Missing) = scope.names.get(&name.name) {
            return self.name(scope, name).and(Err(REPORTED));
        }
        let declared = self.global(scope, Sort::Node, name).and_then(|unique| self.declarations.get(&unique.name));
        let Some(&position) = declared else { return self.undeclared(scope, callee) };
        let decl = &self.file.nodes[position];
        let actuals = self.actuals(scope, decl, callee)?;
        let Some(alias) = &decl.alias else { return Ok(Operator::Declared(position, name.clone(), actuals)) };
        let inner = &mut self.scope_of(decl);
        inner.bind(&decl.statics, &actuals);
        self.within(position, name, |this| this.operator_named(inner, alias))
    }

    fn undeclared(&mut self, scope: &mut Scope<'a>, callee: &Callee) -> Res<Operator> {
        let (name, statics) = (&callee.name, &callee.statics[..]);
        let qualified = name.name.strip_prefix("Lustre::");
        let word = qualified.unwrap_or(&name.name);
        // Of its package `Lustre`, V6 knows the two conversions by their names alone.
        let is_conversion = matches!(word, "int2real" | "real2int") && self.rules.dialect.traits().recursion;
        let is_named = qualified.is_some() || is_conversion;
        let is_spelled = binary(word).is_some() || matches!(word, "if" | "not" | "lnot" | "pre" | "fby" | "->");
        let typed = |prefix, ty| Some((predefined(word.strip_prefix(prefix)?)?, Some(ty)));
        let found = predefined(word)
            .map(|it| (it, None))
            .or_else(|| typed('i', self.int()))
            .or_else(|| typed('r', self.real()));
        match (word, statics, found) {
            (_, [], Some((kind, ty))) if is_named || is_spelled => Ok(Operator::Predefined(kind, name.clone(), ty)),
            ("map" | "red" | "fill" | "fillred", [node, StaticArg::Expr(size)], _)
                if let Some(node) = node.as_callee() =>
            {
                let (inner, sizes) = (deeper(|| self.operator_named(scope, &node))?, vec![self.size(scope, size)?]);
                Ok(Operator::Iterated(Box::new(Iteration::of_v6(Ident::new(word, name.span), inner, sizes))))
            }
            ("boolred", [StaticArg::Expr(least), StaticArg::Expr(most), StaticArg::Expr(size)], _) => {
                let size = self.size(scope, size)?.min(i32::MAX as usize) as i64;
                let mut count = |expr| {
                    let number = self.static_integer(scope, expr)?.clamp((-1).into(), (size + 1).into());
                    Res::Ok(i64::try_from(number).unwrap_or_default())
                };
                Ok(Operator::Between(Ident::new(word, name.span), [count(least)?, count(most)?, size]))
            }
            ("condact", [node, StaticArg::Expr(defaults)], _) if let Some(node) = node.as_callee() => {
                let (inner, defaults) = (deeper(|| self.operator_named(scope, &node))?, self.expr(scope, defaults)?);
                let constant =
                    |(expr, ty): (&Expr, Type)| Ok(ExprKind::Const(self.static_value(scope, expr)?, ty).at(expr.span));
                let defaults = defaults.exprs.iter().zip(defaults.types).map(constant).collect::<Res<_>>()?;
                Ok(Operator::Activated(Box::new(inner), defaults))
            }
            ("map" | "red" | "fill" | "fillred" | "boolred" | "condact", [_, ..], _) => {
                let form = match word {
                    "boolred" => "least, most, size",
                    "condact" => "node, defaults",
                    _ => "node, size",
                };
                fail(Diagnostic::error(name.span, format!("this is written `{word}<<{form}>>`")))
            }
            _ => fail(unknown("node", name, self.worth_guessing(scope, self.declarations.keys()))),
        }
    }

    /// What `operator` takes when no call says. Numbers are then integers.
    pub fn interface(&mut self, operator: &Operator) -> Res<Interface> {
        let unnamed = |types: Vec<Type>| (types.into_iter().map(|ty| ("x".into(), ty)).collect(), Vec::new());
        Ok(match operator {
            Operator::Declared(position, name, actuals) => {
                let node = self.called(&mut Scope::default(), (*position, name, actuals), &Typed::default())?;
                let vars = &self.out.program[node].vars;
                let inputs = vars.inputs().iter().map(|var| (var.name.clone(), var.ty.clone())).collect();
                (inputs, vars.outputs().iter().map(|var| var.name.clone()).collect())
            }
            Operator::Predefined(kind, name, ty) => {
                let is_bitwise = name.name.starts_with('l');
                let ty = ty.clone().unwrap_or_else(|| match kind {
                    Predefined::Op(Op::And | Op::Or | Op::Xor) if is_bitwise => self.int(),
                    Predefined::Op(Op::And | Op::Or | Op::Xor | Op::Not | Op::Implies | Op::AtMostOne | Op::Nor) => {
                        Type::Bool
                    }
                    Predefined::ToInt => self.real(),
                    _ => self.int(),
                });
                let count = kind.arity().unwrap_or(2);
                let condition = (*kind == Predefined::If).then_some(Type::Bool);
                unnamed(condition.into_iter().chain(std::iter::repeat(ty)).take(count).collect())
            }
            Operator::Iterated(iteration) => {
                let (mut inputs, outputs) = deeper(|| self.interface(&iteration.inner))?;
                for (_, ty) in inputs.iter_mut().skip(usize::from(iteration.form.accumulator.is_some())) {
                    *ty = bounded(ty.array(iteration.form.sizes[0]), iteration.name.span)?;
                }
                (inputs, outputs)
            }
            Operator::Between(name, [.., size]) => unnamed(vec![bounded(Type::Bool.array(*size as usize), name.span)?]),
            Operator::Activated(inner, _) => {
                let (inputs, outputs) = deeper(|| self.interface(inner))?;
                ([vec![("active".into(), Type::Bool)], inputs].concat(), outputs)
            }
        })
    }

    /// The node that computes `operator` on these arguments.
    pub fn node_for(&mut self, scope: &mut Scope<'a>, operator: &Operator, args: &Typed, span: Span) -> Res<NodeId> {
        if let Operator::Declared(position, name, actuals) = operator {
            let node = self.called(scope, (*position, name, actuals), args)?;
            return self.check_arguments(scope, node, args, span).map(|()| node);
        }
        if let Some((.., node)) =
            self.expanded.iter().find(|(known, types, _)| known == operator && *types == args.types)
        {
            return Ok(*node);
        }
        let stem = match operator {
            Operator::Predefined(..) => "operator",
            Operator::Activated(..) => "activated",
            _ => &operator.name().name,
        };
        let node = self.generate(&Ident::new(stem, span), &args.inputs(), |this, scope, args| {
            deeper(|| match operator {
                Operator::Between(name, counts) => this.between(scope, name, *counts, args),
                Operator::Activated(inner, defaults) => this.activated(scope, inner, defaults, args, span),
                _ => this.apply(scope, operator, args, span),
            })
        })?;
        self.expanded.push((operator.clone(), args.types.clone(), node));
        Ok(node)
    }

    /// `operator` on `args`: in place if it is predefined, and else as a call.
    pub fn apply(&mut self, scope: &mut Scope<'a>, operator: &Operator, mut args: Typed, span: Span) -> Res<Typed> {
        if let Operator::Iterated(iteration) = operator {
            return deeper(|| self.iterate(scope, iteration, args, span));
        }
        let Operator::Predefined(kind, name, wanted) = operator else {
            let node = self.node_for(scope, operator, &args, span)?;
            return self.instantiate(scope, node, args.exprs, span);
        };
        if let Some(count) = kind.arity().filter(|&count| count != args.types.len()) {
            let message =
                format!("`{}` takes {}, but is given {}", name.name, counted(count, "argument"), args.types.len());
            return fail(Diagnostic::error(span, message));
        }
        if args.exprs.len() != args.types.len() {
            let node = self.node_for(scope, operator, &args, span)?;
            return self.instantiate(scope, node, args.exprs, span);
        }
        let last = args.types.last().cloned().unwrap_or(Type::Bool);
        let expected = match kind {
            Predefined::If => vec![Type::Bool, last.clone(), last.clone()],
            Predefined::ToInt => vec![self.real()],
            Predefined::ToReal => vec![self.int()],
            Predefined::Op(_) if wanted.is_none() => args.types.clone(),
            _ => vec![wanted.clone().unwrap_or(last.clone()); args.types.len()],
        };
        self.expect_types(&args.types, span, &expected, name.span)?;
        let mut next = || vec![args.exprs.remove(0)];
        let (kind, ty) = match kind {
            Predefined::Op(op) => {
                let spelling = Ident::new(name.name.strip_prefix("Lustre::").unwrap_or(&name.name), name.span);
                return self.applied(scope, *op, &spelling, args, span).map(Typed::from);
            }
            Predefined::If => (ExprKind::Case(Box::new(next().remove(0)), Cases::if_else(next(), next())), last),
            Predefined::Pre => (ExprKind::Fby(nils(&args.types, span), next()), last),
            Predefined::Fby => (ExprKind::Fby(next(), next()), last),
            Predefined::Arrow => (ExprKind::Arrow(next(), next()), last),
            Predefined::ToInt => (Expr::apply(Op::Cast, self.int(), next(), span).kind, self.int()),
            Predefined::ToReal => (Expr::apply(Op::Cast, self.real(), next(), span).kind, self.real()),
        };
        Ok((kind.at(span), ty).into())
    }

    /// `inner` on all but the first of `args`, where that one is true.
    fn activated(
        &mut self,
        scope: &mut Scope<'a>,
        inner: &Operator,
        defaults: &[Expr],
        mut args: Typed,
        span: Span,
    ) -> Res<Typed> {
        if args.types.first() != Some(&Type::Bool) {
            return fail(Diagnostic::error(span, "the first argument of `condact` is its condition"));
        }
        let (condition, _) = (args.exprs.remove(0), args.types.remove(0));
        let node = self.node_for(scope, inner, &args, span)?;
        self.check_one_clock(node, "activated", span)?;
        let mut call = self.instantiate(scope, node, args.exprs, span)?;
        let types = defaults
            .iter()
            .filter_map(|it| if let ExprKind::Const(_, ty) = &it.kind { Some(ty.clone()) } else { None });
        self.expect_types(
            &Vec::from_iter(types),
            defaults.first().map_or(span, |it| it.span),
            &call.types,
            inner.name().span,
        )?;
        call.activate(Activation { condition, defaults: defaults.to_vec() });
        Ok(call)
    }
}

impl Predefined {
    /// How many operands it has, if that is fixed.
    fn arity(self) -> Option<usize> {
        match self {
            Predefined::Op(Op::AtMostOne | Op::Nor) => None,
            Predefined::Op(Op::Not | Op::BitNot | Op::Neg)
            | Predefined::Pre
            | Predefined::ToInt
            | Predefined::ToReal => Some(1),
            Predefined::If => Some(3),
            _ => Some(2),
        }
    }
}
