//! The reference on a program as it is written, with its monitors beside it.

use sheen_frontend::{Diagnostic, Sources};
use sheen_language::lustre::Program;
use sheen_semantics::{Instance, Machine, Reference, Sample};

use crate::stuck_at;
use crate::watch::Watch;

/// A run whose properties are watched.
pub struct Watched<'p> {
    /// What gives the rows, if that is another program.
    written: Option<Reference<'p>>,
    /// What the monitors look at, unless that has no property and gives no rows.
    checked: Option<(Reference<'p>, Watch<'p>)>,
    tick: usize,
}

impl<'p> Watched<'p> {
    /// `checked` is `written` without blocks, and [with its subranges](crate::with_subranges). A `strict` run stops at any
    /// fault.
    pub fn new(written: &'p Program, checked: &'p Program, sources: &'p Sources, strict: bool) -> Self {
        let start =
            |program: &'p Program| if strict { Reference::strict } else { Reference::new }(program, program.main);
        let written = (written.has_blocks() || written.nodes.len() != checked.nodes.len()).then(|| start(written));
        let is_needed = written.is_none() || checked.nodes.iter().any(|node| node.properties().next().is_some());
        Watched { written, checked: is_needed.then(|| (start(checked), Watch::new(checked, sources))), tick: 0 }
    }

    /// The main instance of the program as it is written.
    pub fn main(&self) -> &Instance<'p> {
        let checked = self.checked.as_ref().map(|(reference, _)| reference);
        self.written.as_ref().or(checked).expect("one of the two gives the rows").main()
    }

    /// Takes a tick, appends its row, and gives what the monitors have to say; or why the run stops.
    pub fn step(&mut self, inputs: &[Sample], row: &mut Vec<Sample>) -> Result<Vec<Diagnostic>, Box<Diagnostic>> {
        let (tick, mut unseen) = (self.tick, Vec::new());
        self.tick += 1;
        if let Some(written) = &mut self.written {
            written.step(inputs, row).map_err(|stuck| stuck_at(&stuck, tick))?;
        }
        let Some((reference, watch)) = &mut self.checked else { return Ok(Vec::new()) };
        let row = if self.written.is_some() { &mut unseen } else { row };
        reference.step(inputs, row).map_err(|stuck| stuck_at(&stuck, tick))?;
        watch.look(reference)
    }
}
