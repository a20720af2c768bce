//! What the prover found, as text and as JSON.

use serde_json::{Value as Json, json};
use sheen_frontend::Sources;
use sheen_language::lustre::PropertyKind;
use sheen_language::{Name, Role, counted, put};
use sheen_trace::{chronogram, columns};

use super::{Analysis, Counterexample, Doubt, Engine, Outcome, Report, Status, Verdict};
use crate::place::{noun, title};

/// The version of the JSON.
const VERSION: u64 = 1;

impl Outcome {
    fn text(&self, sources: &Sources) -> String {
        let (place, is_reachability) = (&self.place, self.place.kind == PropertyKind::Reachable);
        let mut text =
            format!("{:9}  {}: {}\n", self.status().name(), sources.locate(place.span), place.describe(sources));
        let mut details = place.call().map(|_| format!("in {}\n", place.instance(sources))).unwrap_or_default();
        match &self.verdict {
            Verdict::Holds { engine, depth } => {
                put!(details, "{}by {engine}, at depth {depth}\n", if is_reachability { "never reached, " } else { "" })
            }
            Verdict::Unknown {
                doubt: doubt @ (Doubt::Contradiction | Doubt::AssumedOutput | Doubt::StandIn), ..
            } => {
                put!(details, "{doubt}\n")
            }
            Verdict::Unknown { searched, doubt } => {
                put!(details, "no counterexample of {} or fewer; {doubt}\n", counted(searched, "tick"))
            }
            Verdict::Fails { engine, counterexample } => {
                let Counterexample { vars, trace, constants, undefined } = &**counterexample;
                put!(
                    details,
                    "{}at tick {}, by {engine}\n",
                    if is_reachability { "reached " } else { "" },
                    trace.ticks() - 1
                );
                undefined.iter().for_each(|why| {
                    put!(
                        details,
                        "for some value of what is undefined at {} ({})\n",
                        sources.locate(why.span),
                        why.cause
                    )
                });
                constants.iter().for_each(|(name, value)| put!(details, "with {name} = {value}\n"));
                let shown = vars.iter().filter(|(_, var)| var.role != Role::Ghost).map(|(x, _)| x);
                put!(details, "\n{}\n", chronogram(&columns(vars, shown), trace.rows(), 0));
            }
        }
        details.lines().for_each(|line| put!(text, "{}\n", format!("{:11}{line}", "").trim_end()));
        text
    }

    fn json(&self, sources: &Sources) -> Json {
        let (place, at) = (&self.place, sources.locate(self.place.span));
        let (engine, depth, doubt) = match &self.verdict {
            Verdict::Holds { engine, depth } => (Some(engine), *depth, None),
            Verdict::Fails { engine, counterexample } => (Some(engine), counterexample.trace.ticks(), None),
            Verdict::Unknown { searched, doubt } => (None, *searched, Some(doubt.to_string())),
        };
        let counterexample = self.counterexample().map(|found| {
            let constants: serde_json::Map<_, _> =
                found.constants.iter().map(|(name, value)| (name.to_string(), json!(value))).collect();
            let undefined = found.undefined.map(|why| sources.locate(why.span).to_string());
            json!({ "inputs": found.inputs_csv(), "constants": constants, "undefined": undefined })
        });
        json!({
            "name": title(place.name.as_ref(), place.span, sources), "kind": noun(place.kind),
            "instance": place.instance(sources),
            "file": at.path.to_string_lossy(), "line": at.line, "column": at.column,
            "status": self.status().name(), "engine": engine.map(Engine::to_string), "depth": depth, "doubt": doubt,
            "counterexample": counterexample,
        })
    }
}

impl Report {
    /// For people: each property, and then the `verdict`. `sources` are those of the program.
    pub fn text(&self, verdict: &sheen_verdict::Verdict, sources: &Sources) -> String {
        let mut text = String::new();
        for analysis in &self.analyses {
            put!(text, "node {}\n", analysis.node);
            analysis.mishaps.iter().for_each(|mishap| put!(text, "{mishap}\n"));
            analysis.outcomes.iter().for_each(|outcome| text += &outcome.text(sources));
            text += if text.ends_with("\n\n") { "" } else { "\n" };
        }
        format!("{text}{verdict}")
    }

    /// For programs: one JSON object.
    pub fn json(&self, verdict: &sheen_verdict::Verdict, sources: &Sources) -> String {
        let analysis = |analysis: &Analysis| {
            let premises =
                [("imported", &analysis.imported), ("contracts", &analysis.contracts), ("lemmas", &analysis.lemmas)]
                    .map(|(key, nodes)| (key.to_owned(), nodes.iter().map(Name::as_str).collect::<Json>()));
            let properties: Json = analysis.outcomes.iter().map(|outcome| outcome.json(sources)).collect();
            let mishaps = analysis
                .mishaps
                .iter()
                .map(|it| json!({ "solver": it.solver.to_string(), "ending": it.ending, "last_words": it.last_words }));
            json!({
                "node": analysis.node.as_str(), "rests_on": serde_json::Map::from_iter(premises),
                "unfinished": analysis.is_unfinished, "longest_run": analysis.longest_run, "properties": properties,
                "solver_failures": mishaps.collect::<Json>(),
            })
        };
        let nodes: Json = self.analyses.iter().map(analysis).collect();
        let status = match verdict.status() {
            sheen_verdict::Status::Fine => Status::Valid,
            sheen_verdict::Status::Finding => Status::Falsified,
            _ => Status::Unknown,
        };
        format!(
            "{:#}\n",
            json!({ "version": VERSION, "status": status.name(), "verdict": verdict, "seconds": self.seconds, "nodes": nodes })
        )
    }
}
