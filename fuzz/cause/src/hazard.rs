//! Hazards: the situations that a Lustre compiler handles in one place, however the program spells them.
//!
//! A reset that is lost while a delay is inactive shows with `reset` or `then`, around a `switch`, an automaton or a slow clock,
//! on `fby`, `last` or a call. Each of those has another trigger. They have one hazard, so they are forms of one fault.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use sheen_case::{Case, Site};
use sheen_language::lustre::{Block, Expr, ExprKind, NodeId};
use sheen_language::{Clock, Type, VarId};

use crate::pattern::{Motif, Pattern};
use crate::search::{Found, Survey, is_closed};
use crate::{Trigger, traits};

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, strum::Display, strum::VariantArray,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Hazard {
    #[strum(to_string = "state that is reset while it is inactive")]
    ResetWhileInactive,
    #[strum(to_string = "a test of the first tick in a block")]
    FirstTickInBlock,
    #[strum(to_string = "state on a slow clock in a block")]
    SlowStateInBlock,
    #[strum(to_string = "an iterator over a node with state")]
    IteratedState,
    #[strum(to_string = "an operator on real constants")]
    FoldedReals,
    #[strum(to_string = "two expressions that differ only in real constants")]
    RealTwins,
    #[strum(to_string = "a cycle of delays alone")]
    CycleOfDelays,
    #[strum(to_string = "a restart on a computed condition")]
    ComputedRestart,
}

/// Something that remembers earlier ticks: a delay, a `last`, an automaton, or a call of a node that has one of those.
pub(crate) struct Memory<'p> {
    node: NodeId,
    /// The control blocks around it, outermost first.
    within: Vec<&'p Block>,
    found: Found<'p>,
    is_slow: bool,
    /// Whether it may be inactive at a tick of the innermost of those blocks.
    is_gated: bool,
    /// Whether it must know the first tick: `->`, or `fby` after something that is no constant.
    tests_first_tick: bool,
}

fn is_branching(block: &Block) -> bool {
    matches!(block, Block::Switch(_) | Block::Automaton(_))
}

fn resets(block: &Block) -> bool {
    matches!(block, Block::Reset(..)) || block.as_automaton().is_some_and(|it| it.transitions().any(|it| it.resets))
}

impl Memory<'_> {
    fn is_in_block(&self) -> bool {
        self.within.iter().any(|it| is_branching(it) || resets(it))
    }

    /// Whether it may be inactive at a tick of what holds the blocks from `depth` on.
    fn is_gated_from(&self, depth: usize) -> bool {
        self.is_gated || self.within[depth..].iter().any(|it| is_branching(it))
    }
}

