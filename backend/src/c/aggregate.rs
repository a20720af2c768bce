//! Arrays, records and loops in C. The code for an array is as long whatever its size.

use sheen_language::lustre::{Binder, LoopKind};
use sheen_language::{Op, Type, Value};
use sheen_normalize::nlustre::{Kernel, Term};

use super::fragment::Fragment;
use super::function::Function;
use super::{AGGREGATE, INDEX, LOOP};

/// Whether a constant holds a long array of one value, and so is shorter as a loop than as a table.
fn is_repetitive(value: &Value, ty: &Type) -> bool {
    match ty {
        Type::Array(array) => {
            let parts = value.parts();
            parts.iter().all(|part| *part == parts[0]) && (array.size > 4 || is_repetitive(&parts[0], &array.element))
        }
        _ => value.parts().iter().zip(ty.parts()).any(|(part, ty)| is_repetitive(part, ty)),
    }
}

/// What the names in the body of a loop stand for.
struct Scope<'a> {
    operands: &'a [Fragment],
    /// The variables of the loops, outermost first.
    bound: Vec<Fragment>,
    /// The array that is being made, and its type.
    own: (String, Type),
}

impl Function<'_, '_> {
    /// `for` over `0..count`. `body` is given the name of the counter.
    fn repeat(&mut self, count: usize, body: impl FnOnce(&mut Self, &str)) {
        let counter = self.fresh("i");
        self.line(format_args!("for (int32_t {counter} = 0; {counter} < {count}; {counter}++) {{"));
        self.indented(|this| body(this, &counter));
        self.line("}");
    }

    /// The element or the field at `position` of `whole`.
    pub fn part(&mut self, whole: &str, ty: &Type, position: usize) -> String {
        match ty {
            Type::Array(_) => format!("{whole}.at[{position}]"),
            _ => format!("{whole}.{}", self.unit.declared(ty).members[position]),
        }
    }

    fn element(&mut self, array: &str, ty: &Type, index: &Fragment) -> String {
        if index.text.parse().is_ok_and(|position: usize| position < ty.arity()) {
            return format!("{array}.at[{}]", index.text);
        }
        self.unit.tally.note(INDEX);
        format!("{array}.at[{}((uint64_t){}, {})]", self.unit.index_helper(), index.enclosed(), ty.arity())
    }

    /// Assigns a constant to `place`.
    pub fn fill(&mut self, place: &str, value: &Value, ty: &Type) {
        match ty {
            _ if !is_repetitive(value, ty) => {
                let constant = self.constant(value, ty).text;
                self.line(format_args!("{place} = {constant};"));
            }
            Type::Array(array) => self.repeat(array.size, |this, i| {
                this.fill(&format!("{place}.at[{i}]"), &value.parts()[0], &array.element)
            }),
            _ => {
                for (position, (part, part_type)) in value.parts().iter().zip(ty.parts()).enumerate() {
                    let field = self.part(place, ty, position);
                    self.fill(&field, part, part_type);
                }
            }
        }
    }

    pub fn aggregate_constant(&mut self, value: &Value, ty: &Type) -> String {
        if !is_repetitive(value, ty) {
            return self.unit.table(value, ty);
        }
        let variable = self.temporary(ty);
        self.fill(&variable, value, ty);
        variable
    }

    /// An operator that takes or gives an array or a record.
    pub fn aggregate(&mut self, op: Op, ty: &Type, operands: &[Fragment], types: &[Type]) -> Fragment {
        let first = &operands[0].text;
        let depth = 1 + operands.iter().map(Fragment::depth).max().unwrap_or(0);
        match op {
            Op::Field(position) => return Fragment::opaque(self.part(first, &types[0], position as usize), depth),
            Op::Index => return Fragment::opaque(self.element(first, &types[0], &operands[1]), depth),
            Op::IndexOrLast => {
                let (index, last) = (format!("(uint64_t){}", operands[1].enclosed()), types[0].arity() - 1);
                return Fragment::opaque(format!("{first}.at[{}({index}, {last})]", self.unit.least_helper()), depth);
            }
            _ => {}
        }
        let result = self.temporary(ty);
        match op {
            Op::Eq | Op::Ne => {
                self.line(format_args!("{result} = {};", op == Op::Eq));
                self.differ(first, &operands[1].text, &types[0], &format!("{result} = {};", op != Op::Eq));
            }
            Op::Build => {
                self.unit.tally.note(AGGREGATE);
                for (position, operand) in operands.iter().enumerate() {
                    let part = self.part(&result, ty, position);
                    self.line(format_args!("{part} = {};", operand.text));
                }
            }
            Op::WithField(_) | Op::WithIndex => {
                let part = match op {
                    Op::WithField(position) => self.part(&result, ty, position as usize),
                    _ => self.element(&result, ty, &operands[1]),
                };
                self.line(format_args!("{result} = {first};"));
                self.line(format_args!("{part} = {};", operands[operands.len() - 1].text));
            }
            Op::WithIndexWithin => {
                let index = self.temporary(&Type::Int(sheen_language::IntType::U64));
                self.line(format_args!("{index} = (uint64_t){};", operands[1].enclosed()));
                self.line(format_args!("{result} = {first};"));
                self.line(format_args!("if ({index} < {}) {result}.at[{index}] = {};", ty.arity(), operands[2].text));
            }
            Op::Repeat => self.repeat(ty.arity(), |this, i| this.line(format_args!("{result}.at[{i}] = {first};"))),
            Op::Slice { first: from, step } => {
                self.repeat(ty.arity(), |this, i| {
                    this.line(format_args!("{result}.at[{i}] = {first}.at[{from} + {step} * {i}];"))
                });
            }
            _ => {
                for (offset, (operand, ty)) in [0, types[0].arity()].into_iter().zip(operands.iter().zip(types)) {
                    self.repeat(ty.arity(), |this, i| {
                        this.line(format_args!("{result}.at[{offset} + {i}] = {}.at[{i}];", operand.text))
                    });
                }
            }
        }
        Fragment::opaque(result, 0)
    }

