//! What guidance has reached, over time.

use maud::{Markup, html};
use sheen_language::join;

use crate::Guidance;

/// The size of the plot, and the room for the labels at its left and below it.
const SIZE: (f64, f64) = (760.0, 220.0);
const MARGIN: (f64, f64) = (64.0, 24.0);

/// The curve of a campaign that took so many `seconds`.
pub(super) fn figure(guidance: &Guidance, seconds: f64) -> Markup {
    let (top, bottom) = (8.0, 8.0 + SIZE.1);
    let x = |second: f64| (MARGIN.0 + SIZE.0 * second / seconds.max(second).max(1e-9)).round();
    let y = |count: u64| (bottom - SIZE.1 * count as f64 / guidance.reached().max(1) as f64).round();
    let mut steps =
        Vec::from_iter(guidance.curve.iter().map(|&(second, count)| format!("H{}V{}", x(second), y(count))));
    steps.dedup();
    html! {
        figure {
            figcaption { "The " (guidance.signal) " that were reached, over time" }
            .scroll { svg width=(SIZE.0 + MARGIN.0 + 8.0) height=(bottom + MARGIN.1) role="img" {
                path.absent d={ "M" (MARGIN.0) " " (top) "V" (bottom) "H" (x(seconds)) } {}
                path d={ "M" (MARGIN.0) " " (bottom) (join(steps, "")) "H" (x(seconds)) } {}
                @for (label, height) in [(guidance.reached(), top + 5.0), (0, bottom)] {
                    text.tick x=(MARGIN.0 - 8.0) y=(height) text-anchor="end" { (label) }
                }
                text.tick x=(MARGIN.0) y=(bottom + 18.0) { "0" }
                text.tick x=(x(seconds)) y=(bottom + 18.0) text-anchor="end" { (format!("{seconds:.0} s")) }
            } }
        }
    }
}
