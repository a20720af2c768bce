//! From a shrunk case to its trigger.

use sheen_case::{Case, Site};
use sheen_language::VarId;
use sheen_language::lustre::{Expr, ExprKind, NodeId};
use sheen_shrink::with_plain_names;

use crate::pattern::{Motif, Pattern};
use crate::search::{Survey, constant, is_negative};
use crate::trial::Trial;
use crate::{Trigger, traits};

/// From how many letters on a name is taken to matter by its length.
const LONG: usize = 16;

impl Trigger {
    /// That of a shrunk `case`. `fails` says whether another case fails as it does.
    pub fn learn(case: &Case, fails: &mut dyn FnMut(&Case) -> bool) -> Trigger {
        let survey = Survey::of(&case.program);
        let mut learner =
            Learner { survey: &survey, trial: Trial::new(case, fails), named: Vec::new(), followed: Vec::new() };
        let mut motifs = learner.names();
        if motifs.is_empty() {
            motifs = [learner.expressions(), learner.blocks()].concat();
        }
        if motifs.is_empty() {
            motifs.extend(case.vars().interface().iter().map(|var| Motif::Interface(traits::of_var(var))));
        }
        motifs.sort();
        motifs.dedup();
        Trigger { motifs }
    }
}

struct Learner<'a, 'p> {
    survey: &'a Survey<'p>,
    trial: Trial<'a>,
    /// The variables that the patterns of this motif have a number for.
    named: Vec<VarId>,
    /// The right sides that some motif has taken in.
    followed: Vec<&'p Expr>,
}

impl<'a, 'p> Learner<'a, 'p> {
    /// The names that the generator would not give by itself, if plain ones will not do.
    fn names(&mut self) -> Vec<Motif> {
        let renamed =
            with_plain_names(self.trial.case).filter(|it| it.program.to_string() != self.survey.program.to_string());
        if renamed.is_none() || self.trial.fails(renamed) {
            return Vec::new();
        }
        let is_usual = |name: &str| name == "main" || name.chars().skip(1).all(|it| it.is_ascii_digit());
        match self.survey.names().any(|name| name.len() >= LONG) {
            true => vec![Motif::LongName(LONG)],
            false => {
                self.survey.names().filter(|name| !is_usual(name)).map(|name| Motif::Name(name.to_owned())).collect()
            }
        }
    }

    /// A motif for each whole expression that is no mere leaf, and that no other has taken in. Outputs come first.
    fn expressions(&mut self) -> Vec<Motif> {
        let survey = self.survey;
        let defined =
            |site: &Site| survey.sides.iter().find(|(_, side)| std::ptr::eq(**side, site.expr)).map(|((_, x), _)| *x);
        let mut roots = Vec::from_iter(survey.sites.iter().filter(|site| site.parent.is_none()));
        roots.sort_by_key(|site| defined(site).unwrap_or(VarId(0)));
        let mut motifs = Vec::new();
        for site in roots {
            let is_clock = site.expr.as_var().is_some_and(|x| survey.clocks.contains(&(site.node, x)));
            // What steers a block is there for its values alone.
            let is_pointwise = |it: &Expr| {
                it.as_slow_constant().is_some()
                    || matches!(it.kind, ExprKind::Var(_) | ExprKind::Last(_) | ExprKind::Op(..) | ExprKind::Case(..))
            };
            let steers = defined(site).is_none() && !site.within.is_empty() && !site.expr.any(&|it| !is_pointwise(it));
            if steers
                || self.followed.iter().any(|it| std::ptr::eq(*it, site.expr))
                || (traits::form(site.expr).is_empty() && !is_clock)
            {
                continue;
            }
            self.followed.push(site.expr);
            self.named.clear();
            let mut pattern = self.pattern(site);
            forget_lone_names(&mut pattern);
            motifs.extend(Some(pattern).filter(|it| *it != Pattern::Any).map(Motif::Expression));
        }
        motifs
    }

    fn blocks(&mut self) -> Vec<Motif> {
        let mut all = Vec::from_iter(self.survey.blocks.iter().map(|it| self.survey.traits_of(it).to_vec()));
        // The shrinker takes `continue` for the plainer of the two.
        if all.iter().flatten().any(|it| it == traits::HISTORY) && self.trial.takes_no_history() {
            all.iter_mut().for_each(|traits| traits.retain(|it| it != traits::HISTORY));
        }
        all.into_iter().map(Motif::Block).collect()
    }

    fn site(&self, expr: &Expr) -> &'a Site<'p> {
        self.survey.site(expr).expect("an operand is a site")
    }

    fn pattern(&mut self, site: &'a Site<'p>) -> Pattern {
        if let Some((value, ty)) = constant(site.expr) {
            return match is_negative(value, ty) {
                _ if self.trial.takes_a_copy(site) => Pattern::Any,
                true if !self.trial.takes_other_constants(site, true) => {
                    Pattern::Exactly(value.display(ty).to_string())
                }
                _ if self.trial.takes_other_constants(site, false) => Pattern::Constant,
                true => Pattern::Negative,
                false => Pattern::Exactly(value.display(ty).to_string()),
            };
        }
        match site.expr.as_var() {
            Some(x) => self.variable(site, (site.node, x)),
            None if traits::form(site.expr).is_empty() => Pattern::Any,
            None if site.parent.is_some() && self.trial.takes_any_operator(site) => Pattern::Composite,
            None => {
                let operands =
                    traits::operands(site.expr).into_iter().map(|(role, it)| (role, self.pattern(self.site(it))));
                Pattern::Form(traits::of_expr(site, site.expr), operands.collect())
            }
        }
    }

    fn variable(&mut self, site: &Site<'p>, key @ (_, x): (NodeId, VarId)) -> Pattern {
        let side = self.survey.sides.get(&key).copied().filter(|it| !traits::form(it).is_empty());
        if let Some(number) = self.named.iter().position(|&it| it == x) {
            return if side.is_none() && self.trial.takes_a_copy(site) { Pattern::Any } else { Pattern::Same(number) };
        }
        if side.is_none() && self.survey.clocks.contains(&key) && !self.trial.takes_a_copy(site) {
            return Pattern::Clock;
        }
        self.named.push(x);
        let number = self.named.len() - 1;
        let Some(side) = side else { return Pattern::Same(number) };
        self.followed.push(side);
        Pattern::Defined(number, Box::new(self.pattern(self.site(side))))
    }
}

/// A number that stands at one place alone asks for nothing.
fn forget_lone_names(pattern: &mut Pattern) {
    fn each(pattern: &mut Pattern, f: &mut impl FnMut(&mut Pattern)) {
        f(pattern);
        match pattern {
            Pattern::Defined(_, side) => each(side, f),
            Pattern::Form(_, operands) => operands.iter_mut().for_each(|(_, it)| each(it, f)),
            _ => {}
        }
    }
    let mut numbers = Vec::new();
    each(pattern, &mut |it| {
        numbers.extend(if let Pattern::Same(number) | Pattern::Defined(number, _) = it { Some(*number) } else { None })
    });
    each(pattern, &mut |it| {
        if matches!(it, Pattern::Same(number) if numbers.iter().filter(|it| *it == number).count() == 1) {
            *it = Pattern::Any;
        }
    });
}
