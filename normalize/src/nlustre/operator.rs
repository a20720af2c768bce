//! Operators from NLustre on: the scalar ones, and loops closed into functions of their operands.

use std::sync::Arc;

use sheen_flat::{Builder, Slot};
use sheen_language::external::External;
use sheen_language::lustre::{Notation, Piece};
use sheen_language::{Dialect, Op, Span, Type, Value, join};

use super::Kernel;

/// A function of the values of one tick.
#[derive(Clone, Debug, PartialEq)]
pub struct Operator {
    /// What it computes.
    pub function: Function,
    /// The type of its result.
    pub ty: Type,
    /// Where a fault is blamed.
    pub span: Span,
}

/// What an [`Operator`] computes.
#[derive(Clone, Debug, PartialEq)]
pub enum Function {
    /// One of Lustre's operators.
    Scalar(Op),
    /// A definition by index, or a quantifier.
    Loop(Arc<Kernel>),
    /// `if` on scalars, with both values computed. Only `-O` makes it.
    Select,
}

impl Operator {
    /// Its result on these operands.
    pub fn apply(&self, operands: &[Value]) -> Value {
        match &self.function {
            Function::Scalar(op) => op.apply(&self.ty, operands, self.span),
            Function::Select => match operands[0].checked_tag() {
                Ok(tag) => operands[2 - tag.index()].clone(),
                Err(why) => Value::from(why),
            },
            Function::Loop(kernel) => kernel.apply(operands, self.span),
        }
    }

    /// Writes `to = self(operands)` in flat code, where `operand` gives the slot of each.
    pub fn lower<'p, T>(
        &'p self,
        code: &mut Builder<'p>,
        to: Slot,
        operands: &'p [T],
        mut operand: impl FnMut(&mut Builder<'p>, &'p T) -> Slot,
    ) {
        if let Function::Scalar(op) = &self.function {
            return code.operator(to, (op, &self.ty, self.span), operands, operand);
        }
        let operands = operands.iter().map(|it| operand(code, it)).collect();
        code.apply(to, operands, |values| self.apply(values));
    }

    /// The external function that it is.
    pub fn external(&self) -> Option<External> {
        if let Function::Scalar(Op::External(function)) = self.function { Some(function) } else { None }
    }

    /// Whether it takes operands of these types.
    pub fn accepts(&self, dialect: Dialect, operands: &[Type]) -> bool {
        match &self.function {
            Function::Scalar(op) => op.accepts(dialect, operands, &self.ty),
            Function::Select => !self.ty.is_aggregate() && operands == [Type::Bool, self.ty.clone(), self.ty.clone()],
            Function::Loop(kernel) => kernel.ty() == self.ty && kernel.body.is_well_typed(dialect, operands),
        }
    }

    /// Its text. `first` gives the type of its first operand.
    pub fn print(&self, notation: &Notation, operands: Vec<Piece>, first: impl FnOnce() -> Type) -> Piece {
        match &self.function {
            Function::Scalar(Op::External(function)) => {
                let args = join(operands.iter().map(|it| &it.text), ", ");
                Piece::atom(format!("external {}({args})", function.signature().name))
            }
            Function::Scalar(op) => notation.op(*op, &self.ty, operands, first),
            Function::Select => Piece::atom(format!("select({})", join(operands.iter().map(|it| &it.text), ", "))),
            Function::Loop(kernel) => kernel.print(notation, &operands, 0),
        }
    }
}
