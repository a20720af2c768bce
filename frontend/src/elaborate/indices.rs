//! The indices that are known to be wrong before the program runs.
//!
//! The body of a loop is judged for each value of its variables, and code that constants keep from ever being chosen is
//! passed over: `if i = 0 then x else a[i - 1]` is fine.

use rustc_hash::FxHashSet;
use sheen_language::lustre::{Binder, Expr, ExprKind, LoopKind, Node, Program, streams};
use sheen_language::{Op, Span, Tag, Type, Value, VarId, join};

use super::{Elaborator, deeper};
use crate::Diagnostic;

/// What is wrong with an index.
enum Mistake {
    /// It is outside an array of this type. Only if it is the same for each element of a loop is it `constant`.
    Outside { index: String, of: Type, constant: bool },
    /// It denotes the element that is being defined, or a later one. A node that gets it may well delay it.
    Later { array: VarId, reader: String, read: String, is_argument: bool },
    /// It denotes an element of the array that is being defined, and nothing says which.
    Unknown(VarId),
}

impl Elaborator<'_> {
    pub(super) fn check_indices(&mut self) {
        let program = &self.out.program;
        for node in &program.nodes {
            let (bound, found, seen) = Default::default();
            let mut search = Search { program, node, bound, defined: None, arguments: 0, found, seen };
            node.exprs().filter(|expr| expr.any(&is_indexing)).for_each(|expr| search.expr(expr));
            // Sizes that stand in are not the user's; nor are the indices of a definition that has been unrolled.
            let is_as_written =
                self.out.stand_ins.iter().all(|it| it.range.is_none()) && !self.unrolled.contains(&node.span.start);
            for (span, mistake) in search.found {
                let name = |array: VarId| &node.vars[array].name;
                self.out.diagnostics.push(match mistake {
                    Mistake::Outside { index, of, constant } => {
                        let message = format!("`{}` has nothing at {index}", self.show(&of));
                        // To Kind 2, it is a value like any other, of which nothing is known.
                        let found = match constant && is_as_written && !program.dialect.traits().models {
                            true => self.unless_lenient(Diagnostic::error(span, message)),
                            false => Diagnostic::warning(span, message),
                        };
                        self.has_wrong_index |= found.severity == crate::Severity::Error;
                        found.help(format!("its indices are 0 to {}", of.arity() - 1))
                    }
                    Mistake::Later { array, reader, read, is_argument } => {
                        let error =
                            Diagnostic::error(span, format!("this element of `{}` is not defined yet", name(array)))
                                .label(span, format!("`{0}[{reader}]` reads `{0}[{read}]`", name(array)))
                                .help("read a lower index, or delay the array with `pre`");
                        self.in_cycles.iter_mut().for_each(|it| it.push(node.vars[array].span.start));
                        self.unrolled.extend(is_argument.then_some(node.span.start));
                        self.unless_lenient(error)
                    }
                    Mistake::Unknown(array) => {
                        Diagnostic::warning(span, format!("this element of `{}` may not be defined yet", name(array)))
                            .note("it is a fault unless it comes before the one that is being defined")
                    }
                });
            }
        }
    }
}

fn is_indexing(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Op(op, ..) if op.reads_element() || op.writes_element())
        || matches!(expr.kind, ExprKind::Own(..))
}

struct Search<'p> {
    program: &'p Program,
    node: &'p Node,
    /// The values of the enclosing loops' variables, outermost first.
    bound: Vec<Value>,
    /// The variables of the definition by index that this is in, and the position of the element being defined.
    defined: Option<(&'p [Binder], usize)>,
    /// In the arguments of how many calls this is.
    arguments: usize,
    /// The first mistake at each place.
    found: Vec<(Span, Mistake)>,
    seen: FxHashSet<u32>,
}

impl<'p> Search<'p> {
    fn note(&mut self, span: Span, mistake: impl FnOnce(&Self) -> Mistake) {
        if self.seen.insert(span.start) {
            self.found.push((span, mistake(self)));
        }
    }

