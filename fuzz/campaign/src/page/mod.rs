//! Reports as pages that need no other file, and run no script.

mod waveform;

use std::fmt::Display;

use sheen_case::Case;
use sheen_files::Kind;
use sheen_harness::{Coverage, Exhibit, Finding};
use sheen_language::{counted, put};
use sheen_trace::History;
use sheen_verdict::{Status, Verdict};

use crate::{CampaignReport, KnownSummary, StoredFinding};

/// How many lines of a program or of its code are shown, and how much of each.
const LONGEST_LISTING: (usize, usize) = (400, 2000);

/// `text` as HTML shows it, in an element or in an attribute.
pub fn escaped(text: impl Display) -> String {
    let marks = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    marks.iter().fold(text.to_string(), |text, (mark, entity)| text.replace(*mark, entity))
}

fn document(title: &str, verdict: &Verdict, body: &str) -> String {
    let words = match (verdict.headline(), verdict.status()) {
        (line, _) if !line.is_empty() => line,
        (_, Status::Fine) => "no findings".to_owned(),
        (_, Status::Finding) => counted(verdict.tally.failed(), "finding"),
        _ => "no verdict".to_owned(),
    };
    let grounds = verdict.grounds().into_iter().map(|line| format!("<p class=\"remark\">{}</p>\n", escaped(line)));
    framed(title, &words, verdict.status() == Status::Fine, &(String::from_iter(grounds) + body))
}

/// A whole page around `body`.
pub fn framed(title: &str, verdict: &str, is_good: bool, body: &str) -> String {
    let (title, style, class) = (escaped(title), include_str!("style.css"), if is_good { "good" } else { "bad" });
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}: {verdict}</title>\n<style>\n{style}</style>\n\
         <main>\n<h1>{title} <span class=\"verdict {class}\">{verdict}</span></h1>\n{body}</main>\n</html>\n"
    )
}

/// What these pages are, as files.
pub const KIND: Kind =
    Kind::signed("a page", |text| text.contains("<title>Sheen") && text.contains("<span class=\"verdict "));

/// A row of numbers, each with its label.
pub fn figures(figures: &[(String, &str)]) -> String {
    let items = figures.iter().map(|(value, label)| format!("<div><b>{}</b>{}</div>", escaped(value), escaped(label)));
    format!("<div class=\"figures\">{}</div>\n", items.collect::<String>())
}

fn listing(title: &str, text: &str) -> String {
    let lines =
        text.lines().take(LONGEST_LISTING.0).map(|line| line.chars().take(LONGEST_LISTING.1).collect::<String>());
    let rest = text.lines().count().saturating_sub(LONGEST_LISTING.0);
    let rest = if rest > 0 { format!("\n… and {}", counted(rest, "more line")) } else { String::new() };
    let text = if text.is_empty() { "(none)".to_owned() } else { sheen_language::join(lines, "\n") + &rest };
    format!("<figure><figcaption>{}</figcaption><pre>{}</pre></figure>\n", escaped(title), escaped(text))
}

fn finding(number: usize, exhibit: &Exhibit, remark: &str) -> String {
    let (headline, details) = exhibit.message.split_once('\n').unwrap_or((&exhibit.message, ""));
    let (blamed, tick) = (&exhibit.blamed, exhibit.tick.map(|tick| format!(", tick {tick}")).unwrap_or_default());
    let mut html = format!("<section id=\"finding-{number}\">\n<h2>{number}. {}{tick}</h2>\n", escaped(blamed));
    put!(html, "<p class=\"message\">{}</p>\n<p class=\"remark\">{}</p>\n", escaped(headline), escaped(remark));
    if !details.trim().is_empty() {
        html += &listing("What was said", details);
    }
    let [before, after] = &exhibit.code;
    let case = listing("The program", &exhibit.program) + &waveform::figure(exhibit);
    let code = listing(&format!("Before {blamed}"), before) + &listing(&format!("After {blamed}"), after);
    html + &format!("<div class=\"sides\">\n{case}</div>\n<div class=\"sides\">\n{code}</div>\n</section>\n")
}

