//! The translation of nodes: their equations, and who answers for each of their properties.

use rustc_hash::FxHashMap;
use sheen_language::external::External;
use sheen_language::limits::{NESTING, STACK_BYTES};
use sheen_language::lustre::{Expr, ExprKind, Node, NodeId, Program, Property, PropertyKind};
use sheen_language::{Clock, Role, Span, Type, Value, Var, Vars};

use super::builder::Builder;
use super::probe::Sighting;
use super::resolve::Resolver;
use super::symbolic::{Stream, Symbolic};
use super::term::{Head, Term, Terms};
use super::{Claim, Goal, Literal, State, System};
use crate::place::Path;
use crate::specification::{fixes_a_size, timeless};
use crate::{Error, Place};

/// The most terms in a system.
const MOST_TERMS: usize = 4_000_000;

/// Pipit's *blessing*: what has been proved of callees is assumed of their instances, while their assumptions hold.
#[derive(Clone, Default)]
pub(crate) struct Blessing {
    /// The nodes whose every property is proved.
    pub proved: Vec<NodeId>,
    /// Whether those that guarantee something are replaced by their contracts.
    pub abstracts: bool,
}

impl Blessing {
    pub fn replaces(&self, program: &Program, id: NodeId) -> bool {
        let has_contract = program[id].properties().any(|property| property.kind == PropertyKind::Guarantee);
        program[id].imported || (self.abstracts && has_contract && self.proved.contains(&id))
    }
}

pub(super) struct Translator<'p> {
    pub program: &'p Program,
    blessing: &'p Blessing,
    pub builder: Builder,
    pub constants: Vec<Symbolic>,
    rely: Vec<Term>,
    /// Each with whether it only fixes an array size, which is not worth a word where the call has that size.
    claims: Vec<(Claim, bool)>,
    named: Vec<Term>,
    is_abstract: bool,
    /// For each node, whether it has no past.
    timeless: Vec<bool>,
    pub stuck: Vec<Term>,
    pub goals: &'p [Goal],
    pub sightings: Vec<Sighting>,
}

/// An instance while it is translated.
pub(super) struct Frame<'p> {
    pub node: &'p Node,
    pub path: Path,
    /// Whether it is active.
    pub base: Term,
    /// Whether a fresh instance takes over at this tick, active or not.
    pub restart: Term,
    /// If it is, or is within, a blessed instance: whether the assumptions of that one have held.
    pub blessed: Option<Term>,
    /// With goals: whether the branches around this expression are chosen.
    pub chosen: Term,
    pub vars: Vec<Symbolic>,
    /// The values of the enclosing loops' variables, outermost first.
    pub bound: Vec<Symbolic>,
    /// The elements so far of the array that is being defined by index, each with its indices.
    pub own: Vec<(Vec<usize>, Symbolic)>,
    /// The delays that are the same in each copy of a loop's body, so that they are equal where they are undefined too.
    pub delays: FxHashMap<*const Expr, Vec<Stream>>,
    /// In JKind, the one value that `pre` of each term has at first.
    pub unguarded: FxHashMap<Symbolic, Symbolic>,
    /// How many calls it has made at each place.
    pub calls: FxHashMap<(u32, u32), usize>,
}

impl<'p> Frame<'p> {
    pub fn new(node: &'p Node, path: Path, base: Term, restart: Term, blessed: Option<Term>) -> Self {
        let (vars, bound, own, delays, unguarded, calls) = Default::default();
        Frame { node, path, base, restart, blessed, chosen: Term::TRUE, vars, bound, own, delays, unguarded, calls }
    }
}

