//! Which passes run, and in what order.

use std::sync::Arc;

use sheen_language::Dialect;
use sheen_language::external::{Adapter, External};
use sheen_language::lustre::{Expr, ExprKind, Program};
use sheen_language::{Role, Type};
use sheen_normalize::Tally;

use crate::c::Prefix;
use crate::{Code, Stage, c};

/// Takes the code before a pass and what Sheen's pass made of it, and gives the code after it.
type Amendment = Arc<dyn Fn(&Code, Code) -> Code + Send + Sync>;

/// What the outputs of `program` need.
fn needed(program: &Program) -> Program {
    sheen_normalize::lower::without_specifications(program).rooted_at(program.main)
}

/// Checks that a program is [`compilable`] and [`linked`], so that each stage can run.
pub fn runnable(program: &Program) -> Result<(), String> {
    compilable(program).and_then(|()| linked(program))
}

/// Checks that each external function that the outputs need is of `math.h`, or has been given its code.
pub fn linked(program: &Program) -> Result<(), String> {
    let lacks_code = |function: &External| function.math().is_none() && !function.has_code();
    let Some(function) = needed(program).nodes.iter().filter_map(External::of).find(lacks_code) else { return Ok(()) };
    let (name, prototype) = (&function.signature().name, c::prototype(function));
    let own = matches!(program.dialect, Dialect::Heptagon | Dialect::Lustrec)
        .then(|| format!(", or the C that {} would call", program.dialect));
    Err(format!(
        "`{name}` has no body, and no code: name a C file with `--link` that defines `{prototype}`{}",
        own.unwrap_or_default()
    ))
}

/// Checks that the passes can take a program: all that its outputs need has a body or a value, or is an external function.
pub fn compilable(program: &Program) -> Result<(), String> {
    let code = needed(program);
    if let Some(node) = code.nodes.iter().find(|node| node.imported && External::of(node).is_none()) {
        let how = match Adapter::wanted_by(node) {
            Some(_) => ", or name a C file with its `_reset` and its `_step` by `--link`",
            None => "; C cannot stand for it, as it has inputs or outputs on slower clocks, or of more than 64 bits",
        };
        return Err(format!("`{}` is imported, so there is no code for it: give it a body{how}", node.name));
    }
    for node in &code.nodes {
        let mut open = node
            .equations()
            .filter(|it| it.rhs.iter().all(Expr::is_nil))
            .flat_map(|it| &it.lhs)
            .map(|&y| &node.vars[y]);
        if let Some(var) = open.find(|var| var.role == Role::Output && !matches!(var.ty, Type::Array(_))) {
            return Err(format!("`{}` of `{}` has no equation, so there is no code for it", var.name, node.name));
        }
    }
    let (mut free, mut wide) = (None, None);
    let mut note = |ty: &Type| wide = wide.take().or_else(|| ty.too_wide().cloned());
    for node in &code.nodes {
        node.vars.all().iter().for_each(|var| note(&var.ty));
        node.walk(&mut |expr| match &expr.kind {
            ExprKind::Free(n) => free = free.or(Some(*n)),
            ExprKind::Const(_, ty) | ExprKind::Op(_, ty, _) => note(ty),
            _ => {}
        });
    }
    if let Some(ty) = wide {
        return Err(format!("`{ty}` is too wide for C: compiled code has 64 bits at most"));
    }
    match free.map(|position| &program.free[position].name) {
        Some(name) => Err(format!("the constant `{name}` has no value: give it one with `--const {name}=VALUE`")),
        None => Ok(()),
    }
}

/// A pass in a [`Pipeline`].
#[derive(Clone)]
pub struct Step {
    /// The stage whose promises its result must keep.
    pub stage: Stage,
    /// Whether the pass is left out, so that its checks apply to the code as it was.
    pub skipped: bool,
    amendment: Option<Amendment>,
}

