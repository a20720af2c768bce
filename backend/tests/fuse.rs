//! Fusion on Obc that the earlier passes never make, and so no campaign sees: a conditional that writes its own guard.

use sheen_backend::fuse;
use sheen_backend::obc::{Block, Class, Expr, Program, Stmt};
use sheen_language::lustre::NodeId;
use sheen_language::{Cases, Op, Span, Type, Value, VarId};
use sheen_normalize::Tally;
use sheen_normalize::nlustre::{Function, Operator};

const GUARD: VarId = VarId(0);
const OTHER: VarId = VarId(1);

fn fused(step: Block) -> Block {
    let source = sheen_frontend::parse("node f(guard, other: bool) returns () let tel").unwrap();
    let (name, vars) = (source.nodes[0].name.clone(), source.nodes[0].vars.clone());
    let class = Class { name, vars, states: vec![GUARD, OTHER], instances: Vec::new(), reset: Vec::new(), step };
    let program = Program { notation: source.notation(), types: Vec::new(), classes: vec![class], main: NodeId(0) };
    fuse::run(&program, &mut Tally::default()).classes.remove(0).step
}

fn clear(x: VarId) -> Stmt {
    Stmt::Store(x, Expr::Const(Value::FALSE, Type::Bool))
}

fn when(test: &Expr, then: Block) -> Stmt {
    Stmt::Switch(test.clone(), Cases::each(vec![Vec::new(), then]))
}

fn tests() -> [Expr; 2] {
    let not = Operator { function: Function::Scalar(Op::Not), ty: Type::Bool, span: Span::default() };
    [Expr::State(GUARD), Expr::Op(not, vec![Expr::State(GUARD)])]
}

#[test]
fn conditionals_that_leave_their_guard_alone_are_fused() {
    for test in tests() {
        let block = vec![when(&test, vec![clear(OTHER)]), when(&test, vec![clear(GUARD)])];
        assert_eq!(fused(block), [when(&test, vec![clear(OTHER), clear(GUARD)])]);
    }
}

#[test]
fn nothing_is_fused_across_a_write_to_the_guard() {
    for test in tests() {
        let nested = when(&Expr::State(OTHER), vec![clear(GUARD)]);
        for writes in [vec![clear(GUARD)], vec![clear(GUARD), clear(OTHER)], vec![nested]] {
            let block = vec![when(&test, writes), when(&test, vec![clear(OTHER)])];
            assert_eq!(fused(block.clone()), block);
        }
    }
}

#[test]
fn a_write_that_fusion_brought_in_counts_too() {
    let test = Expr::State(GUARD);
    let [first, second, third] = [OTHER, GUARD, OTHER].map(|x| when(&test, vec![clear(x)]));
    assert_eq!(fused(vec![first, second, third.clone()]), [when(&test, vec![clear(OTHER), clear(GUARD)]), third]);
}
