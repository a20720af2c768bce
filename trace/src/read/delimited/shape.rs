//! Whether a line is a header, or holds the values of one variable as in Kind 2's CSV.
//!
//! It can look like both, since a value may be spelled as an input is: `t`, or the constructor `Start` beside the
//! variable `start`. A reading that has the program's own spelling prevails over one that needs another letter case.
//! Between two that are as good, nothing is guessed.

use sheen_language::Type;

use super::record::{Splitter, filled, next_row};
use crate::Column;
use crate::read::cell::{is_spelled_plainly, is_value};
use crate::read::headings::Headings;
use crate::read::lines::{Line, Lines};
use crate::read::{Result, TraceError};

/// How many lines a file of Kind 2's is taken to have beyond those of the inputs, where it looks like the other kind.
const SPARE_LINES: usize = 100;

pub(super) enum Shape {
    /// A header, or a title.
    Heading,
    OfOneVariable,
    Either,
}

/// The complaint about a line that is of [`Shape::Either`].
pub(super) fn either(line: usize, name: &str) -> TraceError {
    let why = format!(
        "this may be a header with a row for each tick below it, or the values of `{name}` in Kind 2's CSV, which has a \
         line for each variable: for the first, begin with a column `tick`; for the second, give each input one line, \
         and spell names and values as the program does"
    );
    TraceError::at(line, why)
}

/// Whether a cell is written as no heading is.
pub(super) fn is_literal(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit())
        || ["true", "false", "_"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether `row` has a value of the right type at the place of each column.
pub(super) fn fits(row: &[String], places: &[usize], columns: &[Column]) -> bool {
    let fits = |(&place, column): (&usize, &Column)| row.get(place).is_some_and(|cell| is_value(cell, &column.ty));
    !columns.is_empty() && places.iter().zip(columns).all(fits)
}

/// What is read, and from where.
pub(super) struct Wanted<'a> {
    pub headings: Headings,
    pub columns: &'a [Column],
    /// Whether the writer may be waiting for an answer to each row.
    pub live: bool,
}

/// The rows below a line, which stay to be read.
struct Below<'a, 'r> {
    lines: &'a mut Lines<'r>,
    splitter: Splitter,
    taken: Vec<Line>,
}

impl Below<'_, '_> {
    fn next(&mut self) -> Result<Option<Vec<String>>> {
        let keep = |comment| {
            self.taken.push(comment);
            Ok(())
        };
        let Some((line, cells)) = next_row(self.lines, &mut self.splitter, keep)? else { return Ok(None) };
        self.taken.push(line);
        Ok(Some(cells))
    }
}

