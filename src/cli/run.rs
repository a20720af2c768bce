//! `sheen run`.

use std::io;
use std::io::BufWriter;

use clap::Args;
use sheen_backend::c::{Build, Link, Outcome as Ran};
use sheen_backend::{Code, Language, Pipeline, Stage};
use sheen_explain::Everything;
use sheen_frontend::{Diagnostic, Loaded, Severity};
use sheen_language::external::External;
use sheen_language::lustre::{Node, Program};
use sheen_language::{Role, Var, VarId};
use sheen_semantics::{Reference, Sample};
use sheen_trace::{Format, Temper, Trace, Writer};
use sheen_verify::{Rivals, Watched, rival_programs, stuck_at, with_subranges};

use super::link::Linking;
use super::source::{self, Input, Inputs, Rows, Source, bind_at_random, tell_stand_ins};
use super::{Outcome, Status, Unable, code, terminal};

/// How many random ticks are run unless `--ticks` says otherwise.
const USUAL_TICKS: usize = 20;

/// The last tick that `--why` takes.
const LATEST_EXPLAINED: usize = 1_000_000;

const EXAMPLES: &str = "\
Examples:
  sheen run counter.lus --ticks 8 --all
  sheen run counter.lus --input inputs.csv --format csv
  sheen run counter.lus --input inputs.csv --why count@9
  sensor | sheen run filter.lus --input -";

/// Run a program, print its trace, and monitor its properties
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Run {
    /// Show every variable of every instance, and the state of each automaton
    #[arg(long)]
    all: bool,
    /// Explain this value instead: the equations and the values that it came from. `f.x` is `x` in the instance of `f`
    #[arg(long, value_name = "VAR@TICK", value_parser = value_at, conflicts_with_all = ["all", "stage", "format", "strict"])]
    why: Option<(String, usize)>,
    /// How many steps back `--why` goes
    #[arg(long, value_name = "N", default_value = "8", requires = "why")]
    depth: std::num::NonZeroUsize,
    /// Run the code of this stage, rather than the reference on the source; or run a later language as this stage does
    #[arg(long, value_name = "STAGE", default_value = "source")]
    stage: Stage,
    /// With --stage, optimize: add the stages inline, propagate, share, prune and select
    #[arg(short = 'O', long, requires = "stage")]
    optimize: bool,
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
    #[command(flatten)]
    linking: Linking,
}

fn value_at(text: &str) -> Result<(String, usize), &'static str> {
    let parts =
        text.rsplit_once('@').and_then(|(name, tick)| Some((name.trim().to_owned(), tick.trim().parse().ok()?)));
    parts.ok_or("expected a variable and a tick, such as `y@9`")
}

impl Run {
    pub fn run(mut self) -> Outcome {
        if self.all && self.stage >= Stage::Obc {
            return Err(Unable::Because(
                "from `obc` on, locals are not streams: leave out `--all`, or use an earlier stage".to_owned(),
            ));
        }
        if self.all && (self.optimize || self.stage.is_optimization()) {
            return Err(Unable::Because("`-O` does not keep the locals: leave out `--all`".to_owned()));
        }
        if self.strict && self.stage != Stage::Source {
            return Err(Unable::Because("`--strict` is for the reference: leave out `--stage`".to_owned()));
        }
        let Input { mut loaded, read } = self.source.load_for(self.stage == Stage::C, None)?;
        if let Some(read) = read.filter(|it| it.code.language() != Language::Lustre) {
            self.inputs.is_unclocked = read.code.lacks_clocks();
            return self.run_code(&mut loaded, &read.code);
        }
        let _link = self.linking.link_main(&mut loaded)?;
        let mut program = loaded.program.rooted_at(loaded.program.main);
        let (values, constants) = bind_at_random(&mut program, self.inputs.seed);
        for premise in constants {
            terminal::note(format_args!("a constant has no value, so the run has {premise}; `--const` sets it"));
        }
        tell_stand_ins(&loaded);
        let (program, loaded) = (&program, (&loaded, &rival_programs(&loaded, &values)[..]));
        let needed = self.why.as_ref().map(|(_, tick)| tick.saturating_add(1));
        let rows = self.inputs.rows(program, loaded.0, needed.unwrap_or(USUAL_TICKS), Temper::Mild)?;
        if self.stage == Stage::Source {
            if !(self.linking.files.is_empty() && loaded.0.options().settings.link.is_empty()) {
                sheen_backend::linked(&*source::plain(program)?).map_err(Unable::Because)?;
            }
            program.nodes.iter().filter(|node| node.imported).for_each(tell_of_imported);
            return match &self.why {
                Some((name, tick)) => self.explain(loaded, program, rows, (name, *tick)),
                None => self.monitor(loaded, program, rows),
            };
        }
        sheen_backend::runnable(&*source::plain(program)?).map_err(Unable::Because)?;
        let pipeline = if self.optimize { Pipeline::optimizing().until(self.stage) } else { Pipeline::to(self.stage) };
        let code = pipeline.compile(program);
        let Code::C(compiled) = &code else {
            let mut machine = code.machine(self.stage).expect("only C has no interpreter");
            return self.show(loaded, (program, Vec::new()), rows, &mut |tick, inputs, row| {
                Ok(machine.step(inputs, row).map_err(|stuck| stuck_at(&stuck, tick))?)
            });
        };
        let inputs: Trace = rows.collect::<Outcome<_>>()?;
        match sheen_campaign::toolchain(Build::Plain)?
            .run(&[(compiled, &inputs)])
            .map_err(sheen_harness::Error::from)?
            .remove(0)
        {
            Ran::Ran(trace) => {
                let rows = Box::new(inputs.rows().map(|row| Ok(row.to_vec())));
                self.show(loaded, (program, Vec::new()), rows, &mut |tick, _, row| {
                    row.extend_from_slice(trace.row(tick));
                    Ok(())
                })
            }
            Ran::Refused(complaint) | Ran::Crashed(complaint) => {
                terminal::error(format_args!("the generated C fails: {complaint}"));
                Ok(Status::Finding)
            }
        }
    }

