//! External functions in C: their names, their prototypes and their calls.
//!
//! One with a single scalar output returns it. Any other takes a pointer for each output, after its inputs.

use sheen_language::external::{External, Math};
use sheen_language::{Op, Type, Value, join, put};
use sheen_normalize::nlustre::{Function as Computes, Operator};

use super::fragment::Fragment;
use super::function::Function;
use super::names;
use super::unit::Unit;
use crate::obc::{Expr, Program};

/// The functions of `math.h` whose results are exact, so that a compiler may compute them as it likes.
const EXACT: [&str; 6] = ["sqrt", "fabs", "floor", "ceil", "trunc", "round"];

/// Those that `program` calls, by name.
pub(super) fn called(program: &Program) -> Vec<External> {
    fn find(expr: &Expr, found: &mut Vec<External>) {
        if let Expr::Op(Operator { function, .. }, operands) = expr {
            if let Computes::Scalar(Op::External(function)) = function
                && !found.contains(function)
            {
                found.push(*function);
            }
            operands.iter().for_each(|operand| find(operand, found));
        }
    }
    let mut found = Vec::new();
    for stmt in program.classes.iter().flat_map(|class| &class.step) {
        stmt.walk(&mut |stmt| stmt.exprs().iter().for_each(|expr| find(expr, &mut found)));
    }
    found.sort_by_key(|function| &function.signature().name);
    found
}

/// The name of one that is the user's to define. It is kept, unless it is a keyword or `math.h` has it with other types.
pub(super) fn name(function: External) -> String {
    let name = names::imported(&function.signature().name);
    if Math::has(&name) { name + "_" } else { name }
}

pub(super) fn returns_its_output(function: External) -> bool {
    matches!(function.signature().outputs.as_slice(), [only] if !only.is_aggregate())
}

/// The prototype of a function that is the user's to define.
pub fn prototype(function: External) -> String {
    Unit::of_externals(&[function.on_machine()], |unit| unit.prototype(function.on_machine()))
}

impl Unit<'_> {
    /// Declares those that are the user's to define.
    pub(super) fn declare_externals(&mut self) {
        let functions = Vec::from_iter(self.externals.iter().map(|(function, _)| *function));
        let lines = String::from_iter(functions.into_iter().map(|function| self.prototype(function) + ";\n"));
        if !lines.is_empty() {
            put!(self.prototypes, "\n/* For you to define. The same inputs must give the same outputs. */\n{lines}");
        }
    }

    fn prototype(&mut self, function: External) -> String {
        let (signature, returns) = (function.signature(), returns_its_output(function));
        let input = |ty: &Type| if ty.is_aggregate() { format!("const {} *", self.ty(ty)) } else { self.ty(ty) };
        let mut parameters = Vec::from_iter(signature.inputs.iter().map(input));
        parameters.extend(signature.outputs.iter().filter(|_| !returns).map(|ty| format!("{} *", self.ty(ty))));
        let result = if returns { self.ty(function.result()) } else { "void".to_owned() };
        let parameters = if parameters.is_empty() { "void".to_owned() } else { parameters.join(", ") };
        format!("{result} {}({parameters})", self.callee(function))
    }

    /// What is called for `function`.
    pub(super) fn callee(&mut self, function: External) -> String {
        match function.math() {
            Some(math) => self.math_helper(math.name, function),
            None => self.externals.iter().find(|(it, _)| *it == function).expect("it is declared").1.clone(),
        }
    }

    /// A call on these lvalues or scalars. `outputs` are ignored if it returns its output.
    pub(super) fn call(&mut self, function: External, args: &[String], outputs: &[String]) -> String {
        let passed = |(arg, ty): (&String, &Type)| if ty.is_aggregate() { format!("&{arg}") } else { arg.clone() };
        let outputs = outputs.iter().filter(|_| !returns_its_output(function)).map(|place| format!("&{place}"));
        let args = join(args.iter().zip(&function.signature().inputs).map(passed).chain(outputs), ", ");
        format!("{}({args})", self.callee(function))
    }

    /// The library's own function. A compiler that knew which one is called would compute `sin(0.5)` itself, with other
    /// rounding, and make a product of `pow(x, 2.0)`.
    fn math_helper(&mut self, math: &str, function: External) -> String {
        let (name, t) = (format!("sheen_math_{math}"), self.ty(function.result()));
        let types = Vec::from_iter(function.signature().inputs.iter().map(|ty| self.ty(ty)));
        let args = &["a", "b", "c"][..types.len()];
        let body = match math.strip_suffix('f').unwrap_or(math) {
            "fmin" => format!("return a == b ? (signbit(a) ? a : b) : {math}(a, b);"),
            "fmax" => format!("return a == b ? (signbit(a) ? b : a) : {math}(a, b);"),
            "copysign" => format!("return {math}(a, b != b ? 1 : b);"),
            family if EXACT.contains(&family) => format!("return {math}(a);"),
            _ => format!(
                "static {t} (*const volatile call)({}) = {math};\n    return call({});",
                types.join(", ").replace("int32_t", "int"),
                args.join(", ")
            ),
        };
        let parameters = join(types.iter().zip(args).map(|(ty, arg)| format!("{ty} {arg}")), ", ");
        self.has_floats = true;
        // It sorts before the names.
        self.helpers.insert("#include".to_owned(), "\n#include <math.h> /* Link with -lm. */\n".to_owned());
        self.helpers.insert(name.clone(), format!("\nstatic inline {t} {name}({parameters})\n{{\n    {body}\n}}\n"));
        name
    }
}

impl Function<'_, '_> {
    /// The result of `function` on `operands`.
    pub fn external(&mut self, function: External, operands: Vec<Fragment>) -> Fragment {
        let (args, ty) = (Vec::from_iter(operands.into_iter().map(|operand| operand.text)), function.result());
        if returns_its_output(function) {
            return Fragment::opaque(self.unit.call(function, &args, &[]), 1);
        }
        let result = self.temporary(ty);
        // What the function does not write must still have a value.
        self.fill(&result, &Value::default_of(ty), ty);
        let outputs = match function.signature().outputs.len() {
            1 => vec![result.clone()],
            count => (0..count).map(|position| self.part(&result, ty, position)).collect(),
        };
        let call = self.unit.call(function, &args, &outputs);
        self.line(format_args!("{call};"));
        Fragment::opaque(result, 0)
    }
}
