//! Fig. 20 of the Vélus paper on Obc itself: on every statement up to a size, on random larger ones, and on every path.
//!
//! The oracle is [`executions`], which takes both branches of every conditional and knows nothing of the pass.

use std::collections::BTreeMap;

use quickcheck::{Arbitrary, Gen, QuickCheck};
use sheen_backend::arginit::{Defaults, Set, add_defaults};
use sheen_backend::obc::{Block, Expr, Stmt};
use sheen_language::{Cases, Clock, IntType, Role, Type, Value, Var, VarId, Vars};
use sheen_normalize::Tally;

/// Every statement with this many assignments, calls and conditionals, or fewer, is tried.
const EXHAUSTIVE_SIZE: usize = 5;

/// What the statements write. The pass writes zero.
fn original() -> Value {
    IntType::I32.wrap(1)
}

fn vars(count: u32) -> Vars {
    (0..count).map(|n| Var::new(format!("x{n}").into(), Role::Local, Type::Int(IntType::I32), Clock::Base)).collect()
}

fn assign(x: u32) -> Stmt {
    Stmt::Assign(VarId(x), Expr::Const(original(), Type::Int(IntType::I32)))
}

fn call(outputs: &[u32], args: &[u32]) -> Stmt {
    Stmt::Step {
        outputs: outputs.iter().copied().map(VarId).collect(),
        instance: 0,
        args: args.iter().map(|&x| Expr::Var(VarId(x))).collect(),
    }
}

fn conditional(arms: Vec<Block>) -> Stmt {
    Stmt::Switch(Expr::Const(Value::TRUE, Type::Bool), Cases::each(arms))
}

/// One path through a block.
#[derive(Clone, Default)]
struct Execution {
    values: BTreeMap<VarId, Value>,
    /// What each argument of each call was, in order.
    passed: Vec<Option<Value>>,
    overwrites: bool,
    /// Whether an argument is not asserted valid.
    unasserted: bool,
}

impl Execution {
    fn write(&mut self, x: VarId, value: Value) {
        self.overwrites |= self.values.insert(x, value).is_some();
    }
}

fn executions(block: &[Stmt], start: Execution) -> Vec<Execution> {
    let step = |stmt: &Stmt, mut execution: Execution| {
        match stmt {
            Stmt::Switch(_, cases) => {
                return cases.arms().iter().flat_map(|arm| executions(arm, execution.clone())).collect();
            }
            Stmt::Assign(x, Expr::Const(value, _)) => execution.write(*x, value.clone()),
            Stmt::Step { outputs, args, .. } => {
                execution.passed.extend(args.iter().map(|arg| execution.values.get(&arg.place()?).cloned()));
                execution.unasserted |= args.iter().any(|arg| matches!(arg, Expr::Var(_)));
                outputs.iter().for_each(|&x| execution.write(x, original()));
            }
            _ => {}
        }
        vec![execution]
    };
    block
        .iter()
        .fold(vec![start], |paths, stmt| paths.into_iter().flat_map(|execution| step(stmt, execution)).collect())
}

/// Checks the pass on `block`, unless that writes a variable twice, which the pass does not take. Says whether it did.
fn check(vars: &Vars, block: &[Stmt], wanted: &Set) -> bool {
    let before = executions(block, Execution::default());
    if before.iter().any(|execution| execution.overwrites) {
        return false;
    }
    let mut required = wanted.clone();
    let Defaults { block: initialized, sometimes, always } =
        add_defaults(vars, &mut required, block, &mut Tally::default());
    let context = || format!("{block:?}\nwith {wanted:?} required gives\n{initialized:?}");

    let alone = executions(&initialized, Execution::default());
    let written_on = |paths: fn(usize, usize) -> bool| -> Set {
        vars.ids()
            .filter(|x| paths(alone.iter().filter(|path| path.values.contains_key(x)).count(), alone.len()))
            .collect()
    };
    assert!(always.is_disjoint(&sometimes), "{}", context());
    assert_eq!(always, written_on(|some, all| some == all), "`always` of {}", context());
    assert_eq!(sometimes, written_on(|some, all| 0 < some && some < all), "`sometimes` of {}", context());

    let given = Execution {
        values: required.iter().map(|&x| (x, Value::default_of(&vars[x].ty))).collect(),
        ..Execution::default()
    };
    for (old, new) in before.iter().zip(executions(&initialized, given)) {
        assert!(!new.unasserted && !new.passed.contains(&None), "an argument has no value in {}", context());
        assert!(wanted.iter().all(|x| new.values.contains_key(x)), "a required variable has no value in {}", context());
        assert!(
            old.values.iter().all(|(x, value)| new.values.get(x) == Some(value)),
            "a value is lost in {}",
            context()
        );
        assert!(
            old.passed.iter().zip(&new.passed).all(|(old, new)| old.is_none() || old == new),
            "an argument changes in {}",
            context()
        );
    }
    true
}