impl<'p> Survey<'p> {
    /// Each memory of the program. A node comes after those that it calls.
    pub fn find_memories(&self) -> Vec<Memory<'p>> {
        let (mut all, mut has_state, mut has_gated_state) = (Vec::new(), Vec::new(), Vec::new());
        for node in self.program.node_ids() {
            let of_site = |site: &Site<'p>| {
                let call = site.expr.as_call().filter(|it| it.activation.is_some() || has_state[it.node.index()]);
                (call.is_some() || site.expr.is_delay()).then_some(())?;
                let is_slow = match call {
                    Some(call) => call.clock() != Clock::Base,
                    None => site.streams().is_none_or(|all| all.iter().any(|it| it.clock != Clock::Base)),
                };
                Some(Memory {
                    node,
                    within: site.within.to_vec(),
                    found: Found::Expressions(vec![site.expr]),
                    is_slow,
                    is_gated: is_slow
                        || call.is_some_and(|it| it.activation.is_some() || has_gated_state[it.node.index()]),
                    tests_first_tick: match &site.expr.kind {
                        ExprKind::Fby(first, _) => !first.iter().all(|it| it.as_slow_constant().is_some()),
                        kind => matches!(kind, ExprKind::Arrow(..)),
                    },
                })
            };
            let mut own = Vec::from_iter(self.sites.iter().filter(|site| site.node == node).filter_map(of_site));
            for placed in self.blocks.iter().filter(|it| it.node == node) {
                let x = match placed.block {
                    Block::Last(last) => last.var,
                    Block::Automaton(automaton) => automaton.state,
                    _ => continue,
                };
                let (is_slow, within) = (self.program[node].vars[x].clock != Clock::Base, placed.within.clone());
                let found = Found::Block(node, placed.position);
                own.push(Memory { node, within, found, is_slow, is_gated: is_slow, tests_first_tick: false });
            }
            has_state.push(!own.is_empty());
            has_gated_state.push(own.iter().any(|it| it.is_gated_from(0)));
            all.append(&mut own);
        }
        all
    }

    /// Each place that must change for the program to be rid of `hazard`.
    pub fn hazardous(&self, hazard: Hazard) -> Vec<Found<'p>> {
        let memories = |test: &dyn Fn(&Memory) -> bool| {
            Vec::from_iter(self.memories().iter().filter(|it| test(it)).map(|it| it.found.clone()))
        };
        match hazard {
            Hazard::ResetWhileInactive => self.resets_of_inactive_state(),
            Hazard::FirstTickInBlock => memories(&|it| it.tests_first_tick && it.is_in_block()),
            Hazard::SlowStateInBlock => memories(&|it| it.is_slow && it.is_in_block()),
            Hazard::IteratedState => {
                memories(&|it| it.found.expr().is_some_and(|it| matches!(it.kind, ExprKind::Iterate(_))))
            }
            Hazard::ComputedRestart => {
                let is_computed = |it: &Expr| !matches!(it.kind, ExprKind::Var(_)) && it.as_slow_constant().is_none();
                let has_it = |it: &&Site| it.expr.as_call().and_then(|it| it.restart.as_ref()).is_some_and(is_computed);
                self.sites.iter().filter(has_it).map(|site| Found::Restart(site.expr)).collect()
            }
            Hazard::RealTwins => self.real_twins(),
            Hazard::CycleOfDelays => self.cycles_of_delays(),
            Hazard::FoldedReals => {
                let is_folded = |it: &Expr| matches!(&it.kind, ExprKind::Op(_, ty, _) if ty.is_real()) && is_closed(it);
                self.sites.iter().filter(|it| is_folded(it.expr)).map(|it| Found::Expressions(vec![it.expr])).collect()
            }
        }
    }

    /// Each delay, choice, comparison or aggregate that a compiler would share with an earlier one, if it took all real constants for equal.
    fn real_twins(&self) -> Vec<Found<'p>> {
        let is_real = |it: &Expr| matches!(&it.kind, ExprKind::Const(value, ty) if ty.find(&Type::is_real).is_some() && value.is_defined());
        let is_shared = |it: &Expr| match &it.kind {
            _ if it.as_slow_constant().is_some() => {
                it.any(&|it| matches!(&it.kind, ExprKind::Const(_, ty) if ty.is_aggregate()))
            }
            ExprKind::Op(op, ty, _) => op.is_comparison() || ty.is_aggregate(),
            kind => it.is_delay() || matches!(kind, ExprKind::Case(..) | ExprKind::Merge(..)),
        };
        // A compiler may first put a constant in place of its variable.
        let named = |node: NodeId, it: &Expr| match it.kind {
            ExprKind::Var(x) => self.sides.get(&(node, x)).copied().filter(|side| is_real(side)),
            _ => None,
        };
        let mut first = FxHashMap::default();
        let is_twin = |site: &&Site<'p>| {
            let mut outline = Vec::new();
            site.expr.walk(&mut |it| {
                let it = named(site.node, it).unwrap_or(it);
                let constant = it.as_constant().filter(|_| !is_real(it)).and_then(|value| value.to_integer());
                outline.push((traits::form(it), it.mentioned(), constant));
            });
            *first.entry((site.node, outline)).or_insert(site.expr) != site.expr
        };
        let candidates = self
            .sites
            .iter()
            .filter(|site| is_shared(site.expr) && site.expr.any(&|it| is_real(it) || named(site.node, it).is_some()));
        candidates.filter(is_twin).map(|site| Found::Expressions(vec![site.expr])).collect()
    }

    /// A delay of each cycle that has several, and nothing else but copies. A compiler must cut that with a variable of its own.
    fn cycles_of_delays(&self) -> Vec<Found<'p>> {
        let step = |&(node, x): &(NodeId, VarId)| {
            let side = self.sides.get(&(node, x))?;
            let read = if let ExprKind::Fby(_, later) = &side.kind { later.first()? } else { *side };
            if let ExprKind::Var(y) = read.kind { Some((node, y)) } else { None }
        };
        let (mut starts, mut seen, mut found) = (Vec::from_iter(self.sides.keys()), FxHashSet::default(), Vec::new());
        starts.sort_unstable();
        for &start in starts {
            let path = Vec::from_iter(std::iter::successors(Some(start), step).take_while(|&it| seen.insert(it)));
            let end = path.last().and_then(step);
            let cycle = path.iter().skip_while(|&&it| Some(it) != end).map(|it| self.sides[it]);
            found.extend(cycle.filter(|it| it.is_delay()).nth(1).map(|it| Found::Expressions(vec![it])));
        }
        found
    }

    fn resets_of_inactive_state(&self) -> Vec<Found<'p>> {
        let reaches = |block: &Block, memory: &Memory| {
            memory.within.iter().position(|it| std::ptr::eq(*it, block)).is_some_and(|at| memory.is_gated_from(at + 1))
        };
        let blocks = self.blocks.iter().filter(|it| resets(it.block));
        let blocks = blocks.filter(|placed| self.memories().iter().any(|memory| reaches(placed.block, memory)));
        let has_gated_state = |node| self.memories().iter().any(|it| it.node == node && it.is_gated_from(0));
        let is_restarted =
            |it: &&Site| it.expr.as_call().is_some_and(|it| it.restart.is_some() && has_gated_state(it.node));
        let calls = self.sites.iter().filter(is_restarted).map(|site| Found::Restart(site.expr));
        blocks.map(|placed| Found::Reset(placed.node, placed.position)).chain(calls).collect()
    }
}

