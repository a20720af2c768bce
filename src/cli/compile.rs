//! `sheen compile`.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use clap::Args;
use sheen_backend::{Code, Pipeline, Stage, c};
use sheen_files::store;
use sheen_frontend::Diagnostic;
use sheen_normalize::blocks::remove;
use sheen_verify::{System, instrumented, with_subranges};

use super::source::Source;
use super::{Outcome, Status, Unable, terminal};

const EXAMPLES: &str = "\
Examples:
  sheen compile model.lus --emit obc
  sheen compile pump.lus -o build --prefix pump_
  sheen compile model.lus -o build --main && cc build/*.c -o model && ./model < inputs.csv";

/// Compile a program to C, or print it at some stage
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Compile {
    /// Print this stage: source, lower, unnest, init, nlustre, stc, schedule, obc, fuse, arginit, c, one of -O;
    /// for control blocks, complete, automata, switch, flatten, last or reset; or smt, the transition system [default: c]
    #[arg(long, value_name = "STAGE", conflicts_with = "out")]
    emit: Option<Emit>,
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
        let Emit::Stage(stage) = self.emit.unwrap_or(Emit::Stage(Stage::C)) else {
            let system = System::new(&with_subranges(&remove(&self.source.load(false)?.program)))?;
            return terminal::print(system).map(|()| Status::Fine);
        };

        let loaded = self.source.load(true)?;
        terminal::diagnostics(&loaded.ambiguity(), &loaded.sources);
        let program = if self.source.node.is_some() {
            loaded.program.rooted_at(loaded.program.outline.main)
        } else {
            loaded.program
        };
        let plain = remove(&program);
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
        let source = monitors.as_ref().map_or_else(|| Code::from(&program), |monitors| Code::from(&monitors.program));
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
            return terminal::print(code).map(|()| Status::Fine);
        };
        let stem = c::stem(&self.source.file);
        let mut files = vec![
            (folder.join(format!("{stem}.h")), compiled.header(&stem)),
            (folder.join(format!("{stem}.c")), compiled.source(&stem)),
        ];
        files.extend(
            self.main
                .then(|| (folder.join(format!("{stem}_main.c")), compiled.driver(&stem, &program[program.main].vars))),
        );
        files.iter().try_for_each(|(path, text)| may_replace(path, text)).map_err(Unable::Because)?;
        if c::is_standard_header(&stem) {
            terminal::note(format_args!(
                "C has a `{stem}.h` too, which `-I` on this folder would hide: use `-iquote`, or rename the model"
            ));
        }
        store::write_all(&files)?;
        Ok(Status::Fine)
    }
}

/// Checks that `path` is free, or holds an earlier version of `text`.
fn may_replace(path: &Path, text: &str) -> Result<(), String> {
    let old = match std::fs::read(path) {
        Ok(old) if !old.is_empty() => String::from_utf8_lossy(&old).into_owned(),
        Err(cause) if cause.kind() == ErrorKind::PermissionDenied && path.exists() => String::new(),
        _ => return Ok(()),
    };
    // The driver of `p.lus` and the source of `p_main.lus` have one name.
    let header = |text: &str| Some(text.lines().nth(1)?.strip_prefix("#include ")?.trim_matches('"').to_owned());
    let why = match (header(&old), header(text)) {
        _ if !old.starts_with(c::BANNER.trim_end()) => "was not generated by Sheen".to_owned(),
        (Some(old), Some(new)) if old != new && (old.ends_with("_main.h") || new.ends_with("_main.h")) => {
            format!("goes with `{old}`, of another model")
        }
        _ => return Ok(()),
    };
    Err(format!("`{}` {why}, so it is not replaced: move it, or choose another folder", path.display()))
}
