//! The commonest shapes of real models, with their repeated operands.

use std::collections::BTreeSet;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};
use sheen_language::lustre::Program;
use sheen_language::{Op, Type, Value};

use crate::abstraction::{Abstraction, whole_expressions};
use crate::term::{Form, Sort, Term, mirror};

/// The sizes of an idiom, in operators.
const SIZES: std::ops::RangeInclusive<usize> = 2..=6;

/// How many idioms of each size are kept.
const KEPT: usize = 240;

/// How many variables an idiom may have that it reads only once. A long ladder of `if` is no idiom.
const MOST_LONE_VARIABLES: usize = 3;

/// How many programs of one folder count for a shape. A folder often has many versions of one model.
const MOST_IN_A_FOLDER: usize = 3;

/// How far down an expression is looked at, and in how many ways the operands of one operator are cut.
const DEPTH: usize = 12;
const MOST_CUTS: usize = 300;

/// Shapes, each with how common it is. It displays as a line for each.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Idioms(Vec<(u64, Term)>);

/// The subterms and the constants that the variables of a cut stand for.
#[derive(Default)]
struct Cutter<'t>(Vec<&'t Term>);

impl<'t> Cutter<'t> {
    fn number(&mut self, term: &'t Term) -> usize {
        self.0.iter().position(|it| *it == term).unwrap_or_else(|| {
            self.0.push(term);
            self.0.len() - 1
        })
    }

    /// `term` as a leaf. Of the numbers, only 0 and 1 keep their values.
    fn leaf(&mut self, term: &'t Term) -> Term {
        let exact = |value: &Value| Op::Cast.apply(&Type::Rational, std::slice::from_ref(value), Default::default());
        match term {
            Term::Const(Sort::Number, value) => {
                match (0..2).find(|&n| exact(value) == Value::nth(&Type::Rational, n)) {
                    Some(number) => Term::number(number),
                    None => Term::Drawn(self.number(term)),
                }
            }
            Term::Const(Sort::Bool, _) => term.clone(),
            // The constructors of an enumeration are only moved and compared, as numbers can be.
            Term::Const(..) => Term::Drawn(self.number(term)),
            Term::Own(sort) => Term::Own(plain(sort)),
            _ => Term::Var(plain(term.sort()), self.number(term)),
        }
    }

    /// Each way to keep the operator of `term` and some of those below it, up to `most`.
    fn cuts(&mut self, term: &'t Term, most: usize) -> Vec<Term> {
        let is_scalar = |op: Op| {
            Op::named(op.row().name) == Some(op)
                && !matches!(op, Op::Cast | Op::Floor | Op::Index | Op::WithIndex | Op::Concat)
        };
        let Term::Apply(form, _, operands) = term else { return Vec::new() };
        if most == 0 || operands.len() > 3 || matches!(form, Form::Op(op) if !is_scalar(*op)) {
            return Vec::new();
        }
        let mut lists = vec![(Vec::new(), 1)];
        for operand in operands {
            let ways = Vec::from_iter([self.leaf(operand)].into_iter().chain(self.cuts(operand, most - 1)));
            let longer = |(list, size): &(Vec<Term>, usize)| {
                let fitting = ways.iter().filter(|it| size + it.operators() <= most);
                Vec::from_iter(
                    fitting.map(|it| ([&list[..], std::slice::from_ref(it)].concat(), size + it.operators())),
                )
            };
            lists = lists.iter().flat_map(longer).take(MOST_CUTS).collect();
        }
        lists.into_iter().map(|(list, _)| form.of(list)).collect()
    }
}

fn plain(sort: &Sort) -> Sort {
    if *sort == Sort::Bool { Sort::Bool } else { Sort::Number }
}

/// The shapes that `whole` has in it. In one that is not all of it, its own stream is a variable like any other.
fn shapes(whole: &Term) -> Vec<Term> {
    let (mut cutter, mut all) = (Cutter::default(), Vec::new());
    for (position, part) in whole.parts().into_iter().enumerate() {
        for mut cut in cutter.cuts(part, *SIZES.end()) {
            let is_whole = position == 0 && cut.is_causal();
            cut.walk_mut(&mut |leaf| match leaf {
                Term::Own(sort) if !is_whole => *leaf = Term::Var(sort.clone(), usize::MAX),
                _ => {}
            });
            cut.walk_mut(&mut orient);
            all.push(cut.renumbered());
        }
    }
    all.retain(|it| SIZES.contains(&it.operators()) && it.is_portable() && is_tight(it));
    all
}

/// Makes `term` the one of itself and its mirror image that stands for both.
fn orient(term: &mut Term) {
    let Term::Apply(Form::Op(op), _, operands) = term else { return };
    let key = |it: &Term| (std::cmp::Reverse(it.operators()), it.is_constant(), it.clone().renumbered().to_string());
    match mirror(*op) {
        Some(mirror) if matches!(op, Op::Gt | Op::Ge) || (mirror == *op && !operands.is_sorted_by_key(key)) => {
            *op = mirror;
            operands.reverse();
        }
        _ => {}
    }
}

/// Whether each operator of `term` is there for a reason: random programs have the others often enough. Those at its edge have
/// a constant, its own stream, or an operand that it has twice.
fn is_tight(term: &Term) -> bool {
    let parts = term.parts();
    let is_telling = |it: &Term| !matches!(it, Term::Var(..)) || parts.iter().filter(|other| **other == it).count() > 1;
    let has_repeat =
        parts.iter().any(|it| matches!(it, Term::Own(_)) || (matches!(it, Term::Var(..)) && is_telling(it)));
    let lone = parts.iter().filter(|it| !is_telling(it)).count();
    let is_padded = |it: &&Term| {
        matches!(it, Term::Apply(Form::Op(Op::And | Op::Or), ..))
            && it.operators() > 1
            && !it.operands().iter().all(is_telling)
    };
    lone <= MOST_LONE_VARIABLES
        && !parts.iter().any(is_padded)
        && (has_repeat || term.operators() < 4)
        && parts.iter().filter(|it| it.operators() == 1).all(|it| it.operands().iter().any(is_telling))
}

