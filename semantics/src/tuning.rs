//! Quicker ways to the same streams as those of [`operators`], which the rules take wherever they can.

use rustc_hash::FxHashMap;
use sheen_language::lustre::{Expr, ExprKind};
use sheen_language::{Cases, Op, Span, Tag, Type, Value, VarId};

use crate::denote::Denotation;
use crate::operand::{Named, Operand, Presence, boxed};
use crate::operators::{self, Site};

/// An operator this deep in an expression gets a shared stream of its own, which bounds the depth of the stack.
const DEEPEST: usize = 200;

/// `specialized!(xs, ys => operator)` is `boxed(operator)`, compiled for each sort of operand that `xs` and `ys` may be.
/// Which sort they are is then asked once, rather than at each tick.
macro_rules! specialized {
    (=> $operator:expr) => { boxed($operator) };
    ($xs:ident $(, $rest:ident)* => $operator:expr) => {
        match $xs {
            Operand::Read($xs) => specialized!($($rest),* => $operator),
            Operand::Constant($xs) => specialized!($($rest),* => $operator),
            Operand::Boxed($xs) => specialized!($($rest),* => $operator),
        }
    };
}

/// [`operators::constant`], where `base` is present.
pub(crate) fn constant<'p>(base: &Named<'p>, value: Value) -> Operand<'p> {
    Operand::Constant(operators::constant(Presence(base.read()), value))
}

/// [`operators::lift`] of a scalar operator.
pub(crate) fn lift<'p>(op: Op, ty: Type, mut operands: Vec<Operand<'p>>, site: Site, span: Span) -> Operand<'p> {
    if operands.len() > 2 {
        return boxed(operators::lift(operands, site, move |values| op.apply(&ty, values, span)));
    }
    match (operands.pop(), operands.pop()) {
        (Some(ys), Some(xs)) => specialized!(xs, ys => operators::binary(op, ty, xs, ys, site)),
        (xs, _) => {
            let xs = xs.expect("an operator has an operand");
            specialized!(xs => operators::unary(op, ty, xs, site))
        }
    }
}

/// [`operators::when`].
pub(crate) fn when<'p>(xs: Operand<'p>, cs: &Named<'p>, tag: Tag, site: Site) -> Operand<'p> {
    specialized!(xs => operators::when(xs, cs.read(), tag, site))
}

/// [`operators::case`].
pub(crate) fn case<'p>(cs: Operand<'p>, arms: Cases<Operand<'p>>, site: Site) -> Operand<'p> {
    if (arms.constructors(), arms.arms().len()) != (2, 2) {
        return boxed(operators::case(cs, arms, site));
    }
    let Ok([ys, xs]) = <[Operand; 2]>::try_from(arms.into_arms()) else { unreachable!("there are two") };
    specialized!(cs, xs, ys => operators::ite(cs, xs, ys, site))
}

/// What [`Denotation::tuned`] keeps.
#[derive(Default)]
pub(crate) struct Tuning<'p> {
    /// `true` when each test holds, for the tests so far. The constants that are sampled alike share it.
    paces: FxHashMap<(VarId, Tag), Named<'p>>,
    depth: usize,
}

impl<'p> Denotation<'p, '_> {
    /// Appends the streams of `expr` to `out`, as [`Denotation::rule`] has them.
    pub(crate) fn tuned(&mut self, expr: &Expr, out: &mut Vec<Operand<'p>>) {
        self.tuning.depth += 1;
        if let (ExprKind::When(..), Some(value)) = (&expr.kind, expr.as_slow_constant()) {
            out.push(constant(&self.pace(expr), value.clone()));
        } else if self.tuning.depth.is_multiple_of(DEEPEST) {
            let mut streams = Vec::new();
            stacker::maybe_grow(1 << 20, 8 << 20, || self.rule(expr, &mut streams));
            out.extend(streams.into_iter().map(|stream| self.instance.share(stream).read().into()));
        } else {
            self.rule(expr, out);
        }
        self.tuning.depth -= 1;
    }

    /// A stream that is present where the slow constant `expr` is.
    fn pace(&mut self, expr: &Expr) -> Named<'p> {
        let ExprKind::When(list, x, tag) = &expr.kind else { return self.base.clone() };
        self.tuning.paces.get(&(*x, *tag)).cloned().unwrap_or_else(|| {
            let sampled = when(self.pace(&list[0]).read().into(), &self.var(*x), *tag, self.site.at(expr.span));
            let pace = self.instance.share(sampled);
            self.tuning.paces.insert((*x, *tag), pace.clone());
            pace
        })
    }

    /// What `work` makes where the base clock is another.
    pub(crate) fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::take(&mut self.tuning.paces);
        let made = work(self);
        self.tuning.paces = outer;
        made
    }
}
