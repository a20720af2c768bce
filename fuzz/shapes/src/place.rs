//! The places that a pass has rewritten, and programs of variations on them.
//!
//! A wrong rewrite is right for most constants, types and values, and what is around it may hide the rest. So each place is taken
//! out of its program, made an output, and varied.

use rustc_hash::{FxHashMap, FxHashSet};
use sheen_generate::{Config, Generated};
use sheen_language::lustre::{Expr, Program};
use sheen_language::{Name, Type};

use crate::abstraction::{Abstraction, Context, whole_expressions};
use crate::pack::Pack;
use crate::term::Term;

/// How far down an expression is compared, and how many operators a place may have.
const DEPTH: usize = 10;
const LARGEST: usize = 8;

/// How many places of one program are varied, and the outputs and the ticks of the variations.
const MOST_PLACES: usize = 4;
const OUTPUTS: usize = 32;
const TICKS: usize = 60;

/// An expression that a pass has changed, apart from its program.
#[derive(Clone, Debug)]
pub struct Place {
    /// The smallest part that has changed, and then those around it.
    terms: Vec<Term>,
    number: Option<Type>,
}

/// The name of the node of an expression, and that of the variable that it defines.
fn name_of<'p>(context: &Context<'p>) -> Option<(&'p Name, &'p Name)> {
    Some((&context.node.name, &context.node.vars[context.defined?].name))
}

/// The first numeric type in `expr`.
fn number_in(context: &Context, expr: &Expr) -> Option<Type> {
    let mut found = None;
    expr.walk(&mut |part| {
        if found.is_none() && part.width(context.program) == 1 {
            found = Some(part.first_type(context.program, &context.node.vars)).filter(Type::is_numeric);
        }
    });
    found
}

/// The parts of `before` from the whole down to the smallest that has its first difference from `after`.
fn path<'t>(before: &'t Term, after: &Term) -> Vec<&'t Term> {
    let mut differing = before.operands().iter().zip(after.operands()).filter(|(a, b)| a != b);
    match (before, after, differing.next()) {
        (Term::Apply(ours, ..), Term::Apply(theirs, ..), Some((a, b))) if ours == theirs => {
            [vec![before], path(a, b)].concat()
        }
        _ => vec![before],
    }
}

/// `term` with variables for its lowest operators, as far as it takes to be small.
fn cut_down(term: &Term) -> Term {
    fn cut<'t>(term: &'t Term, depth: usize, cuts: &mut Vec<&'t Term>) -> Term {
        match term {
            Term::Apply(form, sort, operands) if depth > 0 => {
                Term::Apply(*form, sort.clone(), operands.iter().map(|it| cut(it, depth - 1, cuts)).collect())
            }
            _ if term.is_constant() || matches!(term, Term::Own(_)) => term.clone(),
            _ => {
                cuts.push(term);
                Term::Var(term.sort().clone(), cuts.iter().take_while(|it| **it != term).count())
            }
        }
    }
    let mut sizes = (1..=LARGEST).rev().map(|depth| cut(term, depth, &mut Vec::new()));
    sizes.find(|it| it.operators() <= LARGEST).unwrap_or_else(|| term.clone()).renumbered()
}

impl Place {
    fn new(path: Vec<&Term>, number: Option<Type>) -> Option<Place> {
        let (whole, mut terms) = (path[0], Vec::new());
        for part in path.into_iter().rev().filter(|it| it.operators() > 0).take(3) {
            let (mut term, is_whole) = (part.clone(), std::ptr::eq(part, whole) && part.is_causal());
            term.walk_mut(&mut |leaf| match leaf {
                Term::Own(sort) if !is_whole => *leaf = Term::Var(sort.clone(), usize::MAX),
                _ => {}
            });
            terms.push(cut_down(&term));
        }
        (!terms.is_empty()).then_some(Place { terms, number })
    }

