//! Candidate invariants: simple facts that hold at every tick of some random runs.
//!
//! Many properties are owed only while a premise has held, which random inputs soon break. So there are further runs
//! that keep such a premise, and what is guessed from those is guessed under it.

use fastrand::Rng;
use rustc_hash::FxHashMap;
use sheen_language::{Op, Span, Type, Value, join};
use sheen_semantics::Sample;
use sheen_trace::{Temper, random_value};

use super::board::Board;
use super::{Engine, Verdict, affine, replay};
use crate::inputs::RespectfulInputs;
use crate::smt::{Formula, application, literal};
use crate::system::is_huge;
use crate::system::term::{Head, Term};

const RUNS: u64 = 24;
const TICKS: usize = 40;

/// How many booleans, and how many numbers, are related two by two.
const MOST_PAIRED: [usize; 2] = [60, 24];

/// How many premises get guesses of their own.
const MOST_GUARDS: usize = 2;

/// How many terms of each of the two kinds are watched.
const MOST_WATCHED: usize = 400;

/// How many pairs of states of each kind are guessed to be equal, in a product.
const MOST_TWINS: usize = 1000;

/// What the random runs showed.
pub(super) struct Guesses {
    pub candidates: Vec<Formula>,
    /// The claims that one of them broke.
    pub broken: Vec<(usize, Verdict)>,
}

/// A term, with its value at each tick of each run.
type Watched = (Term, Vec<Value>);

pub(super) fn guess(board: &Board) -> Guesses {
    let (system, cone) = (board.system, &board.encoding.cone);
    let is_test = |term: &Term| matches!(system.terms[*term].head, Head::Op(op) if op.is_comparison());
    let flags = board.encoding.states.iter().filter(|state| state.initial == Value::TRUE).map(|state| state.term);
    let mut seen = rustc_hash::FxHashSet::default();
    let terms: Vec<Term> = flags
        .chain(system.named.iter().copied())
        .chain(cone.iter().copied().filter(is_test))
        .filter(|&term| cone.binary_search(&term).is_ok() && !system.terms.is_open(term) && seen.insert(term))
        .filter(|&term| !matches!(system.terms[term].head, Head::Const(_) | Head::Free(_)))
        .collect();
    let (mut guesses, mut guards) = (Guesses { candidates: Vec::new(), broken: Vec::new() }, vec![Term::TRUE]);
    while let Some(guard) = guards.pop() {
        let [mut booleans, mut numbers] = [true, false].map(|boolean| -> Vec<Watched> {
            let chosen = terms.iter().filter(|&&term| (system.terms[term].ty == Type::Bool) == boolean);
            chosen.take(MOST_WATCHED).map(|&term| (term, Vec::new())).collect()
        });
        let ticks = simulate(
            board,
            guard,
            &mut booleans.iter_mut().chain(&mut numbers).collect::<Vec<_>>(),
            &mut guesses.broken,
        );
        if ticks.is_empty() {
            continue;
        }
        let mut facts = Vec::new();
        if board.replay.is_some() {
            [&booleans, &numbers].into_iter().for_each(|watched| twins(board, watched, &mut facts));
        }
        let [booleans, numbers] = [booleans, numbers].map(|watched| representatives(board, watched, &mut facts));
        if guard == Term::TRUE {
            guards.extend(
                booleans
                    .iter()
                    .filter(|(_, values)| is_premise(values, &ticks))
                    .map(|(term, _)| *term)
                    .take(MOST_GUARDS),
            );
        }
        clauses(board, &booleans, &mut facts);
        orderings(board, &numbers, &mut facts);
        sums(board, &numbers, &mut facts);
        guesses
            .candidates
            .extend(facts.iter().map(|fact| Formula(format!("(=> {} {})", system.name(guard).0, fact.0))));
    }
    guesses
}

/// What random runs say against `claim`, if one breaks it.
pub(super) fn broken(board: &Board, claim: usize) -> Option<Verdict> {
    let mut broken = Vec::new();
    simulate(board, Term::TRUE, &mut [], &mut broken);
    broken.into_iter().find(|(other, _)| *other == claim).map(|(_, verdict)| verdict)
}