/// For each size up to `most`, every block of that size over two variables.
fn blocks(most: usize) -> Vec<Vec<Block>> {
    let simple = [assign(0), assign(1), call(&[], &[0]), call(&[], &[1]), call(&[1], &[0])];
    let (mut blocks, mut stmts): (Vec<Vec<Block>>, Vec<Vec<Stmt>>) = (vec![vec![Vec::new()]], vec![Vec::new()]);
    for size in 1..=most {
        let arms = (0..size).flat_map(|left| {
            blocks[left]
                .iter()
                .flat_map(|a| blocks[size - 1 - left].iter().map(|b| vec![a.clone(), b.clone()]).collect::<Vec<_>>())
                .collect::<Vec<_>>()
        });
        stmts.push(arms.map(conditional).chain(simple.iter().filter(|_| size == 1).cloned()).collect());
        let sequences = (1..=size).flat_map(|first| {
            let rests = &blocks[size - first];
            stmts[first]
                .iter()
                .flat_map(move |stmt| rests.iter().map(move |rest| [std::slice::from_ref(stmt), rest].concat()))
        });
        blocks.push(sequences.collect());
    }
    blocks
}

#[test]
fn every_small_statement() {
    let (vars, blocks) = (vars(2), blocks(EXHAUSTIVE_SIZE).concat());
    let subsets = [&[][..], &[0], &[1], &[0, 1]].map(|subset| subset.iter().copied().map(VarId).collect::<Set>());
    let checked = blocks.iter().filter(|block| subsets.iter().all(|wanted| check(&vars, block, wanted))).count();
    assert_eq!((blocks.len(), checked), (83_275, 49_796));
}

/// A block over six variables that writes none twice, with conditionals of up to three branches.
#[derive(Clone, Debug)]
struct Random(Block, Set);

fn random_block(random: &mut Gen, unwritten: &mut Vec<u32>, depth: usize, branches: &mut usize) -> Block {
    let below = |random: &mut Gen, count: usize| u8::arbitrary(random) as usize % count;
    let mut block = Vec::new();
    for _ in 0..below(random, 4) + usize::from(depth == 0) {
        let kind = below(random, 5);
        let mut output = || (!unwritten.is_empty()).then(|| unwritten.swap_remove(below(random, unwritten.len())));
        match kind {
            0 => block.extend(output().map(assign)),
            1 => block.push(call(output().as_slice(), &[below(random, 6) as u32, below(random, 6) as u32])),
            2 => block.push(call(&[], &[below(random, 6) as u32])),
            _ if depth < 4 && *branches < 8 => {
                *branches += 1;
                let mut left = vec![unwritten.clone(); 2 + below(random, 4) / 3];
                block.push(conditional(
                    left.iter_mut().map(|left| random_block(random, left, depth + 1, branches)).collect(),
                ));
                unwritten.retain(|x| left.iter().all(|left| left.contains(x)));
            }
            _ => {}
        }
    }
    block
}

impl Arbitrary for Random {
    fn arbitrary(random: &mut Gen) -> Random {
        Random(
            random_block(random, &mut (0..6).collect(), 0, &mut 0),
            (0..6).filter(|_| bool::arbitrary(random)).map(VarId).collect(),
        )
    }
}

#[test]
fn random_statements() {
    let holds: fn(Random) -> bool = |Random(block, wanted)| check(&vars(6), &block, &wanted);
    QuickCheck::new().rng(Gen::from_size_and_seed(256, 20)).tests(10_000).max_tests(10_000).quickcheck(holds);
}
