//! Rows of CSV that stand for many ticks.
//!
//! A column `(ticks)` says for how many ticks each row holds. In such a row, `1..3000` is an integer that goes from 1 to 3000
//! in equal steps.

use sheen_language::join;

use crate::Sheet;

/// The heading of that column. No variable can have this name.
pub(crate) const HEADING: &str = "(ticks)";

/// How many ticks the rows of one file may stand for.
const MOST_TICKS: usize = 10_000_000;

/// A trace of at most so many ticks is written with a row for each.
const LONGEST_PLAIN: usize = 250;

/// The ticks of a row that are still to be read.
#[derive(Default)]
pub(crate) struct Stretch {
    cells: Vec<Cell>,
    left: usize,
    /// How many ticks all the rows so far stand for.
    total: usize,
}

enum Cell {
    Held(String),
    Counting { next: i128, step: i128 },
}

impl Stretch {
    /// Begins a row with these `cells`, whose cell of [`HEADING`] is `count`.
    pub fn begin(&mut self, cells: Vec<String>, count: &str) -> Result<(), String> {
        let ticks = if count.is_empty() { Some(1) } else { count.parse().ok().filter(|&ticks: &usize| ticks > 0) };
        let ticks = ticks.ok_or_else(|| format!("`{HEADING}` is a whole number from 1 on, and not `{count}`"))?;
        self.total = self.total.saturating_add(ticks);
        if self.total > MOST_TICKS {
            return Err(format!("the rows stand for more than {MOST_TICKS} ticks"));
        }
        let cell = |text: String| {
            let ends = text.split_once("..").and_then(|(first, last)| integer(first).zip(integer(last)));
            match (ends, ticks as i128 - 1) {
                (None, _) => Ok(Cell::Held(text)),
                (Some((next, last)), steps) if steps > 0 && (last - next) % steps == 0 => {
                    Ok(Cell::Counting { next, step: (last - next) / steps })
                }
                _ => Err(format!("`{text}` cannot be {} in equal steps", sheen_language::counted(ticks, "tick"))),
            }
        };
        self.cells = cells.into_iter().map(cell).collect::<Result<_, _>>()?;
        self.left = ticks;
        Ok(())
    }

    /// The cells of the next tick, if the row has one left.
    pub fn tick(&mut self) -> Option<Vec<String>> {
        self.left = self.left.checked_sub(1)?;
        let text = |cell: &mut Cell| match cell {
            Cell::Held(text) => text.clone(),
            Cell::Counting { next, step } => std::mem::replace(next, *next + *step).to_string(),
        };
        Some(self.cells.iter_mut().map(text).collect())
    }
}

fn integer(text: &str) -> Option<i128> {
    text.parse::<i64>().ok().map(i128::from)
}

/// `sheet` as CSV. If it is long, and that halves it, a row stands for many ticks.
pub fn shortest_csv(sheet: &Sheet, ticks: usize) -> String {
    let numbered = vec![("tick".to_owned(), (0..ticks).map(|tick| tick.to_string()).collect())];
    let sheet = if sheet.is_empty() { &numbered } else { sheet };
    let quoted = |cell: &String| match cell.contains([',', '"', '\n']) {
        true => format!("\"{}\"", cell.replace('"', "\"\"")),
        false => cell.clone(),
    };
    let header = join(sheet.iter().map(|(name, _)| quoted(name)), ",");
    let stretches = stretches(sheet, ticks);
    if ticks <= LONGEST_PLAIN || stretches.len() > ticks / 2 {
        let row = |tick: usize| join(sheet.iter().map(|(_, cells)| quoted(&cells[tick])), ",") + "\n";
        return format!("{header}\n{}", String::from_iter((0..ticks).map(row)));
    }
    let row = |(first, last): (usize, usize)| {
        let cell = |(_, cells): &(String, Vec<String>)| match cells[first] == cells[last] {
            true => quoted(&cells[first]),
            false => format!("{}..{}", cells[first], cells[last]),
        };
        format!("{},{}\n", join(sheet.iter().map(cell), ","), last - first + 1)
    };
    format!("{header},{HEADING}\n{}", String::from_iter(stretches.into_iter().map(row)))
}

/// The first and the last tick of each row.
fn stretches(sheet: &Sheet, ticks: usize) -> Vec<(usize, usize)> {
    let step = |cells: &[String], tick: usize| match cells[tick] == cells[tick + 1] {
        true => Some(0),
        false => Some(integer(&cells[tick + 1])? - integer(&cells[tick])?).filter(|&step| step != 0),
    };
    let (mut all, mut first) = (Vec::new(), 0);
    while first < ticks {
        let goes_on =
            |&tick: &usize| sheet.iter().all(|(_, it)| step(it, tick).is_some_and(|by| Some(by) == step(it, first)));
        // Any two integers are a range, which would only be harder to read.
        let steps = Some((first..ticks - 1).take_while(goes_on).count()).filter(|&steps| steps > 1).unwrap_or(0);
        all.push((first, first + steps));
        first += steps + 1;
    }
    all
}
