//! The traces of a finding on one time axis, in SVG, with the first difference marked.

use std::ops::Range;

use sheen_harness::Exhibit;
use sheen_language::put;

use super::escaped;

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

/// The columns of a trace that Sheen wrote, at these ticks.
fn signals<'a>(csv: &'a str, ticks: Range<usize>, differing: Option<&str>) -> Vec<Signal<'a>> {
    let mut lines = csv.lines();
    let mut all: Vec<Signal> = lines
        .next()
        .into_iter()
        .flat_map(|names| names.split(','))
        .map(|name| Signal { name, cells: Vec::new() })
        .collect();
    for line in lines.skip(ticks.start).take(ticks.len()) {
        all.iter_mut().zip(line.split(',')).for_each(|(signal, cell)| signal.cells.push(cell));
    }
    let shown =
        all.into_iter().enumerate().filter(|(position, it)| *position < MOST_SIGNALS || Some(it.name) == differing);
    shown.map(|(_, signal)| signal).filter(|signal| !signal.cells.is_empty()).collect()
}

fn label(text: &str) -> String {
    let ellipsis = if text.chars().count() > LONGEST_LABEL { "…" } else { "" };
    escaped(text.chars().take(LONGEST_LABEL).collect::<String>() + ellipsis)
}

/// Draws one tick of a signal, whose top left corner is at `(x, y)`. `before` is the tick to its left.
fn cell(svg: &mut String, (x, y): (usize, usize), width: usize, text: &str, before: Option<&str>) {
    let (top, middle, bottom, right) = (y + 4, y + ROW / 2, y + ROW - 4, x + width);
    let level = |text: &str| [("true", top), ("false", bottom)].iter().find(|(word, _)| *word == text).map(|it| it.1);
    match level(text) {
        _ if text == "_" => put!(*svg, "<path class=\"absent\" d=\"M{x} {middle}H{right}\"/>"),
        Some(height) => {
            if height == top {
                put!(
                    *svg,
                    "<rect class=\"high\" x=\"{x}\" y=\"{top}\" width=\"{width}\" height=\"{}\"/>",
                    bottom - top
                );
            }
            put!(*svg, "<path d=\"M{x} {}V{height}H{right}\"/>", before.and_then(level).unwrap_or(height));
        }
        None => {
            let (start, end, class) = (x + 4, right - 4, if text == "nil" { "nil" } else { "bus" });
            put!(
                *svg,
                "<path class=\"{class}\" d=\"M{x} {middle}L{start} {top}H{end}L{right} {middle}L{end} {bottom}H{start}Z\"/>"
            );
            put!(*svg, "<text class=\"value\" x=\"{}\" y=\"{}\">{}</text>", x + width / 2, middle + 4, label(text));
        }
    }
}

/// The inputs, the trace of the reference and that of the stage, as far as there are any.
pub(super) fn figure(exhibit: &Exhibit) -> String {
    let first = exhibit.tick.unwrap_or(0).saturating_sub(TICKS.0);
    let (differing, titles) = (exhibit.variable.as_deref(), ["inputs", "the reference", exhibit.blamed.as_str()]);
    let groups = exhibit.traces.each_ref().map(|csv| signals(csv, first..first + TICKS.1, differing));
    let all = || groups.iter().flatten();
    let widest = |texts: &mut dyn Iterator<Item = &str>| {
        texts.map(|text| text.len().min(LONGEST_LABEL + 1)).max().unwrap_or(0) * CHARACTER
    };
    let Some(ticks) = all().map(|signal| signal.cells.len()).max() else { return String::new() };
    let margin = 24 + widest(&mut all().map(|signal| signal.name).chain(titles));
    let width = 16 + widest(&mut all().flat_map(|signal| signal.cells.iter().copied()).chain(["1000"]));
    let left = |tick: usize| margin + (tick - first) * width;

    let (mut svg, mut y) = (String::new(), ROW);
    for tick in first..first + ticks {
        put!(svg, "<text class=\"value tick\" x=\"{}\" y=\"17\">{tick}</text>", left(tick) + width / 2);
    }
    for (position, (title, signals)) in titles.iter().zip(&groups).enumerate().filter(|(_, (_, it))| !it.is_empty()) {
        put!(svg, "\n<text class=\"title\" x=\"0\" y=\"{}\">{}</text>", y + 19, label(title));
        for signal in signals {
            y += ROW;
            let failing = exhibit.tick.filter(|_| position > 0 && Some(signal.name) == differing);
            put!(
                svg,
                "\n<text{} x=\"12\" y=\"{}\">{}</text>",
                failing.map_or("", |_| " class=\"wrong\""),
                y + 17,
                label(signal.name)
            );
            for (offset, text) in signal.cells.iter().enumerate() {
                let (tick, before) = (first + offset, offset.checked_sub(1).map(|before| signal.cells[before]));
                cell(&mut svg, (left(tick), y), width, text, before);
                if failing == Some(tick) {
                    put!(
                        svg,
                        "<rect class=\"difference\" x=\"{}\" y=\"{y}\" width=\"{width}\" height=\"{ROW}\" rx=\"4\"/>",
                        left(tick)
                    );
                }
            }
        }
        y += ROW;
    }
    let band = exhibit
        .tick
        .map(|tick| format!("<rect class=\"band\" x=\"{}\" width=\"{width}\" height=\"{y}\"/>", left(tick)));
    let caption = match (differing, exhibit.tick) {
        (Some(name), Some(tick)) => format!("Waveforms: the first difference is in {}, at tick {tick}", escaped(name)),
        _ => "Waveforms".to_owned(),
    };
    format!(
        "<figure><figcaption>{caption}</figcaption><div class=\"scroll\">\
         <svg role=\"img\" aria-label=\"{caption}\" width=\"{}\" height=\"{}\">{}{svg}</svg></div></figure>\n",
        left(first + ticks) + 4,
        y + 2,
        band.unwrap_or_default(),
    )
}