/// Whether a boolean may say that something has held so far: it can outlast the first tick, and once false it stays so.
fn is_premise(values: &[Value], ticks: &[usize]) -> bool {
    let steps = || {
        values
            .windows(2)
            .zip(&ticks[1..])
            .filter(|(_, tick)| **tick > 0)
            .map(|(pair, _)| [&pair[0], &pair[1]].map(|it| *it == Value::TRUE))
    };
    [[true, true], [true, false]].iter().all(|wanted| steps().any(|step| step == *wanted))
        && steps().all(|step| step != [false, true])
}

/// Records the watched terms along runs that keep the assumptions and `guard`, for a tenth of the time that is left at
/// most. Gives the tick of each record.
fn simulate(
    board: &Board,
    guard: Term,
    watched: &mut [&mut Watched],
    broken: &mut Vec<(usize, Verdict)>,
) -> Vec<usize> {
    let (mut ticks, rest) = (Vec::new(), board.time_left().mul_f64(0.9));
    for seed in 0..RUNS {
        let mut inputs = RespectfulInputs::new(board.program, board.system.clone(), seed, Temper::Mild);
        inputs.wanted = guard;
        let (rng, mut rows) = (&mut Rng::with_seed(seed), Vec::<Vec<Sample>>::new());

        while rows.len() < TICKS && board.time_left() > rest && !board.crew.is_dismissed() {
            inputs.next_with(&mut |ty| random_value(ty, None, Temper::Mild, rng));
            let run = inputs.run();
            if inputs.is_broken() || board.encoding.cone.iter().any(|&term| is_huge(run.value(term))) {
                break;
            }
            watched.iter_mut().for_each(|(term, values)| values.push(run.value(*term).clone()));
            ticks.push(rows.len());
            rows.push(run.row());
            for claim in board.open(0).into_iter().filter(|_| board.encoding.is_computable()) {
                if *run.value(board.system.claims[claim].holds) == Value::FALSE
                    && broken.iter().all(|(other, _)| *other != claim)
                    && let Ok(counterexample) = replay::confirm(board, claim, run, &rows)
                {
                    broken.push((claim, Verdict::Fails { engine: Engine::Simulation, counterexample }));
                }
            }
        }
    }
    ticks
}

/// In a product, each two states that were always equal. They may be so for good, though the runs have not stirred them from
/// what many others are too.
fn twins(board: &Board, watched: &[Watched], candidates: &mut Vec<Formula>) {
    let (system, states) =
        (board.system, Vec::from_iter(watched.iter().filter(|(term, _)| board.system.state(*term).is_some())));
    let pairs = states.iter().enumerate().flat_map(|(position, a)| states[..position].iter().map(move |b| (a, b)));
    let alike =
        pairs.filter(|((a, xs), (b, ys))| system.terms[*a].ty == system.terms[*b].ty && xs == ys).take(MOST_TWINS);
    candidates
        .extend(alike.map(|((a, _), (b, _))| Formula(format!("(= {} {})", system.name(*a).0, system.name(*b).0))));
}

/// One term for each sequence of values. The others are guessed to equal it.
fn representatives(board: &Board, watched: Vec<Watched>, candidates: &mut Vec<Formula>) -> Vec<Watched> {
    let (system, mut kept, mut classes) = (board.system, Vec::new(), FxHashMap::<String, Term>::default());
    for (term, values) in watched.into_iter().filter(|(_, values)| values.iter().all(Value::is_defined)) {
        let key = format!("{}{values:?}", system.terms[term].ty);
        if values.iter().all(|value| *value == values[0]) {
            candidates.push(Formula(format!(
                "(= {} {})",
                system.name(term).0,
                literal(&values[0], &system.terms[term].ty)
            )));
        }
        match classes.get(&key) {
            Some(&first) if values.iter().any(|value| *value != values[0]) => {
                candidates.push(Formula(format!("(= {} {})", system.name(term).0, system.name(first).0)));
            }
            _ => {
                classes.insert(key, term);
                kept.push((term, values));
            }
        }
    }
    kept
}