    fn known(&self, expr: &Expr) -> Option<Value> {
        expr.fold(&self.bound).filter(Value::is_defined)
    }

    /// The constructor of a condition, if constants settle it: one false operand does so for `and`.
    fn settled(&self, condition: &Expr) -> Option<Tag> {
        let decisive = match &condition.kind {
            ExprKind::Op(Op::And, Type::Bool, operands) => Some((operands, Tag::FALSE)),
            ExprKind::Op(Op::Or, Type::Bool, operands) => Some((operands, Tag::TRUE)),
            _ => None,
        };
        let decided =
            decisive.filter(|(operands, tag)| operands.iter().any(|it| deeper(|| self.settled(it)) == Some(*tag)));
        decided.map(|(_, tag)| tag).or_else(|| self.known(condition)?.tag())
    }

    fn expr(&mut self, expr: &'p Expr) {
        deeper(|| match &expr.kind {
            ExprKind::Case(condition, cases) | ExprKind::Lazy(condition, cases)
                if let Some(tag) = self.settled(condition) =>
            {
                cases.select(tag).iter().for_each(|chosen| self.expr(chosen))
            }
            // A quantifier that nothing bounds has no values to go through.
            ExprKind::Loop(repeated) if repeated.binders.iter().any(|binder| binder.domain.is_none()) => {}
            ExprKind::Loop(repeated) if repeated.body.any(&is_indexing) => {
                for position in 0..Binder::combinations(&repeated.binders) {
                    if repeated.kind == LoopKind::Array {
                        self.defined = Some((&repeated.binders, position));
                    }
                    self.bound.extend(Binder::combination(&repeated.binders, position));
                    self.expr(&repeated.body);
                    self.bound.truncate(self.bound.len() - repeated.binders.len());
                }
            }
            ExprKind::Call(_) | ExprKind::Iterate(_) => {
                self.arguments += 1;
                expr.for_each_child(|child| self.expr(child));
                self.arguments -= 1;
            }
            kind => {
                expr.for_each_child(|child| self.expr(child));
                match kind {
                    ExprKind::Op(op, _, operands) if op.reads_element() || op.writes_element() => {
                        self.index(&operands[0], &operands[1])
                    }
                    ExprKind::Own(array, indices) => self.own(*array, indices, expr.span),
                    _ => {}
                }
            }
        })
    }

    fn index(&mut self, array: &Expr, index: &Expr) {
        let Some(value) = self.known(index) else { return };
        match &array.kind {
            ExprKind::Var(x) => self.within(&self.node.vars[*x].ty, index, &value),
            ExprKind::Const(_, ty) | ExprKind::Op(_, ty, _) => self.within(ty, index, &value),
            _ => self.within(&streams(self.program, &self.node.vars, array)[0].ty, index, &value),
        }
    }

    fn within(&mut self, array: &Type, index: &Expr, value: &Value) {
        if value.position(array.arity()).is_none() {
            let constant = !index.any(&|part| matches!(part.kind, ExprKind::Bound(..)));
            self.note(index.span, |_| Mistake::Outside {
                index: text(std::slice::from_ref(value)),
                of: array.clone(),
                constant,
            });
        }
    }

    fn own(&mut self, array: VarId, indices: &[Expr], span: Span) {
        let Some((binders, current)) = self.defined else { return };
        let Some(values) = indices.iter().map(|index| self.known(index)).collect::<Option<Vec<_>>>() else {
            return self.note(span, |_| Mistake::Unknown(array));
        };
        for (dimension, (index, value)) in indices.iter().zip(&values).enumerate() {
            self.within(self.node.vars[array].ty.element(dimension), index, value);
        }
        if Binder::position(binders, &values).is_some_and(|position| position >= current) {
            self.note(span, |this| Mistake::Later {
                array,
                reader: text(&this.bound[..binders.len()]),
                read: text(&values),
                is_argument: this.arguments > 0,
            });
        }
    }
}

/// Indices as they stand between the outer brackets.
fn text(indices: &[Value]) -> String {
    join(indices.iter().filter_map(Value::to_integer), "][")
}