/// The system is literal if there is a list of `goals`, which may be empty.
pub(super) fn translate(program: &Program, blessing: &Blessing, goals: Option<&[Goal]>) -> Result<Literal, Error> {
    let (node, builder, goals) = (&program[program.main], Builder::new(goals.is_some()), goals.unwrap_or_default());
    let (constants, rely, claims, named, is_abstract, stuck, sightings) = Default::default();
    let timeless = timeless(program);
    let mut this = Translator {
        program,
        blessing,
        builder,
        constants,
        rely,
        claims,
        named,
        is_abstract,
        timeless,
        stuck,
        goals,
        sightings,
    };
    let mut frame = Frame::new(node, Path::root(node), Term::TRUE, Term::FALSE, None);
    this.free_constants(&mut frame);
    let input = |var: &Var| {
        if var.role == Role::Parameter && var.clock == Clock::Base {
            this.rigid(&var.ty)
        } else {
            this.builder.arbitrary(&var.ty)
        }
    };
    let inputs: Vec<Symbolic> = node.vars.inputs().iter().map(input).collect();
    frame.vars.clone_from(&inputs);
    // A `const` input on a slower clock gets its value at its first tick.
    for (x, var) in node.vars.iter().filter(|(_, var)| var.role == Role::Parameter && var.clock != Clock::Base) {
        let first = Stream { value: inputs[x.index()].clone(), present: this.ticks(&frame, var.clock) };
        let never = Stream { present: Term::FALSE, ..first.clone() };
        frame.vars[x.index()] = this.builder.hold(&first, &never, Term::FALSE).value;
    }
    let vars = this.instance(&mut frame, program.main);

    let unsupported = |why: String| Err(Error::Unsupported(node.name.clone(), why));
    if this.is_too_large() {
        return unsupported(format!("it comes to more than {MOST_TERMS} terms"));
    }
    let judged = this.rely.iter().copied().chain(this.claims.iter().map(|(claim, _)| claim.holds));
    let mut resolver = Resolver::new(&this.builder, judged);
    let state =
        |state: &State| State { term: resolver.term(state.term), next: resolver.term(state.next), ..state.clone() };
    let mut system = System {
        states: this.builder.states.iter().map(state).collect(),
        rely: this.rely.iter().map(|&term| resolver.term(term)).filter(|&term| term != Term::TRUE).collect(),
        claims: this
            .claims
            .into_iter()
            .filter_map(|(claim, is_size)| {
                let holds = resolver.term(claim.holds);
                (!is_size || holds != Term::TRUE).then_some(Claim { holds, ..claim })
            })
            .collect(),
        named: this.named.iter().map(|&term| resolver.term(term)).collect(),
        is_abstract: this.is_abstract,
        inputs: inputs.iter().map(|input| resolver.value(input)).collect(),
        constants: this.constants.iter().map(|constant| resolver.value(constant)).collect(),
        vars: vars.iter().map(|x| x.map(&mut |term| resolver.term(term))).collect(),
        is_opaque: false,
        stack_bytes: stack_bytes(program),
        terms: Terms::new(false),
    };
    let nils = this.builder.nils.iter().filter(|_| this.builder.terms.is_literal);
    let nils = Vec::from_iter(std::collections::BTreeSet::from_iter(nils).into_iter().map(|&term| resolver.term(term)));
    let stuck = this.stuck.iter().map(|&term| resolver.term(term)).collect();
    let sightings = this.sightings.iter().map(|it| it.map(&mut |term| resolver.term(term))).collect();
    system.terms = resolver.to;
    match system.states.iter().any(|state| system.terms.is_open(state.next)) {
        true => unsupported(
            "state depends on the variable of an unbounded quantifier; write `(pre a)[i]` for `pre a[i]`, and pass \
             such a variable to functions alone"
                .to_owned(),
        ),
        false => Ok(Literal { system, stuck, nils, sightings }),
    }
}

/// The stack that a thread needs to run `program` on the reference.
pub(crate) fn stack_bytes(program: &Program) -> usize {
    fn depth(expr: &Expr, of_node: &[usize]) -> usize {
        let mut deepest = if let ExprKind::Call(call) = &expr.kind { of_node[call.node.index()] } else { 0 };
        stacker::maybe_grow(64 << 10, 8 << 20, || {
            expr.for_each_child(|child| deepest = deepest.max(depth(child, of_node)))
        });
        deepest + 1
    }
    let deepest = |known: &[usize], node: &Node| node.exprs().map(|expr| depth(expr, known)).max().unwrap_or(0);
    let mut depths = Vec::new();
    program.nodes.iter().for_each(|node| depths.push(deepest(&depths, node)));
    let equations: usize = program.nodes.iter().map(|node| node.equations().count()).sum();
    ((8 << 20) + depths[program.main.index()] * (STACK_BYTES / NESTING) + equations * 1024).min(STACK_BYTES)
}

impl<'p> Translator<'p> {
    pub fn is_too_large(&self) -> bool {
        self.builder.terms.count() > MOST_TERMS
    }

    fn rigid(&mut self, ty: &Type) -> Symbolic {
        Symbolic::of(ty, &mut |ty| self.builder.variable(Head::Rigid, ty))
    }

    fn free_constants(&mut self, frame: &mut Frame<'p>) {
        let int = self.program.dialect.int(self.program.numbers);
        for (position, free) in self.program.free.iter().enumerate() {
            let constant = self.rigid(&free.ty);
            self.named.extend(constant.scalars());
            self.constants.push(constant);
            let read = ExprKind::Free(position).at(Span::default());
            if let Some(within) = read.within(&free.ty, free.range.as_deref(), &int, &Vars::default(), Clock::Base) {
                let within = self.single(frame, &within).value.scalar();
                self.rely.push(within);
            }
        }
    }

    /// `x`, as what decides presence. That is never undefined: a run [ends](Translator::decisive) where it would be.
    pub fn known(&mut self, x: Term) -> Term {
        let terms = &mut self.builder.terms;
        if terms.is_literal { terms.make(Head::Known, vec![x], &terms[x].ty.clone()) } else { x }
    }

    /// The value of a clock or of a restart condition.
    pub fn decisive(&mut self, stream: &Stream) -> Term {
        let (terms, x) = (&mut self.builder.terms, stream.value.scalar());
        if terms.is_literal {
            let defined = terms.make(Head::Defined, vec![x], &Type::Bool);
            let undefined = terms.not(defined);
            self.stuck.push(terms.and(stream.present, undefined));
        }
        self.known(x)
    }

