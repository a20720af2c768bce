//! The inputs of a stretch of ticks: random ones that change at some pace, and are nudged until comparisons flip (after
//! Aschermann and others, *REDQUEEN*, 2019).

use fastrand::Rng;
use sheen_inputs::Aimed;
use sheen_language::{Op, Span, Type, Value};
use sheen_trace::Temper;
use sheen_verify::{Fitness, Simulation, Simulator};

use crate::Model;
use crate::model::Row;

/// How many rows there are to draw values from, and about how many values in all.
const STOCK: (usize, usize) = (4000, 1_000_000);

/// How many rows are tried for one tick.
const MOST_ATTEMPTS: usize = 12;

/// No input is nudged beyond this.
const LARGEST: f64 = 2e9;

pub(crate) struct Walker<'m> {
    simulator: &'m Simulator,
    pub rng: Rng,
    inputs: Vec<(&'m Type, bool)>,
    stock: Vec<Row>,
    /// The comparisons that an input can move, each with how often it was nudged to equality.
    movable: Vec<(usize, u32)>,
    /// For each input, the chance in 256 that it changes at a tick of this stretch.
    paces: Vec<u16>,
    /// The same for a nudge.
    nudging: u16,
    /// Whether it has met inputs that make a property false.
    pub has_falsified: bool,
}

impl<'m> Walker<'m> {
    pub fn new(model: &'m Model) -> Walker<'m> {
        let (simulator, aimed) = (&model.simulator, Aimed::new(model.program, Temper::Mild));
        let inputs = Vec::from_iter(simulator.inputs());
        let traces = (STOCK.1 / (inputs.len() + 1)).clamp(8, STOCK.0).div_ceil(8) as u64;
        let stock = (0..traces).flat_map(|seed| Vec::from_iter(model.rows(&aimed.trace(seed, 8)))).collect();
        let movable =
            (0..simulator.comparisons()).filter(|&it| !simulator.levers(it).is_empty()).map(|it| (it, 0)).collect();
        Walker {
            simulator,
            rng: Rng::with_seed(0),
            inputs,
            stock,
            movable,
            paces: Vec::new(),
            nudging: 0,
            has_falsified: false,
        }
    }

    /// Chooses the paces of the next stretch, and gives its length. Inputs that stay as they are run timers out.
    pub fn begin(&mut self) -> usize {
        let rng = &mut self.rng;
        let (paces, ticks): (&[u16], _) = match rng.u8(..16) {
            0..=3 => (&[256], rng.usize(2..16)),
            4..=7 => (&[0, 30, 256], rng.usize(4..24)),
            8..=11 => (&[30], rng.usize(4..24)),
            12 | 13 => (&[0, 0, 0, 8, 128], rng.usize(16..64)),
            _ => (&[0], rng.usize(8..96)),
        };
        self.paces = self.inputs.iter().map(|_| paces[rng.usize(..paces.len())]).collect();
        self.nudging = if paces == [0] { 0 } else { [0, 40, 128, 256][rng.usize(..4)] };
        ticks
    }

    fn drawn(&mut self, input: usize) -> Value {
        match self.inputs[input].0.constructors() {
            Some(count) => Value::nth(self.inputs[input].0, self.rng.usize(..count) as i64),
            None => self.stock[self.rng.usize(..self.stock.len())][input].clone(),
        }
    }

    /// A row that `run` has attempted and found fit, after the row `before`. At the start of a stretch, more inputs change.
    pub fn step(&mut self, run: &mut Simulation, before: Option<&Row>, is_start: bool) -> Option<Row> {
        let is_free = Vec::from_iter(self.inputs.iter().map(|(_, is_fixed)| !is_fixed || before.is_none()));
        let jolt = if is_start { [0, 16, 64, 256][self.rng.usize(..4)] } else { 0 };
        for attempt in 0..MOST_ATTEMPTS {
            let mut row = before.unwrap_or(&self.stock[self.rng.usize(..self.stock.len())]).clone();
            let (together, chosen) = (self.rng.usize(..self.stock.len()), self.rng.usize(..=row.len()));
            for input in (0..row.len()).filter(|&input| is_free[input]) {
                // Where few rows are fit, one that is near the last is likelier to be; but some input may have to change.
                let pace = self.paces[input].max(jolt) >> (attempt / 2);
                if self.rng.u16(..256) < pace || ((is_start || attempt % 3 == 1) && input == chosen) {
                    row[input] = if self.rng.bool() { self.drawn(input) } else { self.stock[together][input].clone() };
                }
            }
            let mut fitness = run.attempt(&row);
            for _ in 0..3 {
                let wants = self.rng.u16(..256) < if fitness == Fitness::Fit { self.nudging } else { 128 };
                let Some(nudged) = wants.then(|| self.nudged(run, &row, &is_free)).flatten() else { break };
                match (run.attempt(&nudged), fitness) {
                    (Fitness::Fit, _) => (row, fitness) = (nudged, Fitness::Fit),
                    (_, Fitness::Fit) => fitness = run.attempt(&row),
                    (other, _) => (row, fitness) = (nudged, other),
                }
            }
            self.has_falsified |= fitness == Fitness::Falsifies;
            if fitness == Fitness::Fit {
                return Some(row);
            }
        }
        None
    }

    /// `row`, with an input moved by the gap of a comparison, or by about that.
    fn nudged(&mut self, run: &Simulation, row: &Row, is_free: &[bool]) -> Option<Row> {
        let rivals = [(); 2].map(|()| self.rng.choice(0..self.movable.len()));
        let rarer = rivals.into_iter().flatten().min_by_key(|&it| self.movable[it].1)?;
        let comparison = self.movable[rarer].0;
        let input = *self.rng.choice(self.simulator.levers(comparison)).filter(|&&input| is_free[input])?;
        let (gap, ty, span) = (run.gap(comparison).0, self.inputs[input].0, Span::default());
        self.movable[rarer].1 += u32::from(size(&gap) == Some(0.0));
        let (gap, beside) = (Op::Cast.apply_unary(ty, &gap, span), Value::nth(ty, [0, 0, 1, -1][self.rng.usize(..4)]));
        let moved = (if self.rng.bool() { Op::Add } else { Op::Sub }).apply_binary(ty, &row[input], &gap, span);
        let mut nudged = row.clone();
        nudged[input] = Op::Add.apply_binary(ty, &moved, &beside, span);
        size(&nudged[input]).is_some_and(|it| it.abs() <= LARGEST).then_some(nudged)
    }
}

/// A number, roughly.
pub(crate) fn size(number: &Value) -> Option<f64> {
    const DOUBLE: Type = Type::Float(sheen_language::FloatType::F64);
    number.to_double().or_else(|| Op::Cast.apply_unary(&DOUBLE, number, Span::default()).to_double())
}