    /// Runs a file in a later language by the rules of that language. `loaded` has its inputs and its outputs.
    fn run_code(&self, loaded: &mut Loaded, code: &Code) -> Outcome {
        if self.strict || self.optimize || self.why.is_some() {
            return Err(Unable::Because(format!(
                "`--why`, `--strict` and `-O` are for Lustre, and this is {}",
                code.language()
            )));
        }
        let stage = if self.stage == Stage::Source { *code.language().stages().start() } else { self.stage };
        code::check_language(&self.source.file, code.language(), stage)?;
        let _link = self.linking.link_main(loaded)?;
        sheen_backend::linked(&loaded.program).map_err(Unable::Because)?;
        let mut machine = code.machine(stage).expect("no C is read");
        // The locals of Obc are no streams.
        let vars = machine.vars();
        let vars =
            if code.language() == Language::Obc { vars.interface() } else { vars.all() }.iter().cloned().collect();
        let mut shown = loaded.program.clone();
        shown.nodes[shown.main.index()] = shown.main().with_body(vars, Vec::new());
        let rows = self.inputs.rows(&loaded.program, loaded, USUAL_TICKS, Temper::Mild)?;
        self.show((loaded, &[]), (&shown, Vec::new()), rows, &mut |tick, inputs, row| {
            Ok(machine.step(inputs, row).map_err(|stuck| stuck_at(&stuck, tick))?)
        })
    }

    /// Prints where the value of `name` at `tick` came from.
    fn explain(
        &self,
        (loaded, rivals): Readings,
        program: &Program,
        rows: Rows,
        (name, tick): (&str, usize),
    ) -> Outcome {
        if tick > LATEST_EXPLAINED {
            return Err(Unable::Because(format!(
                "`--why` keeps the whole run, and takes ticks up to {LATEST_EXPLAINED}"
            )));
        }
        let inputs: Trace = rows.take(tick + 1).collect::<Outcome<_>>()?;
        let (trace, stuck) = Trace::record(&mut Reference::new(program, program.main), &inputs);
        Link::check()?;
        let mut rivals = Rivals::new(rivals, program, program.main().vars.output_ids());
        if let Some(error) = trace.rows().find_map(|row| rivals.step(row).err()) {
            terminal::diagnostics([&*error], &loaded.sources);
            return Err(Unable::Said);
        }
        if let Some(stuck) = stuck {
            terminal::diagnostics([&stuck_at(&stuck, trace.ticks())], &loaded.sources);
            return Ok(Status::Finding);
        }
        let run = sheen_explain::Run::new(program, &loaded.sources, &inputs);
        terminal::print(run.why(run.fact(name, tick).map_err(Unable::Because)?, self.depth.get()))?;
        Ok(Status::Fine)
    }