fn coverage(coverage: &Coverage) -> String {
    let shares = coverage.shares();
    let mut html = String::from("<section>\n<h2>Coverage</h2>\n");
    html += &figures(
        &shares.iter().map(|(name, share)| (format!("{:.1}%", share.percent()), name.as_str())).collect::<Vec<_>>(),
    );
    for (position, (group, rows)) in coverage.rows().into_iter().enumerate() {
        let (met, open) =
            (rows.iter().filter(|(_, count)| *count > 0).count(), if position == 0 { " open" } else { "" });
        put!(html, "<details{open}><summary>{}: {met} of {} met</summary><ul>\n", escaped(group), rows.len());
        for (row, count) in rows {
            put!(html, "<li{}><b>{count}</b>{}</li>\n", if count == 0 { " class=\"unmet\"" } else { "" }, escaped(row));
        }
        html += "</ul></details>\n";
    }
    html + "</section>\n"
}

/// The page of a campaign, whose findings are read from their folders.
pub(crate) fn of_campaign(report: &CampaignReport) -> String {
    let each = |total: u64| format!("{:.1}", total as f64 / report.cases.max(1) as f64);
    let mut body = format!("<p class=\"remark\">{}</p>\n", escaped(report.headline()));
    body += &figures(&[
        (report.cases.to_string(), "cases"),
        (format!("{:.0}", report.cases as f64 / report.seconds.max(1e-9)), "cases a second"),
        (each(report.equations), "equations a case"),
        (each(report.ticks), "ticks a case"),
    ]);
    report.leftovers().iter().for_each(|line| put!(body, "<p class=\"message\">{}</p>\n", escaped(line)));
    let links = (1..).zip(&report.findings).map(|(number, summary)| {
        format!(
            "<li><a href=\"#finding-{number}\">{}: {}</a></li>\n",
            escaped(&summary.stage),
            escaped(&summary.message)
        )
    });
    if report.findings.len() > 1 {
        put!(body, "<ol>\n{}</ol>\n", links.collect::<String>());
    }
    for (number, summary) in (1..).zip(&report.findings) {
        let (blamed, message, program) = (summary.stage.clone(), summary.message.clone(), summary.program.clone());
        let bare = Exhibit { blamed, message, program, tick: summary.tick, ..Exhibit::default() };
        let exhibit = StoredFinding::open(&summary.path).map_or(bare, |stored| stored.exhibit());
        body += &finding(number, &exhibit, &[vec![summary.remark()], summary.details()].concat().join(". "));
    }
    if !report.known.is_empty() {
        let state = |it: &KnownSummary| {
            if it.reproduces { counted(it.cases, "case") } else { "no longer reproduces".to_owned() }
        };
        let items = report
            .known
            .iter()
            .map(|it| format!("<li>{}: {} ({})</li>\n", escaped(&it.path), escaped(&it.kind), state(it)));
        put!(body, "<section>\n<h2>Known findings</h2>\n<ol>\n{}</ol>\n</section>\n", items.collect::<String>());
    }
    document("Sheen campaign", &report.verdict(), &(body + &coverage(&report.coverage)))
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
    let mut body = figures(&[
        (case.equations().to_string(), "equations"),
        (history.trace.ticks().to_string(), "ticks"),
        (format!("{seconds:.2}"), "seconds"),
    ]);
    body += &listing("Stages", stages);
    for (number, found) in (1..).zip(findings) {
        let size = format!(
            "{} and {}",
            counted(found.case.equations(), "equation"),
            counted(found.case.inputs.ticks(), "tick")
        );
        body += &finding(number, &found.exhibit(), &size);
    }
    if findings.is_empty() {
        let outputs = history.trace.to_csv(case.vars(), case.vars().output_ids());
        body +=
            &waveform::figure(&Exhibit { traces: [case.inputs_csv(), outputs, String::new()], ..Exhibit::default() });
        body += &listing("The program", &case.program.to_string());
    }
    document(title, verdict, &(body + &coverage(&Coverage::of(case, &history))))
}
