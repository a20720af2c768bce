//! Files that are written from a template over the interface of the main node, such as a driver.

use serde::Deserialize;
use sheen_language::{Type, Vars, join, template};
use sheen_trace::{Column, columns};

use super::description::Description;

/// The holes of an item of a list.
const HOLES: [&str; 3] = ["name", "type", "position"];

/// A hole of the templates, with an item for each scalar input or output.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct List {
    over: Side,
    /// The item, unless there is one for its type.
    each: Option<String>,
    bool: Option<String>,
    int: Option<String>,
    real: Option<String>,
    #[serde(default)]
    separator: String,
    /// What stands for no item.
    #[serde(default)]
    empty: String,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Side {
    Inputs,
    Outputs,
}

impl List {
    pub fn check(&self) -> Result<(), String> {
        let typed = [&self.bool, &self.int, &self.real];
        if self.each.is_none() && typed.iter().any(|it| it.is_none()) {
            return Err("a list has `each`, or else `bool`, `int` and `real`".to_owned());
        }
        typed.into_iter().chain([&self.each]).flatten().try_for_each(|item| template::check(item, &HOLES))
    }

    fn text(&self, vars: &Vars) -> String {
        let all = match self.over {
            Side::Inputs => columns(vars, vars.input_ids()),
            Side::Outputs => columns(vars, vars.output_ids()),
        };
        let item = |(position, Column { name, ty, .. }): (usize, &Column)| {
            let (own, sort) = match ty {
                Type::Bool => (&self.bool, "bool".to_owned()),
                _ if ty.is_real() => (&self.real, "real".to_owned()),
                _ if ty.is_integer() => (&self.int, "int".to_owned()),
                _ => (&self.each, ty.to_string()),
            };
            let text = own.as_ref().or(self.each.as_ref()).map_or("", String::as_str);
            template::fill(text, &HOLES, &[name, &sort, &position.to_string()])
        };
        if all.is_empty() { self.empty.clone() } else { join(all.iter().enumerate().map(item), &self.separator) }
    }
}

impl Description {
    /// Each template with its name, filled for this `interface` and with these other `holes`.
    pub(super) fn drivers(&self, interface: &Vars, holes: &[(String, String)]) -> Vec<(String, String)> {
        let lists =
            Vec::from_iter(self.lists.iter().map(|(name, list)| (name.clone(), list.get_ref().text(interface))));
        let (names, values): (Vec<_>, Vec<_>) =
            lists.iter().chain(holes).map(|(name, it)| (name.as_str(), it.as_str())).unzip();
        self.templates
            .iter()
            .map(|(file, text)| (file.get_ref().clone(), template::fill(text.get_ref(), &names, &values)))
            .collect()
    }
}