    /// Whether `clock` ticks.
    pub fn ticks(&mut self, frame: &Frame, clock: Clock) -> Term {
        frame.node.vars.path(Clock::Base, clock).into_iter().fold(frame.base, |ticks, (x, tag)| {
            let tested = self.known(frame.vars[x.index()].scalar());
            let holds = self.builder.terms.is(tested, tag);
            self.builder.terms.and(ticks, holds)
        })
    }

    /// The variables of an instance of the node `id`, whose inputs are in `frame`.
    pub fn instance(&mut self, frame: &mut Frame<'p>, id: NodeId) -> Vec<Stream> {
        let (node, is_main) = (frame.node, frame.path.is_root());
        let is_replaced = node.imported || (!is_main && self.blessing.replaces(self.program, id));
        self.is_abstract |= is_replaced && !node.imported;
        let args: Vec<Term> = frame.vars.iter().flat_map(Symbolic::scalars).collect();
        let (function, mut scalars) = (External::computed(node), 0);
        for var in &node.vars.all()[frame.vars.len()..] {
            frame.vars.push(match var.role {
                // It gives the same outputs for the same inputs, in any instance and at any tick. One with a body need not,
                // since each of its faults is a value of its own.
                Role::Output if node.imported && node.function => Symbolic::of(&var.ty, &mut |ty| {
                    scalars += 1;
                    let unknown = || Head::Apply(format!("{} {scalars}", node.name).into());
                    let head = function.map_or_else(unknown, |function| Head::External(function, scalars - 1));
                    self.builder.terms.make(head, args.clone(), ty)
                }),
                Role::Output | Role::Local if is_replaced => self.builder.arbitrary(&var.ty),
                _ => self.builder.alias(&var.ty),
            });
        }
        let kept = self.builder.alias(&Type::Bool);
        let outer = frame.blessed;
        if !is_main && self.blessing.proved.contains(&id) {
            frame.blessed = outer.or(Some(kept.scalar()));
        }
        for equation in node.equations().filter(|equation| !is_replaced || node.is_ghost(equation)) {
            for (x, stream) in equation.lhs.iter().zip(self.list(frame, &equation.rhs)) {
                self.builder.define(&frame.vars[x.index()], &stream.value);
            }
        }
        // What a function assumes is of one tick alone. There is no state for each value of a quantified variable, and a node
        // without a past needs none.
        let forgets = self.timeless[id.index()] && (node.function || !self.builder.quantified.is_empty());
        self.properties(frame, (&kept, forgets), outer, is_replaced);
        self.named.extend(frame.vars.iter().flat_map(Symbolic::scalars));
        node.vars
            .iter()
            .map(|(x, var)| Stream { value: frame.vars[x.index()].clone(), present: self.ticks(frame, var.clock) })
            .collect()
    }

    /// Sorts the properties into assumptions and claims, and defines `kept`: whether the assumptions have held so far,
    /// or hold now if it `forgets`. `outer` is the blessing of the caller.
    fn properties(
        &mut self,
        frame: &mut Frame<'p>,
        (kept, forgets): (&Symbolic, bool),
        outer: Option<Term>,
        is_replaced: bool,
    ) {
        let (node, mut assumed) = (frame.node, Term::TRUE);
        for (position, property) in node.properties().enumerate() {
            let is_contract = matches!(property.kind, PropertyKind::Assume | PropertyKind::Guarantee);
            if (is_replaced && !node.imported && !is_contract)
                || (frame.blessed.is_some() && property.kind == PropertyKind::Reachable)
            {
                continue;
            }
            let (place, Stream { value, present }) =
                (Place::new(&frame.path, position, property), self.single(frame, &property.expr));
            let terms = &mut self.builder.terms;
            let value =
                if property.kind == PropertyKind::Reachable { terms.not(value.scalar()) } else { value.scalar() };
            let now = terms.implies(present, value);
            let (holds, blessed) = match property.kind {
                _ if place.is_trusted() => (now, Some(Term::TRUE)),
                PropertyKind::Assume => {
                    assumed = terms.and(assumed, now);
                    (now, outer)
                }
                _ => {
                    // That some mode applies is about the inputs, so it is not for an imported node to promise.
                    let is_promised =
                        node.imported && is_contract && property.name.as_deref() != Some(Property::SOME_MODE);
                    (terms.implies(kept.scalar(), now), frame.blessed.or(is_promised.then_some(Term::TRUE)))
                }
            };
            let holds = terms.implies(blessed.unwrap_or(Term::TRUE), holds);
            let holds = terms.implies(self.builder.domain, holds);
            let holds = terms.forall(&self.builder.quantified, holds);
            match blessed {
                Some(_) => self.rely.push(holds),
                None => self.claims.push((Claim { place, holds }, fixes_a_size(node, property))),
            }
        }
        let so_far = match assumed == Term::TRUE || forgets {
            true => assumed,
            false => self.builder.state(Value::TRUE, &Type::Bool, |terms, before| {
                let before = terms.or(frame.restart, before);
                let so_far = terms.and(before, assumed);
                (so_far, so_far)
            }),
        };
        self.builder.define(kept, &Symbolic::Scalar(so_far));
    }
}