    /// Those at which the equations of `after` differ from their namesakes in `before`.
    pub fn between<'p>(before: &'p Program, after: &'p Program) -> Vec<Place> {
        let mut theirs: FxHashMap<_, Vec<_>> = FxHashMap::default();
        whole_expressions(after).into_iter().rev().for_each(|it| theirs.entry(name_of(&it.0)).or_default().push(it));
        let place = |(context, expr): (Context<'p>, &'p Expr)| {
            let namesake = theirs.get_mut(&Some(name_of(&context)?)).and_then(Vec::pop);
            namesake.is_none_or(|(_, other)| other != expr).then_some(())?;
            let mut abstraction = Abstraction::new(number_in(&context, expr));
            let old = abstraction.term(context, expr, DEPTH);
            match namesake.map(|(context, expr)| abstraction.term(context, expr, DEPTH)) {
                Some(new) if new == old => None,
                new => Place::new(new.map_or(vec![&old], |new| path(&old, &new)), abstraction.number),
            }
        };
        whole_expressions(before).into_iter().filter_map(place).collect()
    }

    /// The same where a pass is given other code than `source`: the equations whose variables begin the lines of `before` that
    /// `after` lacks.
    pub fn by_lines(source: &Program, before: &str, after: &str) -> Vec<Place> {
        let kept = FxHashSet::from_iter(after.lines().map(str::trim));
        let gone = before.lines().map(str::trim).filter(|line| !kept.contains(line));
        let defined = gone.filter_map(|line| Some(line.split_once('=')?.0));
        let names =
            FxHashSet::from_iter(defined.flat_map(|lhs| lhs.split(|it: char| !(it.is_alphanumeric() || it == '_'))));
        let place = |(context, expr): (Context, &Expr)| {
            names.contains(name_of(&context)?.1.as_str()).then_some(())?;
            let mut abstraction = Abstraction::new(number_in(&context, expr));
            Place::new(vec![&abstraction.term(context, expr, DEPTH)], abstraction.number)
        };
        whole_expressions(source).into_iter().filter_map(place).collect()
    }

    /// Its shape, whatever its constants and its type of numbers.
    pub fn shape(&self) -> String {
        let mut shape = self.terms[0].clone();
        shape.walk_mut(&mut |part| {
            if part.is_constant() {
                *part = Term::Drawn(0);
            }
        });
        shape.to_string()
    }
}

/// A program of variations on some of the `places` of `program`, in its dialect and with what `config` allows.
pub fn variations(program: &Program, places: &[Place], config: &Config, seed: u64) -> Option<Generated> {
    let mut config = config.clone();
    config.numbers = program.numbers;
    let mut pack = Pack::new(&config, program.dialect, seed);
    pack.program.types.clone_from(&program.types);
    let chosen = pack.rng.choose_multiple(places, MOST_PLACES);
    for (place, turn) in chosen.iter().cycle().take(OUTPUTS).zip(0..) {
        let (other, rng) = (pack.any_width(), &mut pack.rng);
        let mut term = place.terms[if rng.bool() { 0 } else { rng.usize(..place.terms.len()) }].clone();
        // Each place comes first as it was.
        let is_varied = turn >= chosen.len();
        for _ in 0..if is_varied { rng.usize(..3) } else { 0 } {
            term = term.generalized(rng);
        }
        for _ in 0..if is_varied { rng.usize(..3) } else { 0 } {
            term = term.near_miss(rng);
        }
        term = if is_varied && rng.bool() { term.retyped(other, rng) } else { term };
        let keeps_its_type = !is_varied || rng.bool();
        let number = place.number.clone().filter(|_| keeps_its_type).unwrap_or_else(|| pack.any_number());
        pack.add(&term.renumbered(), &number);
    }
    pack.finish(TICKS)
}

#[cfg(test)]
mod tests {
    use super::{Place, variations};

    #[test]
    fn the_variations_on_any_expression_are_well_formed() {
        let mut config = sheen_generate::Config::default();
        config.features = sheen_generate::Features::ALL;
        for index in 0..1000 {
            let program = sheen_generate::numbered(5, index, &config).program;
            let Some(case) = variations(&program, &Place::by_lines(&program, &program.to_string(), ""), &config, index)
            else {
                continue;
            };
            sheen_language::lustre::check(&case.program).unwrap_or_else(|why| panic!("{why}\n{}", case.program));
            sheen_frontend::parse(&case.program.to_string()).unwrap_or_else(|why| panic!("{why}"));
        }
    }

    #[test]
    fn the_place_is_what_has_changed_and_its_variations_keep_to_it() {
        let parse = |sum: &str| {
            sheen_frontend::parse(&format!(
                "node f(a, b: int) returns (y, z: int) let z = a * a; y = 0 fby 9 * {sum}; tel"
            ))
            .unwrap()
        };
        let (before, after) = (parse("((a + 5) - 5)"), parse("a"));
        let places = Place::between(&before, &after);
        assert_eq!(Vec::from_iter(places.iter().map(Place::shape)), ["(sub (add x k) k)"]);
        let case = variations(&before, &places, &Default::default(), 1).unwrap();
        assert!(case.program.to_string().contains("- 5;") && case.program.equations() > 20, "{}", case.program);

        let places = Place::by_lines(&before, "z := a * a;\ny := state(m);", "z := a * a;\ny := 0;");
        assert_eq!(Vec::from_iter(places.iter().map(Place::shape)), ["(mul (fby k k) (sub (add x k) k))"]);
    }
}
