//! The case that shows a rewrite to be wrong.

use std::path::Path;

use sheen_case::Case;
use sheen_language::{Dialect, join};
use sheen_trace::{Reader, columns};

use super::Rewrite;

/// A node with state, which any witness may call.
const SUM: &str = "node sum(x: int) returns (s: int) let s = x + (0 fby s); tel";

/// A program, with inputs on which a rewrite changes a defined output.
#[derive(Clone, Default)]
pub struct Witness {
    declarations: &'static str,
    main: String,
    /// CSV without its header. A `;` ends a row, and `row * n` is `n` of them.
    rows: &'static str,
}

impl Rewrite {
    /// With a witness whose output, of type `ty`, is `expr`.
    pub fn on(self, inputs: &str, ty: &str, expr: &str, rows: &'static str) -> Rewrite {
        self.on_body(inputs, ty, &format!("let o = {expr}; tel"), rows)
    }

    /// With a witness whose `body` defines the output `o`, of type `ty`.
    pub fn on_body(mut self, inputs: &str, ty: &str, body: &str, rows: &'static str) -> Rewrite {
        self.witness.main = format!("node main({inputs}) returns (o: {ty}) {body}");
        self.witness.rows = rows;
        self
    }

    /// With types or nodes for its witness.
    pub fn given(mut self, declarations: &'static str) -> Rewrite {
        self.witness.declarations = declarations;
        self
    }
}

impl Witness {
    pub fn case(&self, dialect: Dialect) -> Result<Case, String> {
        let numbers = if dialect == Dialect::Kind2 { "--@numbers machine\n" } else { "" };
        let text = format!("--@dialect {dialect}\n{numbers}{SUM}\n{}\n{}\n", self.declarations, self.main);
        let program = sheen_frontend::parse(&text).map_err(|error| error.to_string())?;
        let vars = &program.main().vars;
        let mut csv = join(columns(vars, vars.input_ids()).iter().map(|column| &column.name), ",") + "\n";
        for row in self.rows.split(';') {
            let (row, times) = row.split_once(" * ").unwrap_or((row, "1"));
            csv += &format!("{}\n", row.trim()).repeat(times.parse().expect("a count follows the `*`"));
        }
        let inputs = Reader::inputs(csv.as_bytes(), Path::new("inputs.csv"), vars).and_then(Reader::into_trace);
        Ok(Case { inputs: inputs.map_err(|error| error.to_string())?, program, seed: 0 })
    }
}