impl Idioms {
    /// Those of public collections of models.
    pub fn built_in() -> &'static Idioms {
        static IDIOMS: LazyLock<Idioms> = LazyLock::new(|| {
            let row = |line: &str| {
                line.split_once('\t').and_then(|(count, term)| Some((count.parse().ok()?, Term::parse(term)?)))
            };
            let rows = include_str!("idioms.txt").lines().filter(|line| !line.starts_with('#'));
            Idioms(rows.map(|line| row(line).expect("the table is well-formed")).collect())
        });
        &IDIOMS
    }

    /// Common formulas that those models seldom have, such as a quotient that is rounded up.
    pub(crate) fn textbook() -> &'static Idioms {
        static IDIOMS: LazyLock<Idioms> = LazyLock::new(|| {
            let rows = include_str!("textbook.txt").lines().filter(|line| !line.starts_with('#'));
            Idioms(rows.map(|line| (1, Term::parse(line).expect("the table is well-formed"))).collect())
        });
        &IDIOMS
    }

    /// Those of `programs`, each with its path. The count of a shape is that of the programs that have it, or that of the distinct
    /// expressions that do if that is less. So neither the copies of a model nor one large model weigh much.
    pub fn of<'p>(programs: impl IntoIterator<Item = &'p (PathBuf, Program)>) -> Idioms {
        let mut counts: FxHashMap<String, (BTreeSet<&Path>, u64, Term)> = FxHashMap::default();
        let mut known: FxHashMap<String, FxHashSet<String>> = FxHashMap::default();
        for (path, program) in programs {
            for (context, expr) in whole_expressions(program) {
                let whole = Abstraction::new(None).term(context, expr, DEPTH).renumbered();
                let texts = known.entry(format!("{whole:?}")).or_insert_with(|| {
                    let distinct = FxHashMap::from_iter(shapes(&whole).into_iter().map(|it| (it.to_string(), it)));
                    let count = |(text, term): (String, Term)| {
                        counts.entry(text.clone()).or_insert((BTreeSet::new(), 0, term)).1 += 1;
                        text
                    };
                    distinct.into_iter().map(count).collect()
                });
                texts.iter().for_each(|text| counts.get_mut(text).into_iter().for_each(|it| _ = it.0.insert(path)));
            }
        }
        let mut all = Vec::from_iter(counts.into_iter().map(|(text, (paths, exprs, term))| {
            let paths = Vec::from_iter(paths);
            let programs: usize =
                paths.chunk_by(|a, b| a.parent() == b.parent()).map(|it| it.len().min(MOST_IN_A_FOLDER)).sum();
            (std::cmp::Reverse((exprs.min(programs as u64), paths.len() as u64 + exprs)), text, term)
        }));
        all.sort_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
        let of_size = |size| all.iter().filter(move |it| it.2.operators() == size).take(KEPT);
        Idioms(SIZES.flat_map(of_size).map(|(counts, _, term)| (counts.0.0, term.clone())).collect())
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// One at random. Of two, it is the commoner.
    pub(crate) fn draw(&self, rng: &mut Rng) -> Option<&Term> {
        [rng.choice(&self.0)?, rng.choice(&self.0)?].into_iter().max_by_key(|it| it.0).map(|it| &it.1)
    }
}

impl fmt::Display for Idioms {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|(count, term)| writeln!(f, "{count}\t{term}"))
    }
}

#[cfg(test)]
mod tests {
    use super::Idioms;

    fn mined(bodies: &[&str]) -> String {
        let parse = |body: &&str| {
            sheen_frontend::parse(&format!("node f(a, b: int; c: bool) returns (y: int) let {body} tel")).unwrap()
        };
        Idioms::of(&Vec::from_iter((0..).map(|n: u8| n.to_string().into()).zip(bodies.iter().map(parse)))).to_string()
    }

    #[test]
    fn a_shape_is_found_whatever_its_operands_and_copies_count_once() {
        let least = "y = if a < b then a else b;";
        let table =
            mined(&[least, least, "y = 5 + (if a * a < b then a * a else b);", "y = 0 -> if c then pre y + 7 else 7;"]);
        assert!(table.lines().any(|line| line == "2\t(if (lt x y) x y)"), "{table}");
        assert!(table.lines().any(|line| line == "1\t(-> 0 (if p (add (pre N) k) k))"), "{table}");
    }

    #[test]
    fn each_formula_of_the_textbook_is_causal_and_makes_a_valid_equation() {
        let mut config = sheen_generate::Config::default();
        config.features = sheen_generate::Features::ALL;
        for (_, term) in &Idioms::textbook().0 {
            let program = |seed: u64| {
                let mut pack = crate::pack::Pack::new(&config, sheen_language::Dialect::Velus, seed);
                pack.add(term, &pack.int());
                Some(pack.finish(1)?.program)
            };
            let program = (0..20).find_map(program).unwrap_or_else(|| panic!("no type fits {term}"));
            sheen_language::lustre::check(&program).unwrap_or_else(|why| panic!("{why}\n{program}"));
        }
    }

    #[test]
    fn the_table_reads_as_it_is_written() {
        let rows = include_str!("idioms.txt").lines().filter(|line| !line.starts_with('#'));
        assert!(!Idioms::built_in().is_empty() && rows.eq(Idioms::built_in().to_string().lines()));
    }
}
