//! `sheen run`.

use std::io::{self, BufWriter};

use clap::Args;
use sheen_backend::c::{Build, Outcome as Ran};
use sheen_frontend::lustre::Program;
use sheen_frontend::{Diagnostic, Loaded, Role, VarId, Vars};
use sheen_fuzz::{Code, Pipeline, Stage};
use sheen_semantics::trace::{Format, Trace, Writer};
use sheen_semantics::{Machine, Reference, Rivals, Sample, Stuck, Temper};

use super::options::{Inputs, Rows, Source, bind_at_random};
use super::{Outcome, Status, Unable, terminal};

/// How many random ticks are run unless `--ticks` says otherwise.
const USUAL_TICKS: usize = 20;

const EXAMPLES: &str = "\
Examples:
  sheen run counter.lus --ticks 8 --all
  sheen run counter.lus --input inputs.csv --format csv
  sensor | sheen run filter.lus --input -";

/// Run a program, and print its trace
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Run {
    /// Show the local variables of the main node too
    #[arg(long)]
    all: bool,
    /// Run the code of this stage, rather than the reference on the source
    #[arg(long, value_name = "STAGE", default_value = "source")]
    stage: Stage,
    /// table, csv, json, rif or vcd [default: table; csv with `--input -`]
    #[arg(long, value_name = "FORMAT")]
    format: Option<Format>,
    /// Stop at any fault, even one whose value is never used
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    inputs: Inputs,
}

impl Run {
    pub fn run(self) -> Outcome {
        if self.all && self.stage >= Stage::Obc {
            return Err(Unable::Because(
                "from `obc` on, locals are not streams: leave out `--all`, or use an earlier stage".to_owned(),
            ));
        }
        if self.strict && self.stage != Stage::Source {
            return Err(Unable::Because("`--strict` is for the reference: leave out `--stage`".to_owned()));
        }
        let mut loaded = self.source.load(self.stage == Stage::C)?;
        bind_at_random(&mut loaded.program, self.inputs.seed);
        let program = &loaded.program.rooted_at(loaded.program.main);
        let rows = self.inputs.rows(&program[program.main].vars, USUAL_TICKS, Temper::Mild)?;
        if self.stage == Stage::Source {
            for node in program.nodes.iter().filter(|node| node.imported) {
                terminal::note(format_args!("`{}` is imported, so its outputs are nil", node.name));
            }
            let reference = Reference::new(program, program.main);
            return self.show(&loaded, program, &mut if self.strict { reference.strict() } else { reference }, rows);
        }
        sheen_fuzz::runnable(program).map_err(Unable::Because)?;
        let code = Pipeline::standard().until(self.stage).compile(program);
        let Code::C(compiled) = &code else {
            return self.show(
                &loaded,
                program,
                code.machine(self.stage).expect("only C has no interpreter").as_mut(),
                rows,
            );
        };
        let inputs: Trace = rows.collect::<Outcome<_>>()?;
        match sheen_fuzz::toolchain(Build::Plain)
            .and_then(|cc| cc.run(&[(compiled, &inputs)]))
            .map_err(sheen_fuzz::Error::from)?
            .remove(0)
        {
            Ran::Ran(trace) => {
                let rows = Box::new(inputs.rows().map(|row| Ok(row.to_vec())));
                self.show(&loaded, program, &mut Recorded { vars: &program[program.main].vars, trace, tick: 0 }, rows)
            }
            Ran::Refused(complaint) | Ran::Crashed(complaint) => {
                terminal::error(format_args!("the generated C fails: {complaint}"));
                Ok(Status::Finding)
            }
        }
    }

    fn show(&self, loaded: &Loaded, program: &Program, machine: &mut dyn Machine, rows: Rows) -> Outcome {
        let (node, streaming) = (&program[program.main], self.inputs.is_standard_input());
        let format = self.format.unwrap_or(if streaming { Format::Csv } else { Format::Table });
        let is_shown = |x: &VarId| match node.vars[*x].role {
            Role::Input | Role::Parameter => !matches!(format, Format::Csv | Format::Json),
            Role::Output => true,
            Role::Local => self.all,
            Role::Ghost => false,
        };
        let out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        let mut writer = Writer::new(out, format, &node.name, &node.vars, node.vars.ids().filter(is_shown))?;
        let others = loaded.rival_programs();
        let mut rivals = Rivals::new(&others, node);
        let (mut row, mut ending) = (Vec::new(), Ok(None));
        for (tick, inputs) in rows.enumerate() {
            row.clear();
            ending = inputs.map(|inputs| match machine.step(&inputs, &mut row) {
                Ok(()) => sheen_semantics::faulty_output(&node.vars, &row, tick),
                Err(stuck) => Some(stuck.diagnostic(tick)),
            });
            if !matches!(ending, Ok(None)) {
                break;
            }
            if let Some(difference) = rivals.step(&row) {
                terminal::note(format_args!(
                    "the file is read as {}; {difference}; `--dialect` or a `--@dialect` comment settles it",
                    program.dialect
                ));
            }
            writer.row(&row)?;
            if streaming {
                writer.flush()?;
            }
        }
        writer.finish()?;
        let stopped: Option<Diagnostic> = ending?;
        terminal::diagnostics(&stopped, &loaded.sources);
        Ok(Status::finding_if(stopped.is_some()))
    }
}

/// A run of the C, played back.
struct Recorded<'v> {
    vars: &'v Vars,
    trace: Trace,
    tick: usize,
}

impl Machine for Recorded<'_> {
    fn vars(&self) -> &Vars {
        self.vars
    }

    fn step(&mut self, _: &[Sample], row: &mut Vec<Sample>) -> Result<(), Stuck> {
        row.extend_from_slice(self.trace.row(self.tick));
        self.tick += 1;
        Ok(())
    }
}