    /// Executes `then` if a scalar of `a` differs from its like in `b`.
    fn differ(&mut self, a: &str, b: &str, ty: &Type, then: &str) {
        match ty {
            Type::Array(array) => self.repeat(array.size, |this, i| {
                this.differ(&format!("{a}.at[{i}]"), &format!("{b}.at[{i}]"), &array.element, then)
            }),
            Type::Record(_) => {
                for (position, part) in ty.parts().enumerate() {
                    let (a, b) = (self.part(a, ty, position), self.part(b, ty, position));
                    self.differ(&a, &b, part, then);
                }
            }
            _ => {
                let test =
                    self.compare(Op::Ne, ty, Fragment::opaque(a.to_owned(), 0), Fragment::opaque(b.to_owned(), 0));
                self.line(format_args!("if ({}) {{ {then} }}", test.text));
            }
        }
    }

    pub fn kernel(&mut self, kernel: &Kernel, operands: &[Fragment]) -> Fragment {
        self.unit.tally.note(LOOP);
        let mut scope = Scope { operands, bound: Vec::new(), own: (String::new(), Type::Bool) };
        match kernel.kind == LoopKind::Array && !reads_own(&kernel.body) {
            true => self.vectorizable(|this| this.looped(kernel, &mut scope)),
            false => self.looped(kernel, &mut scope),
        }
    }

    fn looped(&mut self, kernel: &Kernel, scope: &mut Scope) -> Fragment {
        let ty = kernel.ty();
        let result = self.temporary(&ty);
        if kernel.kind == LoopKind::Array {
            scope.own = (result.clone(), ty.clone());
            // An element that is read too early is a fault, and must still have a value.
            if reads_own(&kernel.body) {
                self.fill(&result, &Value::default_of(&ty), &ty);
            }
        } else {
            self.line(format_args!("{result} = {};", kernel.kind == LoopKind::Forall));
        }
        self.nest(kernel, &kernel.binders, result.clone(), scope);
        Fragment::opaque(result, 0)
    }

    /// The loops for `binders`, around the statement that puts the body into `place`.
    fn nest(&mut self, kernel: &Kernel, binders: &[Binder], place: String, scope: &mut Scope) {
        let Some((binder, inner)) = binders.split_first() else {
            let body = self.term(&kernel.body, scope);
            return match kernel.kind {
                LoopKind::Array => self.line(format_args!("{place} = {};", body.text)),
                LoopKind::Forall => self.line(format_args!("{place} = {place} && {};", body.enclosed())),
                LoopKind::Exists => self.line(format_args!("{place} = {place} || {};", body.enclosed())),
            };
        };
        self.repeat(binder.count(), |this, i| {
            let (name, c_type) = (this.fresh("k"), this.unit.ty(&binder.ty));
            match binder.domain.as_ref().map_or(0, |domain| domain.start) {
                0 => this.line(format_args!("const {c_type} {name} = ({c_type}){i};")),
                start => {
                    this.line(format_args!("const {c_type} {name} = ({c_type})({}u + (uint64_t){i});", start as u64))
                }
            }
            this.line(format_args!("(void){name};"));
            scope.bound.push(Fragment::opaque(name, 0));
            this.nest(
                kernel,
                inner,
                if kernel.kind == LoopKind::Array { format!("{place}.at[{i}]") } else { place },
                scope,
            );
            scope.bound.pop();
        });
    }

    fn term(&mut self, term: &Term, scope: &mut Scope) -> Fragment {
        match term {
            Term::Const(value, ty) => self.constant(value, ty),
            Term::Operand(position, _) => scope.operands[*position].clone(),
            Term::Bound(depth, _) => scope.bound[scope.bound.len() - 1 - depth].clone(),
            Term::Own(indices, _) => {
                let (mut place, ty) = scope.own.clone();
                for (dimension, index) in indices.iter().enumerate() {
                    let index = self.term(index, scope);
                    place = self.element(&place, ty.element(dimension), &index);
                }
                Fragment::opaque(place, 1)
            }
            Term::Op(op, ty, terms) => {
                let operands = terms.iter().map(|term| self.term(term, scope)).collect();
                self.apply(*op, ty, operands, &terms.iter().map(|term| term.ty().clone()).collect::<Vec<_>>())
            }
            Term::Case(condition, cases) => {
                let (test, result) = (self.term(condition, scope), self.temporary(term.ty()));
                self.switch(&test, condition.ty(), cases, |this, arm| {
                    let value = this.term(arm, scope).text;
                    this.line(format_args!("{result} = {value};"));
                });
                Fragment::opaque(result, 0)
            }
            Term::Quantifier(inner) => self.looped(inner, scope),
        }
    }
}

fn reads_own(term: &Term) -> bool {
    match term {
        Term::Own(..) => true,
        Term::Op(_, _, terms) => terms.iter().any(reads_own),
        Term::Case(condition, cases) => reads_own(condition) || cases.arms().iter().any(reads_own),
        Term::Quantifier(inner) => reads_own(&inner.body),
        Term::Const(..) | Term::Operand(..) | Term::Bound(..) => false,
    }
}
