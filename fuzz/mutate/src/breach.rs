//! Programs with one error of type, clock, causality or definition.
//!
//! No tree has such an error, so it is made in the text. A valid *twin* has a marked variable, which is declared, defined and
//! read once. Whoever prints the twin, one of those three places is then changed.

use std::fmt;
use std::str::FromStr;

use fastrand::Rng;
use sheen_case::{Site, sites};
use sheen_language::lustre::{Block, Equation, Expr, ExprKind, Program};
use sheen_language::{Clock, Role, Tag, Type, Value, Var, VarId, join};

/// The marked variable, the one that does not fit in its place, and the one that its clock tests.
const MARKED: &str = "planted_here";
const MISFIT: &str = "planted_misfit";
const TESTED: &str = "planted_clock";

/// How many sites are tried.
const MOST_ATTEMPTS: usize = 12;

/// A rule that a program can break.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Breach {
    /// A boolean stands for a number, or a number for a boolean.
    Type,
    /// A branch of an `if` is sampled, and its condition is not.
    Clock,
    /// A variable needs its own value.
    Cycle,
    /// A variable is read and not declared.
    Undeclared,
    /// A variable has no equation.
    Undefined,
    /// A variable has two.
    Redefined,
}

/// Each with its name, and what a program then has.
const BREACHES: [(Breach, &str, &str); 6] = [
    (Breach::Type, "type", "a boolean and a number taken for each other"),
    (Breach::Clock, "clock", "operands on different clocks"),
    (Breach::Cycle, "cycle", "a variable that needs its own value"),
    (Breach::Undeclared, "undeclared", "a variable that is not declared"),
    (Breach::Undefined, "undefined", "a variable without an equation"),
    (Breach::Redefined, "redefined", "two equations for one variable"),
];

impl FromStr for Breach {
    type Err = String;

    fn from_str(name: &str) -> Result<Breach, String> {
        let found = BREACHES.iter().find(|it| it.1 == name).map(|it| it.0);
        found.ok_or_else(|| format!("no error `{name}`; there are {}", join(BREACHES.map(|it| it.1), ", ")))
    }
}

/// What a program with it has.
impl fmt::Display for Breach {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(BREACHES[*self as usize].2)
    }
}

impl Breach {
    /// Each of them.
    pub fn all() -> impl Iterator<Item = Breach> {
        BREACHES.into_iter().map(|it| it.0)
    }

    /// A twin of `program` to make this error in. Sheen takes the twin, and refuses it with the error.
    pub fn twin(self, program: &Program, seed: u64) -> Option<Program> {
        let is_open = |site: &Site| site.within.is_empty() && !site.is_specification && !site.expr.is_nil();
        let (all, mut rng) = (Vec::from_iter(sites(program).into_iter().filter(is_open)), Rng::with_seed(seed));
        let is_refused = |twin: &Program| {
            let text = twin.to_string();
            sheen_frontend::parse(&text).is_ok()
                && self.made_in(&text).is_some_and(|it| sheen_frontend::parse(&it).is_err())
        };
        (0..MOST_ATTEMPTS).find_map(|_| {
            self.marked(rng.choice(&all)?).filter(|it| sheen_language::lustre::check(it).is_ok() && is_refused(it))
        })
    }

    /// The text of a twin, with the error. Each equation must have a line of its own.
    pub fn made_in(self, twin: &str) -> Option<String> {
        let starts = |at: usize| twin[..at].rfind('\n').map_or(0, |end| end + 1);
        let places = Vec::from_iter(twin.match_indices(MARKED).map(|(at, _)| at).skip(1));
        let is_defined = |at: &usize| {
            twin[starts(*at)..*at].trim().is_empty() && twin[at + MARKED.len()..].trim_start().starts_with('=')
        };
        let (defined, read): (Vec<usize>, Vec<usize>) = places.into_iter().partition(is_defined);
        let (&[defined], &[read]) = (&defined[..], &read[..]) else { return None };
        let (line, mut text) = (starts(defined)..defined + twin[defined..].find('\n')? + 1, twin.to_owned());
        match self {
            Breach::Type | Breach::Clock | Breach::Cycle => text.replace_range(read..read + MARKED.len(), MISFIT),
            Breach::Undeclared => text.replace_range(read..read + MARKED.len(), "planted_nowhere"),
            Breach::Undefined => text.replace_range(line, ""),
            Breach::Redefined => text.insert_str(line.start, &twin[line]),
        }
        Some(text)
    }

    /// The program with the marked variable at `site`.
    fn marked(self, site: &Site) -> Option<Program> {
        let stream = site.stream().filter(|it| it.ty == Type::Bool || it.ty.is_numeric())?;
        let (outline, span, clock) = (&site.program, site.expr.span, stream.clock);
        let (mut vars, mut equations, read) = (site.vars().clone(), Vec::new(), |x: VarId| ExprKind::Var(x).at(span));
        let one = |ty: &Type| Expr::slow(Value::nth(ty, 1), ty.clone(), site.vars(), clock, span);
        let mut define = |name: &str, ty: &Type, clock, expr| {
            let x = vars.push(Var::new(name.into(), Role::Local, ty.clone(), clock));
            equations.push(Equation::define(x, expr));
            x
        };
        let mut expr = read(define(MARKED, &stream.ty, clock, one(&stream.ty)));
        match self {
            Breach::Type => {
                let other = if stream.ty == Type::Bool { outline.dialect.int(outline.numbers) } else { Type::Bool };
                define(MISFIT, &other, clock, one(&other));
            }
            // No inference of clocks can put a stream on a clock that it is tested by.
            Breach::Clock => {
                let tested = define(TESTED, &Type::Bool, clock, one(&Type::Bool));
                let slow = Clock::On(tested, Tag::TRUE);
                define(MISFIT, &stream.ty, slow, ExprKind::When(vec![one(&stream.ty)], tested, Tag::TRUE).at(span));
                expr = Expr::if_else(read(tested), site.expr.clone(), expr);
            }
            Breach::Cycle => {
                let has_site =
                    |it: &&Equation| it.rhs.iter().any(|side| side.any(&|part| std::ptr::eq(part, site.expr)));
                let &[own] = &outline[site.node].body.iter().filter_map(Block::as_equation).find(has_site)?.lhs[..]
                else {
                    return None;
                };
                define(MISFIT, &stream.ty, clock, read(own));
            }
            _ => {}
        }
        let mut program = site.replaced(expr);
        let node = &mut program.nodes[site.node.index()];
        node.vars = vars;
        equations.into_iter().for_each(|equation| node.push(equation));
        node.tidy(outline.global_names())?;
        Some(program)
    }
}
