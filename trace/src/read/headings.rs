//! Which heading of a file stands for which column.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use sheen_language::{Type, join};

use crate::Column;

/// A name without what varies between tools: letter case, and `a[0].x` against `a_0_x`.
fn loosely(name: &str) -> String {
    name.to_lowercase().replace(['[', '.'], "_").replace(']', "")
}

/// The number in a name such as `any_2[0]`, which is that of a choice, and what follows it.
fn choice(name: &str) -> Option<(u32, &str)> {
    let (stem, part) = name.split_at(name.find(['[', '.']).unwrap_or(name.len()));
    Some((if stem == "any" { 0 } else { stem.strip_prefix("any_")?.parse().ok()? }, part))
}

fn choices<'n>(names: impl Iterator<Item = &'n str>) -> Vec<u32> {
    Vec::from_iter(std::collections::BTreeSet::from_iter(names.filter_map(choice).map(|(number, _)| number)))
}

/// Finds columns by name: exactly, or else loosely where only one fits.
pub(super) struct Headings {
    exact: FxHashMap<String, usize>,
    loose: FxHashMap<String, Vec<usize>>,
    names: Vec<String>,
}

impl Headings {
    pub fn new(columns: &[Column]) -> Headings {
        let names: Vec<String> = columns.iter().map(|column| column.name.clone()).collect();
        let mut loose: FxHashMap<String, Vec<usize>> = FxHashMap::default();
        for (position, Column { name, ty, .. }) in columns.iter().enumerate() {
            // A stored trace may have `x.value` for an integer of an odd width, and `x.id` for an abstract value.
            let field = match ty {
                Type::Bits(_) => Some(format!("{name}.value")),
                Type::Abstract(_) => Some(format!("{name}.id")),
                _ => None,
            };
            field.iter().chain([name]).for_each(|name| loose.entry(loosely(name)).or_default().push(position));
        }
        Headings { exact: names.iter().cloned().zip(0..).collect(), loose, names }
    }

    /// The columns that `heading` may stand for.
    pub fn candidates(&self, heading: &str) -> &[usize] {
        match self.exact.get(heading) {
            Some(position) => std::slice::from_ref(position),
            None => self.loose.get(&loosely(heading)).map_or(&[], Vec::as_slice),
        }
    }

    /// The choices of a node are numbered among all the variables that Sheen makes up for it, so only their order lasts
    /// from one release to the next.
    fn renumbered<'h, S: AsRef<str>>(&self, headings: &'h [S]) -> Vec<Cow<'h, str>> {
        let (ours, theirs) = (choices(self.names.iter().map(String::as_str)), choices(headings.iter().map(S::as_ref)));
        let current = |heading: &'h str| {
            let (number, part) = choice(heading).filter(|_| ours.len() == theirs.len())?;
            let number = ours[theirs.binary_search(&number).ok()?];
            Some(if number == 0 { format!("any{part}") } else { format!("any_{number}{part}") })
        };
        headings.iter().map(S::as_ref).map(|heading| current(heading).map_or(heading.into(), Cow::Owned)).collect()
    }

    /// For each column, the position of its heading, if it has one. Headings that name no column are passed over.
    pub fn place<S: AsRef<str>>(&self, headings: &[S]) -> Result<Vec<Option<usize>>, String> {
        let mut places: Vec<Option<usize>> = vec![None; self.names.len()];
        let current = self.renumbered(headings);
        let heading = |position: usize| current[position].as_ref();
        let (exact, loose): (Vec<usize>, _) =
            (0..headings.len()).partition(|&position| self.exact.contains_key(heading(position)));
        for position in exact.into_iter().chain(loose) {
            let is_exact = self.exact.contains_key(heading(position));
            let settled =
                |column: usize| !is_exact && places[column].is_some_and(|other| heading(other) == self.names[column]);
            let open: Vec<usize> =
                self.candidates(heading(position)).iter().copied().filter(|&column| !settled(column)).collect();
            match open[..] {
                [] => {}
                [column] if places[column].is_none() => places[column] = Some(position),
                [column] => return Err(format!("`{}` is there twice: remove one", self.names[column])),
                _ => {
                    let names = join(open.iter().map(|&column| format!("`{}`", self.names[column])), " or ");
                    return Err(format!("`{}` may be {names}: spell it as the program does", heading(position)));
                }
            }
        }
        let lost = |name: &&str| {
            let is_missing = |&column: &usize| places[column].is_none();
            name.contains('\u{fffd}') && self.candidates(name.replace('\u{fffd}', "").trim()).iter().any(is_missing)
        };
        match (0..headings.len()).map(heading).find(lost) {
            Some(name) => Err(format!("cannot read the name `{name}`: {}", sheen_files::NOT_UTF8)),
            None => Ok(places),
        }
    }

    /// [`Headings::place`], where every column must have a heading.
    pub fn place_all<S: AsRef<str>>(&self, headings: &[S]) -> Result<Vec<usize>, String> {
        let places = self.place(headings)?;
        places.iter().copied().collect::<Option<_>>().ok_or_else(|| {
            let missing = self
                .names
                .iter()
                .zip(&places)
                .filter(|(_, place)| place.is_none())
                .map(|(name, _)| format!("`{name}`"));
            let count = missing.clone().count();
            let more = if count > 8 { format!(" and {} more", count - 8) } else { String::new() };
            format!("there is no column for {}{more}", join(missing.take(8), ", "))
        })
    }
}
