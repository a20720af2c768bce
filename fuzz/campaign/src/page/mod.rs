//! Reports as pages that need no other file, and run no script.

mod plot;
mod waveform;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use sheen_case::Case;
use sheen_files::Kind;
use sheen_harness::{Coverage, Exhibit, Finding};
use sheen_language::counted;
use sheen_trace::{Excerpt, History};
use sheen_verdict::{Status, Verdict};

use crate::{CampaignReport, StoredFinding};

pub use waveform::waveforms;

/// How many lines of a program or of its code are shown, and how much of each.
const LONGEST_LISTING: (usize, usize) = (400, 2000);

fn document(title: &str, verdict: &Verdict, body: Markup) -> String {
    let words = match (verdict.headline(), verdict.status()) {
        (line, _) if !line.is_empty() => line,
        (_, Status::Fine) => "no findings".to_owned(),
        (_, Status::Finding) => counted(verdict.tally.failed(), "finding"),
        _ => "no verdict".to_owned(),
    };
    let body = html! { @for line in verdict.grounds() { p.remark { (line) } } (body) };
    framed(title, &words, verdict.status() == Status::Fine, body)
}

/// A whole page around `body`.
pub fn framed(title: &str, verdict: &str, is_good: bool, body: Markup) -> String {
    String::from(html! {
        (DOCTYPE)
        html lang="en" {
            meta charset="utf-8";
            meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
            meta name="viewport" content="width=device-width, initial-scale=1";
            title { (title) ": " (verdict) }
            style { (PreEscaped(include_str!("style.css"))) }
            main { h1 { (title) " " span.verdict.good[is_good].bad[!is_good] { (verdict) } } (body) }
        }
    })
}

/// What these pages are, as files.
pub const KIND: Kind =
    Kind::signed("a page", |text| text.contains("<title>Sheen") && text.contains("<span class=\"verdict "));

/// A row of numbers, each with its label.
pub fn figures(figures: &[(String, &str)]) -> Markup {
    html! { .figures { @for (value, label) in figures { div { b { (value) } (label) } } } }
}

fn listing(title: &str, text: &str) -> Markup {
    let lines =
        text.lines().take(LONGEST_LISTING.0).map(|line| line.chars().take(LONGEST_LISTING.1).collect::<String>());
    let rest = text.lines().count().saturating_sub(LONGEST_LISTING.0);
    let rest = if rest > 0 { format!("\n… and {}", counted(rest, "more line")) } else { String::new() };
    let text = if text.is_empty() { "(none)".to_owned() } else { sheen_language::join(lines, "\n") + &rest };
    html! { figure { figcaption { (title) } pre { (text) } } }
}

fn finding(number: usize, exhibit: &Exhibit, remark: &str, commands: Option<String>) -> Markup {
    let (headline, details) = exhibit.message.split_once('\n').unwrap_or((&exhibit.message, ""));
    let (blamed, [before, after]) = (&exhibit.blamed, &exhibit.code);
    html! {
        section id={ "finding-" (number) } {
            h2 { (number) ". " (blamed) @if let Some(tick) = exhibit.tick { ", tick " (tick) } }
            p.message { (headline) }
            p.remark { (remark) }
            @if !details.trim().is_empty() { (listing("What was said", details)) }
            @if let Some(commands) = commands { (listing("To reproduce it", &commands)) }
            .sides { (listing("The program", &exhibit.program)) (waveform::figure(exhibit)) }
            .sides { (listing(&format!("Before {blamed}"), before)) (listing(&format!("After {blamed}"), after)) }
        }
    }
}

