//! Whether two dialects that both take a file read it differently.

use sheen_language::lustre::{Expr, ExprKind, NodeId, Program, Style};
use sheen_language::{Dialect, Numbers, Op, Span, Type};

use crate::files::Files;
use crate::{Diagnostic, Loaded, Options};

/// The error for a file that `dialects` read differently, as `readings` show.
pub fn ambiguous(span: Span, what: &str, dialects: [Dialect; 2], readings: [String; 2]) -> Diagnostic {
    let ([ours, theirs], [first, second]) = (dialects, readings);
    Diagnostic::error(span, format!("the file states no dialect, and {ours} and {theirs} {what}"))
        .note(format!("in {ours}: {first}"))
        .note(format!("in {theirs}: {second}"))
        .help(format!(
            "choose with `--dialect {ours}` or `--dialect {theirs}`; for a folder, with `dialect = \"{theirs}\"` in its `.sheen.toml`"
        ))
}

impl Loaded {
    fn reading(&self, dialect: Dialect) -> Files {
        Files::of(&self.sources.files[0].path, &self.sources.files[0].text, dialect)
    }

    /// The same files as each [rival](Loaded::rivals) reads them, if it takes them and they come to something else. It has
    /// these `numbers`, unless some are stated.
    pub fn rival_programs(&self, numbers: Numbers) -> Vec<Program> {
        let mut programs: Vec<Program> = Vec::new();
        let options = Options { numbers: self.options.numbers.or(Some(numbers)), ..self.options.clone() };
        // JKind computes as Kind 2 does.
        for &rival in self.rivals.iter().filter(|&&rival| rival != Dialect::Jkind) {
            let Ok(program) = self.reading(rival).program(&options) else { continue };
            let is_alike = |other: &Program| other.nodes == program.nodes;
            if !is_alike(&self.program) && !programs.iter().any(is_alike) {
                programs.push(program);
            }
        }
        programs
    }

    /// An error if a [rival](Loaded::rivals) takes the file, and binds its operators so that they may have other values.
    pub fn ambiguity(&self) -> Option<Diagnostic> {
        let dialect = self.program.dialect;
        let ours = (!self.rivals.is_empty()).then(|| self.reading(dialect))?;
        self.rivals.iter().find_map(|&rival| {
            let mut theirs = Some(self.reading(rival)).filter(|theirs| theirs.parsed.file != ours.parsed.file)?;
            let own = theirs.program(&self.options).ok()?;
            // With our types and operators, nothing but the binding can differ.
            theirs.dialect = dialect;
            let rebound = theirs.program(&self.options).unwrap_or(own);
            let ((node, a), (_, b)) = roots(&self.program)
                .into_iter()
                .zip(roots(&rebound))
                .find(|((_, a), (_, b))| a != b && canonical(a) != canonical(b))?;
            let style = Style { full_parentheses: true, infer_sampling: true, ..Style::default() };
            let readings = [self.program.print_expr(node, a, style), rebound.print_expr(node, b, style)];
            Some(ambiguous(a.span, "bind these operators differently", [dialect, rival], readings))
        })
    }

    /// An error if a [rival](Loaded::rivals) takes the file, and rounds a division of integers another way.
    pub fn other_rounding(&self) -> Option<Diagnostic> {
        let division = |program: &Program| {
            let mut found = None;
            for (_, root) in roots(program) {
                root.walk(&mut |expr| match &expr.kind {
                    ExprKind::Op(op, ty, _) if op.is_division() && ty.is_integer() => {
                        _ = found.get_or_insert((*op, expr.span))
                    }
                    _ => {}
                });
            }
            found
        };
        let rounding = |op| match op {
            Op::DivEuclid | Op::ModEuclid => "(-7) div 2 is -4, and (-7) mod 2 is 1".to_owned(),
            _ => "(-7) div 2 is -3, and (-7) mod 2 is -1".to_owned(),
        };
        let (ours, span) = division(&self.program).filter(|_| !self.rivals.is_empty())?;
        self.rival_programs(Numbers::Machine).iter().find_map(|rival| {
            let readings = [rounding(ours), rounding(division(rival)?.0)];
            let dialects = [self.program.dialect, rival.dialect];
            (readings[0] != readings[1]).then(|| ambiguous(span, "round this division differently", dialects, readings))
        })
    }
}

/// The expressions that are within no other, each with its node.
fn roots(program: &Program) -> Vec<(NodeId, &Expr)> {
    program.node_ids().flat_map(|id| program[id].exprs().map(move |expr| (id, expr))).collect()
}

/// One form for the bindings that give the same values: `(-a) * b` for `-(a * b)`, and `(not a) = b` for `not (a = b)`.
fn canonical(expr: &Expr) -> Expr {
    let mut expr = expr.clone();
    expr.walk_mut(&mut sink);
    expr
}

/// Moves a sign or a negation at the top of `expr` down to the first operand, as far as that keeps the value.
fn sink(expr: &mut Expr) {
    let ExprKind::Op(prefix @ (Op::Neg | Op::Not), ty, operands) = &mut expr.kind else { return };
    let ExprKind::Op(op, _, inner) = &mut operands[0].kind else { return };
    if matches!((*prefix, *op, &*ty), (Op::Neg, Op::Mul | Op::Div, _) | (Op::Not, Op::Eq | Op::Ne, Type::Bool)) {
        let span = inner[0].span;
        inner[0] = Expr::apply(*prefix, ty.clone(), vec![inner[0].take()], span);
        sink(&mut inner[0]);
        *expr = operands[0].take();
    }
}