    /// Runs the reference. A property that fails is reported, and the run goes on.
    fn monitor(&self, (loaded, rivals): Readings, program: &Program, rows: Rows) -> Outcome {
        let checked = with_subranges(&*source::monitored(program)?);
        let (mut run, mut failed) = (Watched::new(program, &checked, &loaded.sources, self.strict), false);
        let (everything, own) = (self.all.then(|| Everything::of(program)), &program.main().vars);
        let mut inner = Vec::new();
        if let Some(everything) = &everything {
            // The instances are there once a tick has been taken, which may be an idle one.
            let mut idle = Reference::new(program, program.main);
            let _ = idle.tick(&vec![Sample::Absent; own.inputs().len()]);
            inner = everything.vars(idle.main());
        }
        let status = self.show((loaded, rivals), (program, inner), rows, &mut |_, inputs, row| {
            let news = run.step(inputs, row)?;
            if let Some(everything) = &everything {
                row.truncate(own.count());
                everything.samples(run.main(), row);
            }
            failed |= news.iter().any(|news| news.severity == Severity::Error);
            if !news.is_empty() {
                terminal::diagnostics(&news, &loaded.sources);
            }
            Ok(())
        })?;
        Ok(if failed { Status::Finding } else { status })
    }

    /// Prints the rows that `step` gives. They have the variables of the main node, and then the `inner` ones.
    fn show(
        &self,
        (loaded, others): Readings,
        (program, inner): (&Program, Vec<Var>),
        rows: Rows,
        step: &mut Step,
    ) -> Outcome {
        let (node, streaming) = (program.main(), self.inputs.is_standard_input());
        let format = self.format.unwrap_or(if streaming { Format::Csv } else { Format::Table });
        let (mut vars, locals) = program.main().observable();
        let inner = Vec::from_iter(inner.into_iter().map(|var| vars.push(var)));
        let is_shown = |x: &VarId| match node.vars[*x].role {
            Role::Input | Role::Parameter => !matches!(format, Format::Csv | Format::Json),
            Role::Output => true,
            Role::Monitor(_) | Role::Ghost => false,
            _ => self.all && locals.binary_search(x).is_ok(),
        };
        let out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        let mut writer = Writer::new(out, format, &node.name, &vars, node.vars.ids().filter(is_shown).chain(inner))?;
        let mut rivals = Rivals::new(others, program, node.vars.ids().filter(is_shown));
        let (mut row, mut ending) = (Vec::new(), Ok(None));
        for (tick, inputs) in rows.enumerate() {
            row.clear();
            ending = inputs.map(|inputs| match step(tick, &inputs, &mut row) {
                Ok(()) => sheen_verify::faulty_output(&node.vars, &row, tick),
                Err(error) => Some(*error),
            });
            ending = Link::check().map_err(Unable::from).and(ending);
            if !matches!(ending, Ok(None)) {
                break;
            }
            if let Err(error) = rivals.step(&row) {
                terminal::diagnostics([&*error], &loaded.sources);
                return Err(Unable::Said);
            }
            writer.row(&row)?;
            if streaming {
                writer.flush()?;
            }
        }
        writer.finish()?;
        let stopped: Option<Diagnostic> = ending?;
        terminal::diagnostics(&stopped, &loaded.sources);
        Ok(if stopped.is_some() { Status::Finding } else { Status::Fine })
    }
}

/// Says what the reference makes of a node without a body, unless that is just what its code gives.
fn tell_of_imported(node: &Node) {
    let (name, nil) = (&node.name, "is imported, so its outputs are nil");
    terminal::note(match (External::of(node), External::computed(node)) {
        (_, Some(function)) if function == function.on_machine() => return,
        (_, Some(_)) => {
            format!("`{name}` is computed in C's numbers, and is nil where an exact number has no equal among those")
        }
        (Some(function), _) if function.math().is_some() => {
            format!("`{name}` {nil}; with `--numbers machine`, or without its guarantees, it is that of math.h")
        }
        (Some(_), _) => format!("`{name}` {nil}; `--link FILE.c` gives it code"),
        (None, _) => format!("`{name}` {nil}"),
    });
}

/// Given a tick and its inputs, appends its row; or says why the run stops.
type Step<'a> = dyn FnMut(usize, &[Sample], &mut Vec<Sample>) -> Result<(), Box<Diagnostic>> + 'a;

/// The program as it was read, and as other dialects read it.
type Readings<'a> = (&'a Loaded, &'a [Program]);