fn coverage(coverage: &Coverage) -> Markup {
    let shares = coverage.shares();
    let shares = shares.iter().map(|(name, share)| (format!("{:.1}%", share.percent()), name.as_str()));
    html! {
        section {
            h2 { "Coverage" }
            (figures(&Vec::from_iter(shares)))
            @for (position, (group, rows)) in coverage.rows().into_iter().enumerate() {
                details open[position == 0] {
                    summary { (group) ": " (rows.iter().filter(|(_, count)| *count > 0).count()) " of " (rows.len()) " met" }
                    ul { @for (row, count) in rows { li class=[(count == 0).then_some("unmet")] { b { (count) } (row) } } }
                }
            }
        }
    }
}

/// The page of a campaign, whose findings are read from their folders.
pub(crate) fn of_campaign(report: &CampaignReport) -> String {
    let each = |total: u64| format!("{:.1}", total as f64 / report.cases.max(1) as f64);
    let findings = (1..).zip(&report.findings).map(|(number, summary)| {
        let (blamed, message, program) = (summary.stage.clone(), summary.message.clone(), summary.program.clone());
        let bare = Exhibit { blamed, message, program, tick: summary.tick, ..Exhibit::default() };
        let stored = StoredFinding::open(&summary.path).ok();
        let exhibit = stored.as_ref().map_or(bare, StoredFinding::exhibit);
        finding(
            number,
            &exhibit,
            &[vec![summary.remark()], summary.details()].concat().join(". "),
            stored.map(|it| it.commands()),
        )
    });
    let body = html! {
        p.remark { (report.headline()) }
        (figures(&[
            (report.cases.to_string(), "cases"),
            (report.compared().to_string(), "compared"),
            (format!("{:.0}", report.cases as f64 / report.seconds.max(1e-9)), "cases a second"),
            (each(report.equations), "equations a case"),
            (each(report.ticks), "ticks a case"),
        ]))
        @for line in report.leftovers() { p.message { (line) } }
        @if report.findings.len() > 1 {
            ol { @for (number, it) in (1..).zip(&report.findings) {
                li { a href={ "#finding-" (number) } { (it.stage) ": " (it.message) } }
            } }
        }
        @for section in findings { (section) }
        @if !report.known.is_empty() {
            section { h2 { "Known findings" } ol { @for it in &report.known {
                li {
                    @if let Some(bug) = &it.bug { b title=(bug.note) { (bug.name) } ": " }
                    (it.path) ": " (it.kind) " (" (it.state()) ")"
                }
            } } }
        }
        @if !report.exploration().is_empty() {
            section {
                h2 { "Exploration" }
                pre { (report.exploration().join("\n")) }
                @if let Some(guidance) = &report.guidance { (plot::figure(guidance, report.seconds)) }
            }
        }
        (coverage(&report.coverage))
    };
    document("Sheen campaign", &report.verdict(), body)
}

/// The page of one case: a line for each of its `stages`, and its findings; or without any, what the reference gives.
pub fn of_case(
    title: &str,
    case: &Case,
    (stages, verdict): (&str, &Verdict),
    seconds: f64,
    findings: &[Finding],
) -> String {
    let history = History::record(&case.program, &case.inputs);
    let body = html! {
        (figures(&[
            (case.equations().to_string(), "equations"),
            (history.trace.ticks().to_string(), "ticks"),
            (format!("{seconds:.2}"), "seconds"),
        ]))
        (listing("Stages", stages))
        @for (number, found) in (1..).zip(findings) {
            @let size = [counted(found.case.equations(), "equation"), counted(found.case.inputs.ticks(), "tick")];
            (finding(number, &found.exhibit(), &size.join(" and "), None))
        }
        @if findings.is_empty() {
            @let sheet = |shown: Vec<_>| Excerpt::new(case.vars(), shown, history.trace.clone()).sheet();
            @let traces = [sheet(case.vars().input_ids().collect()), sheet(case.vars().output_ids().collect()), Vec::new()];
            (waveform::figure(&Exhibit { traces, ..Exhibit::default() }))
            (listing("The program", &case.program.to_string()))
        }
        (coverage(&Coverage::of(case, &history)))
    };
    document(title, verdict, body)
}