impl Wanted<'_> {
    /// The shape of the line that has the cells `first`. It reads on no further than it is in doubt.
    pub fn shape(&self, first: &[String], delimiter: u8, lines: &mut Lines) -> Result<Shape> {
        let mut below = Below { lines, splitter: Splitter::new(delimiter), taken: Vec::new() };
        let shape = self.weigh(filled(first), &mut below)?;
        below.taken.into_iter().rev().for_each(|line| below.lines.put_back(line));
        Ok(shape)
    }

    /// The type of the column that `name` stands for.
    pub fn type_of(&self, name: &str) -> Option<&Type> {
        self.headings.candidates(name).first().map(|&column| &self.columns[column].ty)
    }

    fn is_exact(&self, names: &[String], places: &[usize]) -> bool {
        places.iter().zip(self.columns).all(|(&place, column)| names[place] == column.name)
    }

    fn weigh(&self, first: &[String], below: &mut Below) -> Result<Shape> {
        let [name, values @ ..] = first else { return Ok(Shape::Heading) };
        let Some(ty) = self.type_of(name) else { return self.after_a_stranger(first, below) };
        if !values.iter().any(|cell| !cell.is_empty() && is_value(cell, ty)) {
            return Ok(Shape::Heading);
        }
        let second = below.next()?;
        match (self.headings.place_all(first), second) {
            (Ok(_), second) if self.columns.len() == 1 => Ok(alone(values, second.as_deref(), ty)),
            (Ok(_), None) => Ok(Shape::Heading),
            (Ok(places), Some(second)) => self.among_others(vec![first.to_vec(), second], &places, ty, below),
            // If a row follows, it is a header that lacks a column.
            (Err(_), Some(row)) if self.type_of(&row[0]).is_none() && is_value(&row[0], ty) => Ok(Shape::Heading),
            (Err(_), _) if values.iter().all(|cell| is_value(cell, ty)) => Ok(Shape::OfOneVariable),
            (Err(_), _) => Ok(Shape::Heading),
        }
    }

    /// A line that begins with no input may be that of an output, whose values are named like the inputs.
    fn after_a_stranger(&self, first: &[String], below: &mut Below) -> Result<Shape> {
        if self.columns.is_empty() || !self.headings.place_all(first).is_ok_and(|places| !self.is_exact(first, &places))
        {
            return Ok(Shape::Heading);
        }
        let (mut names, mut has_an_input) = (Vec::new(), false);
        while names.len() < self.columns.len() + SPARE_LINES
            && let Some([name, values @ ..]) = below.next()?.as_deref()
        {
            let ty = self.type_of(name);
            has_an_input |= ty.is_some();
            let is_sound = ty.is_none_or(|ty| values.iter().all(|cell| is_value(cell, ty)));
            if is_literal(name) || names.contains(name) || !is_sound || (self.live && !has_an_input) {
                break;
            }
            names.push(name.clone());
            if self.headings.place_all(&names).is_ok() {
                return Ok(Shape::Either);
            }
        }
        Ok(Shape::Heading)
    }

    /// The first of `rows` names each of several columns, at `places`; and it has values of the type `ty` of the first.
    fn among_others(
        &self,
        mut rows: Vec<Vec<String>>,
        places: &[usize],
        ty: &Type,
        below: &mut Below,
    ) -> Result<Shape> {
        let (is_exact, values) = (self.is_exact(&rows[0], places), rows[0][1..].to_vec());
        let valid = values.iter().filter(|cell| is_value(cell, ty)).count();
        if self.live && (rows[0].len() == places.len() || (is_exact && valid < values.len())) {
            return Ok(Shape::Heading);
        }
        // In Kind 2's CSV, each line begins with a name of its own.
        let mut names = vec![rows[0][0].clone()];
        while let Some(name) = rows.get(names.len()).map(|row| &row[0]) {
            let is_constructor = is_spelled_plainly(name, ty) && self.type_of(name).is_none();
            if is_literal(name) || is_constructor || names.contains(name) || names.len() > places.len() + SPARE_LINES {
                // Unless the lines so far are a whole file of Kind 2's, and no header has its spelling.
                let is_whole = self.headings.place_all(&names).is_ok_and(|lines| self.is_exact(&names, &lines));
                let is_plain = values.len() >= places.len() && values.iter().all(|cell| is_spelled_plainly(cell, ty));
                return Ok(if is_whole && is_plain && !is_exact { Shape::Either } else { Shape::Heading });
            }
            names.push(name.clone());
            rows.extend(below.next()?);
        }
        let Ok(lines) = self.headings.place_all(&names) else {
            let is_short_of_a_line = !is_exact && values.len() >= places.len() && valid == values.len();
            return Ok(if is_short_of_a_line { Shape::Either } else { Shape::Heading });
        };
        let stream = |column: usize| filled(&rows[lines[column]][1..]);
        let below = |column: usize| {
            let place = places[column];
            rows[1..].iter().filter_map(move |row| row.get(place))
        };
        let all =
            |holds: &dyn Fn(usize, &Type) -> bool| self.columns.iter().enumerate().all(|(n, it)| holds(n, &it.ty));
        let is_sound = |n, ty: &Type| stream(n).len() == values.len() && stream(n).iter().all(|it| is_value(it, ty));
        let (are_names_exact, has_spare_lines) = (self.is_exact(&names, &lines), names.len() > lines.len());
        if !rows[1..].iter().all(|row| fits(row, places, self.columns)) {
            return Ok(if all(&is_sound) || !is_exact { Shape::OfOneVariable } else { Shape::Heading });
        }
        if all(&|n, _| below(n).map(|it| it.to_lowercase()).eq(stream(n).iter().map(|it| it.to_lowercase()))) {
            return Ok(Shape::Heading);
        }
        if is_exact {
            let is_plain = all(&|n, ty| below(n).all(|cell| is_spelled_plainly(cell, ty)));
            let is_as_written = rows[0].iter().eq(self.columns.iter().map(|column| &column.name));
            let is_kind2 = are_names_exact && all(&|n, ty| stream(n).iter().all(|cell| is_spelled_plainly(cell, ty)));
            let prevails = has_spare_lines || !all(&is_sound) || (is_plain && (is_as_written || !is_kind2));
            return Ok(if prevails { Shape::Heading } else { Shape::Either });
        }
        // A slip in one cell does not make a header of a line of values.
        let is_likely = 2 * valid > values.len() || all(&|n, ty| lines[n] == 0 || is_sound(n, ty));
        let is_plain = values.iter().all(|cell| is_spelled_plainly(cell, ty) || !is_value(cell, ty));
        Ok(match (is_likely, is_plain, has_spare_lines) {
            (false, ..) | (_, false, true) => Shape::Heading,
            (_, true, false) if are_names_exact => Shape::OfOneVariable,
            _ => Shape::Either,
        })
    }
}

/// A line begins with the only column, of type `ty`, and goes on with `values`, some of which are of that type.
fn alone(values: &[String], second: Option<&[String]>, ty: &Type) -> Shape {
    let valid = values.iter().filter(|cell| is_value(cell, ty)).count();
    // As `t` is, in the header `x,t` of a boolean and a time.
    let is_heading = |(place, cell): (usize, &String)| {
        !is_literal(cell) && !is_spelled_plainly(cell, ty) && (cell.is_empty() || !values[..place].contains(cell))
    };
    let (are_headings, are_values) = (values.iter().enumerate().all(is_heading), valid == values.len());
    let is_above_a_row = second.map(|row| is_literal(&row[0]) || is_value(&row[0], ty));
    match is_above_a_row {
        Some(true) if !are_headings && 2 * valid >= values.len() => Shape::Either,
        Some(false) if !are_headings => Shape::OfOneVariable,
        Some(false) if are_values => Shape::Either,
        None if are_values && are_headings && values.len() == 1 => Shape::Either,
        None if are_values => Shape::OfOneVariable,
        _ => Shape::Heading,
    }
}
