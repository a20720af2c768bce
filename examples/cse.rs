//! Common-subexpression elimination that first ignores clocks, is caught, and is then fixed.
//!
//! `cargo run --example cse` shows the finding, and `cargo test --example cse` runs the tests.

use sheen::lustre::{Equation, Expr, ExprKind, Program};
use sheen::{Pass, Stage};

/// The pass: an equation whose right side has the same `key` as an earlier one becomes a copy of it.
fn cse(mut program: Program, key: fn(&Expr) -> &Expr) -> Program {
    for node in &mut program.nodes {
        let mut earlier: Vec<&Equation> = Vec::new();
        for equation in node.equations_mut() {
            let same = earlier.iter().find(|other| key(&other.rhs[0]) == key(&equation.rhs[0]));
            if let Some(&[x]) = same.map(|other| other.lhs.as_slice()) {
                equation.rhs = vec![ExprKind::Var(x).at(equation.span)];
            }
            earlier.push(equation);
        }
    }
    program
}

/// `when` computes nothing, so why not look through it?
fn careless() -> Pass {
    Pass::new("cse", Stage::Init, |program| cse(program, Expr::unsampled))
}

/// Because `e` and `e when c` are on different clocks.
fn fixed() -> Pass {
    Pass::new("cse", Stage::Init, |program| cse(program, |expr| expr))
}

fn main() {
    println!("{}", careless().fuzz(500).expect_err("the careless pass is caught"));
    fixed().fuzz(500).expect("the fixed pass is not");
}

#[test]
fn the_careless_pass_is_caught_and_shrunk() {
    let finding = careless().fuzz(500).unwrap_err();
    assert!(finding.failure.blamed() == "cse" && finding.case.equations() <= 3, "{finding}");
}

#[cfg(test)]
proptest::proptest! {
    #[test]
    fn the_fixed_pass_keeps_the_meaning(case in sheen::cases(Default::default())) {
        fixed().check(&case)?;
    }
}
