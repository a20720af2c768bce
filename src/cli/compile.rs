//! `sheen compile`.

use std::path::{Path, PathBuf};

use clap::Args;
use sheen_backend::{Code, Pipeline, Stage, c};
use sheen_exchange::Form;
use sheen_files::{Kind, Output, write_all};
use sheen_frontend::{Diagnostic, Loaded, StandIn};
use sheen_language::external::External;
use sheen_language::lustre::Program;
use sheen_verify::{System, instrumented, with_subranges};

use super::source;
use super::source::Source;
use super::{Outcome, Status, Unable, terminal};

const EXAMPLES: &str = "\
Examples:
  sheen compile model.lus --emit obc
  sheen compile pump.lus -o build --prefix pump_
  sheen compile model.lus -o build --main && cc build/*.c -o model && ./model < inputs.csv";

const C: Kind = Kind { is_derived: true, ..Kind::signed("C", |text| text.starts_with(c::BANNER.trim_end())) };

/// Compile a program to C, or print it at some stage
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Compile {
    /// Print this stage: source, lower, unnest, init, nlustre, stc, schedule, obc, fuse, arginit, c, a stage that -O adds;
    /// for control blocks, complete, automata, switch, flatten, last or reset; or smt, the transition system [default: c]
    #[arg(long, value_name = "STAGE", conflicts_with = "out")]
    emit: Option<Emit>,
    /// text, or json for the tree that a pass gets with the same option
    #[arg(long, value_name = "FORM", default_value = "text", requires = "emit")]
    exchange: Form,
    /// Put monitors of the properties, the contracts and the subranges in the code
    #[arg(long)]
    checks: bool,
    /// Write NAME.h and NAME.c in this folder, where NAME is that of the file
    #[arg(short, long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also write NAME_main.c, a program that reads the inputs as CSV and writes the outputs
    #[arg(long, requires = "out")]
    main: bool,
    /// Put this before every name that the C exports, so that several models link into one program
    #[arg(long, value_name = "P")]
    prefix: Option<c::Prefix>,
    /// Optimize: add the stages inline, propagate, share, prune and select
    #[arg(short = 'O', long)]
    optimize: bool,
    /// Leave out `fuse`, `arginit` or a pass of -O
    #[arg(long, value_name = "PASS")]
    skip: Vec<Stage>,
    #[command(flatten)]
    source: Source,
}

#[derive(Clone, Copy)]
enum Emit {
    Stage(Stage),
    Smt,
}

impl std::str::FromStr for Emit {
    type Err = String;

    fn from_str(name: &str) -> Result<Emit, String> {
        if name == "smt" {
            Ok(Emit::Smt)
        } else {
            name.parse().map(Emit::Stage).map_err(|why| format!("{why}; or `smt`"))
        }
    }
}

impl Compile {
    pub fn run(self) -> Outcome {
        if self.prefix.is_some() && !matches!(self.emit, None | Some(Emit::Stage(Stage::C))) {
            return Err(Unable::Because("`--prefix` is for the names of C: leave it out, or `--emit`".to_owned()));
        }
        if self.exchange == Form::Json && matches!(self.emit, Some(Emit::Smt | Emit::Stage(Stage::C))) {
            return Err(Unable::Because("only the stages up to `arginit` have a tree".to_owned()));
        }
        let Emit::Stage(stage) = self.emit.unwrap_or(Emit::Stage(Stage::C)) else {
            let system = System::new(&with_subranges(&*source::plain(&closed(self.source.load(false)?)?.0)?))?;
            return terminal::print(system).map(|()| Status::Fine);
        };
        let (program, loaded) = closed(self.source.load(true)?)?;
        let plain = source::plain(&program)?;
        let monitors = self.checks.then(|| instrumented(&plain, &loaded.sources));
        let omitted = |&span| {
            Diagnostic::warning(
                span,
                "an unbounded quantifier leaves this, and any node that it calls, without a monitor",
            )
        };
        terminal::diagnostics(
            &monitors.iter().flat_map(|it| &it.omitted).map(omitted).collect::<Vec<_>>(),
            &loaded.sources,
        );
        let source = monitors.as_ref().map_or(&program, |monitors| &monitors.program);
        let program = monitors.as_ref().map_or(&*plain, |monitors| &monitors.program);
        if stage >= Stage::Lower {
            sheen_backend::compilable(program).map_err(Unable::Because)?;
        }
        let pipeline = Pipeline::new(stage, self.optimize, &self.skip).map_err(Unable::Because)?;
        let code = match (pipeline.compile_with(source, &self.prefix.unwrap_or_default()), &monitors) {
            (Code::C(compiled), Some(monitors)) => Code::C(compiled.with_checks(&monitors.messages)),
            (code, _) => code,
        };
        let (Code::C(compiled), Some(folder)) = (&code, &self.out) else {
            let end = if self.exchange == Form::Json { "\n" } else { "" };
            return terminal::print(self.exchange.write(&code) + end).map(|()| Status::Fine);
        };
        let stem = c::stem(&self.source.file);
        let mut texts =
            vec![(format!("{stem}.h"), compiled.header(&stem)), (format!("{stem}.c"), compiled.source(&stem))];
        texts
            .extend(self.main.then(|| (format!("{stem}_main.c"), compiled.driver(&stem, &program[program.main].vars))));
        let mut files = Vec::new();
        for (name, text) in texts {
            let output = Output::claim(&folder.join(name), C)?;
            check_model(output.path(), &text)?;
            files.push((output, text));
        }
        if c::is_standard_header(&stem) {
            terminal::note(format_args!(
                "C has a `{stem}.h` too, which `-I` on this folder would hide: use `-iquote`, or rename the model"
            ));
        }
        write_all(&files)?;
        Ok(Status::Fine)
    }
}

/// What is compiled of `loaded`, if its text says all that the code depends on. A generic node that nothing calls has no code.
fn closed(loaded: Loaded) -> Outcome<(Program, Loaded)> {
    let outline = &loaded.program;
    if let Some(StandIn { name, .. }) = loaded.stand_ins_of(outline.main).next() {
        return Err(Unable::Because(format!(
            "`{name}` has no value, and the code depends on it: give `--const {name}=VALUE`"
        )));
    }
    if let Some(error) = loaded.other_rounding() {
        terminal::diagnostics([&error], &loaded.sources);
        return Err(Unable::Said);
    }
    // The user's `lut__sin` is theirs to define. That of a library of mathematics is `sin`.
    for function in outline.nodes.iter().filter_map(External::of) {
        function.set_own(!function.signature().name.to_lowercase().contains("math"));
    }
    let called = loaded.program.called();
    let is_root = |id: &sheen_language::lustre::NodeId| match loaded.options().main {
        Some(_) => *id == outline.main,
        None => !called[id.index()] && loaded.stand_ins_of(*id).next().is_none(),
    };
    Ok((loaded.program.needed_by(outline.main, outline.node_ids().filter(is_root)), loaded))
}

/// Checks that the C at `path`, if there is any, is of the model that `text` is of. The driver of `p.lus` and the source of
/// `p_main.lus` have one name.
fn check_model(path: &Path, text: &str) -> Outcome<()> {
    let header = |text: &str| Some(text.lines().nth(1)?.strip_prefix("#include ")?.trim_matches('"').to_owned());
    match (header(&std::fs::read_to_string(path).unwrap_or_default()), header(text)) {
        (Some(old), Some(new)) if old != new && (old.ends_with("_main.h") || new.ends_with("_main.h")) => {
            let path = path.display();
            Err(Unable::Because(format!(
                "`{path}` goes with `{old}`, of another model, so it is not replaced: move it, or choose another folder"
            )))
        }
        _ => Ok(()),
    }
}