/// The clauses of two literals.
fn clauses(board: &Board, booleans: &[Watched], candidates: &mut Vec<Formula>) {
    let booleans = &booleans[..booleans.len().min(MOST_PAIRED[0])];
    let name = |term: Term, is: bool| format!("(= {} {is})", board.system.name(term).0);
    for (position, (a, xs)) in booleans.iter().enumerate() {
        for (b, ys) in &booleans[..position] {
            let mut met = [[false; 2]; 2];
            xs.iter()
                .zip(ys)
                .for_each(|(x, y)| met[usize::from(*x == Value::TRUE)][usize::from(*y == Value::TRUE)] = true);
            for (x, y) in [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().filter(|&(x, y)| !met[x][y]) {
                candidates.push(Formula(format!("(or {} {})", name(*a, x == 0), name(*b, y == 0))));
            }
        }
    }
}

/// Bounds among the constants of the system, and orderings of two numbers.
fn orderings(board: &Board, numbers: &[Watched], candidates: &mut Vec<Formula>) {
    let terms = &board.system.terms;
    let at_most = |a: &Value, b: &Value| Op::Le.apply_binary(&Type::Bool, a, b, Span::default()) == Value::TRUE;
    let mut guess =
        |ty: &Type, a: &str, b: &str| candidates.push(Formula(application(Op::Le, ty, &format!("{a} {b}"))));
    for (position, (a, xs)) in numbers.iter().enumerate() {
        let (ty, name) = (&terms[*a].ty, board.system.name(*a).0);
        let written =
            board.encoding.cone.iter().filter(|&&term| terms[term].ty == *ty).filter_map(|&term| terms.value(term));
        let mut bounds: Vec<Value> = [0, 1].map(|number| Value::nth(ty, number)).into();
        written.take(12).for_each(|value| bounds.extend((!bounds.contains(value)).then(|| value.clone())));
        for bound in &bounds {
            if xs.iter().all(|x| at_most(bound, x)) {
                guess(ty, &literal(bound, ty), &name);
            }
            if xs.iter().all(|x| at_most(x, bound)) {
                guess(ty, &name, &literal(bound, ty));
            }
        }
        let others = numbers.iter().take(if position < MOST_PAIRED[1] { MOST_PAIRED[1] } else { 0 });
        for (b, _) in
            others.filter(|(b, ys)| b != a && terms[*b].ty == *ty && xs.iter().zip(ys).all(|(x, y)| at_most(x, y)))
        {
            guess(ty, &name, &board.system.name(*b).0);
        }
    }
}

/// Linear equations with small coefficients, among unbounded integers.
fn sums(board: &Board, numbers: &[Watched], candidates: &mut Vec<Formula>) {
    let integers: Vec<&Watched> =
        numbers.iter().filter(|(term, _)| board.system.terms[*term].ty == Type::Integer).take(MOST_PAIRED[1]).collect();
    let point = |sample: usize| integers.iter().filter_map(|(_, values)| values[sample].to_integer()).collect();
    let samples = integers.first().map_or(0, |(_, values)| values.len());
    let names: Vec<String> =
        integers.iter().map(|(term, _)| board.system.name(*term).0).chain(["1".to_owned()]).collect();
    for equation in affine::equations((0..samples).map(point), integers.len()) {
        let used = || equation.iter().zip(&names).filter(|(coefficient, _)| !coefficient.is_zero());
        if used().count() > 1 && used().all(|(coefficient, _)| i16::try_from(coefficient).is_ok()) {
            let products = used().map(|(coefficient, name)| {
                format!("(* {} {name})", literal(&coefficient.clone().into(), &Type::Integer))
            });
            candidates.push(Formula(format!("(= 0 (+ {}))", join(products, " "))));
        }
    }
}