impl Stage {
    /// Whether its pass has anything to do in compiling `source`. `expand` and the passes for control blocks may have nothing.
    pub fn applies_to(self, source: &Program) -> bool {
        match self {
            Stage::Expand => sheen_normalize::expand::is_needed(source),
            stage => !stage.is_for_blocks() || source.has_blocks(),
        }
    }
}

impl Step {
    /// The code after this pass. `prefix` begins the global names of C.
    pub fn run(&self, before: &Code, prefix: &str, tally: &mut Tally) -> Code {
        let after = if self.skipped { before.clone() } else { self.stage.pass(before, prefix, tally) };
        match &self.amendment {
            Some(amend) => amend(before, after),
            None => after,
        }
    }
}

/// The passes that take a program from `source` to some later stage.
#[derive(Clone)]
pub struct Pipeline {
    steps: Vec<Step>,
}

impl Pipeline {
    /// The passes of the Vélus paper, down to C.
    pub fn standard() -> Pipeline {
        let mut pipeline = Pipeline::optimizing();
        pipeline.steps.retain(|step| !step.stage.is_optimization());
        pipeline
    }

    /// The same with the passes of `-O`.
    pub fn optimizing() -> Pipeline {
        Pipeline {
            steps: Stage::ALL[1..].iter().map(|&stage| Step { stage, skipped: false, amendment: None }).collect(),
        }
    }

    /// The passes down to `until`, with those of `-O` if they are asked for or it is one, and without those of `skip`.
    pub fn new(until: Stage, optimize: bool, skip: &[Stage]) -> Result<Pipeline, String> {
        if let Some(stage) = skip.iter().find(|stage| !stage.is_skippable()) {
            return Err(format!(
                "the later passes need `{stage}`; only `fuse` and `arginit` can be skipped, and those of `-O`"
            ));
        }
        let whole = if optimize { Pipeline::optimizing().until(until) } else { Pipeline::to(until) };
        Ok(skip.iter().fold(whole, |pipeline, &stage| pipeline.skip(stage)))
    }

    /// The fewest passes that lead to `stage`.
    pub fn to(stage: Stage) -> Pipeline {
        if stage.is_optimization() { Pipeline::optimizing() } else { Pipeline::standard() }.until(stage)
    }

    /// Ends it at `stage`.
    pub fn until(mut self, stage: Stage) -> Pipeline {
        self.steps.retain(|step| step.stage <= stage);
        self
    }

    /// Leaves out the pass of `stage`, and keeps its checks. It must be `fuse`, `arginit` or one of `-O`.
    pub fn skip(mut self, stage: Stage) -> Pipeline {
        assert!(stage.is_skippable(), "the later passes need `{stage}`");
        self.steps.iter_mut().filter(|step| step.stage == stage).for_each(|step| step.skipped = true);
        self
    }

    /// Replaces the pass of `stage` by `amend`, which is given the code before it and what Sheen's pass makes of that.
    pub fn amend(mut self, stage: Stage, amend: impl Fn(&Code, Code) -> Code + Send + Sync + 'static) -> Pipeline {
        if let Some(step) = self.steps.iter_mut().find(|step| step.stage == stage) {
            step.amendment = Some(Arc::new(amend));
        }
        self
    }

    /// Those of its passes that [apply](Stage::applies_to) to `source`.
    pub fn steps_for(&self, source: &Program) -> impl Iterator<Item = &Step> {
        self.steps.iter().filter(|step| step.stage.applies_to(source))
    }

    /// Its passes, in order.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The last stage that it reaches.
    pub fn end(&self) -> Stage {
        self.steps.last().map_or(Stage::Source, |step| step.stage)
    }

    /// The code at its last stage, with nothing checked.
    pub fn compile(&self, source: &Program) -> Code {
        self.compile_with(source, &Prefix::default())
    }

    /// The same, where `prefix` begins the names that the C exports.
    pub fn compile_with(&self, source: &Program, prefix: &Prefix) -> Code {
        let (steps, tally) = (self.steps_for(source), &mut Tally::default());
        steps.fold(source.into(), |code, step| step.run(&code, prefix.as_str(), tally))
    }
}
