//! The traces of a finding on one time axis, in SVG, with the first difference marked.

use std::ops::Range;

use maud::{Markup, html};
use sheen_harness::Exhibit;
use sheen_trace::Sheet;

/// How many ticks are drawn before the one that fails, and in all.
const TICKS: (usize, usize) = (16, 24);

/// How many signals of a trace are drawn, besides the one that differs.
const MOST_SIGNALS: usize = 16;

/// The height of a signal and the width of a character, in pixels.
const ROW: usize = 26;
const CHARACTER: usize = 8;

/// How many characters of a name or of a value are written out.
const LONGEST_LABEL: usize = 24;

struct Signal<'a> {
    name: &'a str,
    cells: Vec<&'a str>,
}

/// The columns of `sheet` at these ticks.
fn signals<'a>(sheet: &'a Sheet, ticks: Range<usize>, differing: Option<&str>) -> Vec<Signal<'a>> {
    let all = sheet.iter().map(|(name, cells)| Signal {
        name,
        cells: cells.iter().skip(ticks.start).take(ticks.len()).map(String::as_str).collect(),
    });
    let shown = all.enumerate().filter(|(position, it)| *position < MOST_SIGNALS || Some(it.name) == differing);
    shown.map(|(_, signal)| signal).filter(|signal| !signal.cells.is_empty()).collect()
}

fn label(text: &str) -> String {
    let ellipsis = if text.chars().count() > LONGEST_LABEL { "…" } else { "" };
    text.chars().take(LONGEST_LABEL).collect::<String>() + ellipsis
}

/// Draws one tick of a signal, whose top left corner is at `(x, y)`. `before` is the tick to its left.
fn cell((x, y): (usize, usize), width: usize, text: &str, before: Option<&str>) -> Markup {
    let (top, middle, bottom, right) = (y + 4, y + ROW / 2, y + ROW - 4, x + width);
    let level = |text: &str| [("true", top), ("false", bottom)].iter().find(|(word, _)| *word == text).map(|it| it.1);
    let (start, end) = (x + 4, right - 4);
    html! {
        @if text == "_" {
            path.absent d=(format!("M{x} {middle}H{right}")) {}
        } @else if let Some(height) = level(text) {
            @if height == top { rect.high x=(x) y=(top) width=(width) height=(bottom - top) {} }
            path d=(format!("M{x} {}V{height}H{right}", before.and_then(level).unwrap_or(height))) {}
        } @else {
            path class=(if text == "nil" { "nil" } else { "bus" })
                d=(format!("M{x} {middle}L{start} {top}H{end}L{right} {middle}L{end} {bottom}H{start}Z")) {}
            text.value x=(x + width / 2) y=(middle + 4) { (label(text)) }
        }
    }
}

/// The inputs, the trace of the reference and that of the stage, as far as there are any.
pub(super) fn figure(exhibit: &Exhibit) -> Markup {
    waveforms(exhibit, ["inputs", "the reference", &exhibit.blamed])
}

/// The three traces of `exhibit` under these `titles`, around its tick.
pub fn waveforms(exhibit: &Exhibit, titles: [&str; 3]) -> Markup {
    let first = exhibit.tick.unwrap_or(0).saturating_sub(TICKS.0);
    let differing = exhibit.variable.as_deref();
    let groups = exhibit.traces.each_ref().map(|csv| signals(csv, first..first + TICKS.1, differing));
    let all = || groups.iter().flatten();
    let widest = |texts: &mut dyn Iterator<Item = &str>| {
        texts.map(|text| text.len().min(LONGEST_LABEL + 1)).max().unwrap_or(0) * CHARACTER
    };
    let Some(ticks) = all().map(|signal| signal.cells.len()).max() else { return html! {} };
    let margin = 24 + widest(&mut all().map(|signal| signal.name).chain(titles));
    let width = 16 + widest(&mut all().flat_map(|signal| signal.cells.iter().copied()).chain(["1000"]));
    let left = |tick: usize| margin + (tick - first) * width;

    // A row has the title of a group, or one of its signals. The ticks are above the first.
    let shown = groups.iter().enumerate().filter(|(_, signals)| !signals.is_empty());
    let rows = shown.flat_map(|(group, it)| [None].into_iter().chain(it.iter().map(Some)).map(move |row| (group, row)));
    let height = (rows.clone().count() + 1) * ROW;
    let caption = match (differing, exhibit.tick) {
        (Some(name), Some(tick)) => format!("Waveforms: the first difference is in {name}, at tick {tick}"),
        _ => "Waveforms".to_owned(),
    };
    html! {
        figure { figcaption { (caption) } .scroll {
            svg role="img" aria-label=(caption) width=(left(first + ticks) + 4) height=(height + 2) {
                @if let Some(tick) = exhibit.tick { rect.band x=(left(tick)) width=(width) height=(height) {} }
                @for tick in first..first + ticks { text.value.tick x=(left(tick) + width / 2) y="17" { (tick) } }
                @for (y, (group, row)) in (ROW..).step_by(ROW).zip(rows) {
                    @if let Some(Signal { name, cells }) = row {
                        @let failing = exhibit.tick.filter(|_| group > 0 && Some(*name) == differing);
                        text class=[failing.map(|_| "wrong")] x="12" y=(y + 17) { (label(name)) }
                        @for (offset, text) in cells.iter().enumerate() {
                            @let x = left(first + offset);
                            (cell((x, y), width, text, cells[..offset].last().copied()))
                            @if failing == Some(first + offset) {
                                rect.difference x=(x) y=(y) width=(width) height=(ROW) rx="4" {}
                            }
                        }
                    } @else {
                        text.title x="0" y=(y + 19) { (label(titles[group])) }
                    }
                }
            }
        } }
    }
}