/// Whether `pattern`, or one within it, asks for an operator on constants alone.
fn needs_folding(pattern: &Pattern) -> bool {
    fn is_constant(pattern: &Pattern) -> bool {
        match pattern {
            Pattern::Form(_, operands) => operands.iter().all(|(_, it)| is_constant(it)),
            other => matches!(other, Pattern::Constant | Pattern::Negative | Pattern::Exactly(_)),
        }
    }
    match pattern {
        Pattern::Form(_, operands) => is_constant(pattern) || operands.iter().any(|(_, it)| needs_folding(it)),
        Pattern::Defined(_, side) => needs_folding(side),
        _ => false,
    }
}

impl Trigger {
    /// The hazards of the shrunk `case` whose trigger this is, as a wider trigger. It is empty if there are none.
    pub fn hazards(&self, case: &Case) -> Trigger {
        let survey = Survey::of(&case.program);
        // A shrinker makes constants of operands whose values do not matter.
        let has_constants = self.motifs.iter().any(|it| matches!(it, Motif::Expression(it) if needs_folding(it)));
        let all = <Hazard as strum::VariantArray>::VARIANTS.iter().copied();
        let present =
            all.filter(|&it| (has_constants || it != Hazard::FoldedReals) && !survey.hazardous(it).is_empty());
        Trigger { motifs: present.filter(|_| !self.is_empty()).map(Motif::Hazard).collect() }
    }

    /// Whether it has a motif, and `other` has each of them.
    pub fn is_part_of(&self, other: &Trigger) -> bool {
        !self.is_empty() && self.motifs.iter().all(|it| other.motifs.contains(it))
    }
}

#[cfg(test)]
mod tests {
    use sheen_case::Case;
    use sheen_trace::{RandomInputs, Temper};

    use crate::Trigger;

    fn case(body: &str) -> Case {
        let callees = "node count(a: int) returns (y: int) let y = 0 fby y + a; tel
            node gated(c: bool) returns (y: int) let y = merge c (true => count(1 when c)) (false => 0); tel";
        let text = format!("--@dialect velus\n{callees}\nnode f(c, r: bool; a: int) returns (y: int) let {body} tel");
        let program = sheen_frontend::parse(&text).unwrap_or_else(|why| panic!("{why}"));
        Case { inputs: RandomInputs::new(&program.main().vars, 1, Temper::Mild).take(2).collect(), program, seed: 0 }
    }

