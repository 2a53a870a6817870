//! The keys of a chart's legend.

use sightline_shared::predicate::Predicate;

use crate::annotations::guide_color;
use crate::coloring::{Coloring, Theme};
use crate::guides::Statistic;
use crate::plot::Plot;
use crate::{Rgb, Span};

const RAMP_KEYS: usize = 5;

pub struct Key {
    pub label: String,
    pub color: Rgb,
    pub rows: Option<Predicate>,
}

/// A key for each colour in use, or for a few steps of a ramp, and one for missing values if there are any.
pub fn color_keys(coloring: &Coloring, theme: &Theme) -> Vec<Key> {
    let key = |shade, label, rows| Key {
        label,
        color: coloring.color(shade, theme),
        rows,
    };
    let ramp = |(low, high): Span, show: &dyn Fn(f64) -> String| {
        let last = RAMP_KEYS - 1;
        let label = |step: usize| match step {
            0 => show(low),
            _ if step == last => show(high),
            _ => String::new(),
        };
        Vec::from_iter((0..=last).map(|step| {
            key(
                step * (coloring.missing_shade() - 1) / last,
                label(step),
                None,
            )
        }))
    };
    let (mut keys, blank) = match coloring {
        Coloring::Plain => (Vec::new(), None),
        Coloring::Slots(slots, counts) => {
            let used = (0..slots.count()).filter(|&slot| counts[slot] > 0);
            let keys =
                used.map(|slot| key(slot, slots.label(slot), Some(slots.predicate(slot..=slot))));
            (
                keys.collect(),
                Some(slots.column).filter(|_| counts[slots.count()] > 0),
            )
        }
        Coloring::Ramp(column, span, missing) => (
            ramp(*span, &|value| column.show_briefly(value)),
            Some(*column).filter(|_| *missing > 0),
        ),
        Coloring::Measure(measure, _, span) => (ramp(*span, &|value| measure.show(value)), None),
    };
    keys.extend(blank.map(|column| {
        key(
            coloring.missing_shade(),
            "No value".to_owned(),
            Some(Predicate::Missing(column.name.clone())),
        )
    }));
    keys
}

/// A key for each fitted line, with its slope, r and n.
pub fn fit_keys(plot: &Plot, theme: &Theme) -> Vec<Key> {
    let fits = plot
        .guides
        .iter()
        .filter(|guide| matches!(guide.statistic, Statistic::Fit { .. }));
    fits.map(|guide| Key {
        label: format!("{}: {}", guide.label, guide.figure),
        color: guide_color(guide, &plot.coloring, theme),
        rows: Some(guide.rows.clone()),
    })
    .collect()
}

/// The size channel's column, and its least and greatest values.
pub fn size_key<'a>(plot: &Plot<'a>) -> Option<(&'a str, String, String)> {
    let (column, (low, high)) = plot.sizing?;
    Some((
        &column.name,
        column.show_briefly(low),
        column.show_briefly(high),
    ))
}