    #[test]
    fn a_reset_of_inactive_state_is_one_hazard_in_each_of_its_spellings() {
        let first = case("reset switch c | true do y = 0 fby y + 1 | false do y = 0 end every r");
        let hazards = Trigger::learn(&first, &mut |_| false).hazards(&first);
        assert_eq!(hazards.to_string(), "state that is reset while it is inactive");
        let inner = "automaton initially B state B do y = count(a) until c continue B end";
        let forms = [
            "y = (restart gated every r)(c);".to_owned(),
            "reset y = gated(c) every r".to_owned(),
            format!("automaton initially A state A do {inner} until r then A end"),
        ];
        for form in forms.map(|it| case(&it)) {
            let rest = hazards.taken_out_of(&form).unwrap();
            assert!(hazards.is_in(&form) && !hazards.is_in(&rest), "{form:?}");
            assert_eq!(rest.equations(), form.equations(), "only the reset goes: {rest:?}");
        }
        let others =
            ["reset y = count(a) every r", "switch c | true do reset y = count(a) every r | false do y = 0 end"];
        assert!(others.iter().all(|it| !hazards.is_in(&case(it))));
    }

    #[test]
    fn a_cycle_of_delays_is_one_hazard_whatever_its_length() {
        let cycle = |body: &str| case(&format!("var u, v, w: int; let y = 1 fby u; {body} tel"));
        let first = cycle("u = 0 fby v; v = 1 fby u; w = a;");
        let hazards = Trigger::learn(&first, &mut |_| false).hazards(&first);
        assert_eq!(hazards.to_string(), "a cycle of delays alone");
        for form in ["u = 0 fby v; v = 1 fby w; w = a fby u;", "u = 0 fby v; v = w; w = 2 fby u;"].map(cycle) {
            assert!(hazards.is_in(&form) && !hazards.is_in(&hazards.taken_out_of(&form).unwrap()), "{form:?}");
        }
        let others = ["u = 0 fby u; v = 1 fby u; w = 2 fby v;", "u = 0 fby v; v = 1 fby u + 1; w = a;"];
        assert!(others.iter().all(|it| !hazards.is_in(&cycle(it))));
    }

    #[test]
    fn a_restart_is_a_hazard_if_its_condition_is_computed() {
        let restart = |condition: &str| case(&format!("y = (restart count every {condition})(a);"));
        let hazards = Trigger::learn(&restart("c and r"), &mut |_| false).hazards(&restart("c and r"));
        assert_eq!(hazards.to_string(), "a restart on a computed condition");
        assert_eq!(["a > 0", "r", "true"].map(|it| hazards.is_in(&restart(it))), [true, false, false]);
    }

    #[test]
    fn twins_differ_in_a_real_and_in_nothing_else() {
        let twins = |a: &str, b: &str| {
            let case = case(&format!("y = if ({a}) < ({b}) then 1 else 0;"));
            Trigger::learn(&case, &mut |_| false).hazards(&case).to_string().contains("differ only in real")
        };
        assert!(twins("0.0 fby 1.0", "0.0 fby 2.0"));
        assert!(twins("if 0.0 < (a : float64) then 1 else a", "if 2.0 < (a : float64) then a else 1"));
        assert!(!twins("0.0 fby 1.0", "0.0 fby 1.0") && !twins("if c then 0.0 else 1.0", "if r then 0.0 else 2.0"));
    }

    #[test]
    fn a_variable_that_is_a_real_constant_makes_a_twin_too() {
        let case = case("var u: float64; let u = 0.0; y = if (0.0 < 0.0) = (u < 1.0) then 1 else 0; tel;");
        assert!(Trigger::learn(&case, &mut |_| false).hazards(&case).to_string().contains("differ only in real"));
    }

    #[test]
    fn constants_are_a_hazard_only_if_variables_will_not_do() {
        let folded = case("y = if 1.0 / 3.0 < 0.5 then 1 else a;");
        let hazards =
            |fails: fn(&Case) -> bool| Trigger::learn(&folded, &mut |it| fails(it)).hazards(&folded).to_string();
        assert_eq!(hazards(|it| it.program.to_string().contains("1.0 / 3.0")), "an operator on real constants");
        assert_eq!(hazards(|it| it.program.to_string().contains(" / ")), "");
    }
}
