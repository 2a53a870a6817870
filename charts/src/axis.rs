//! An axis in data units, and the scale that maps part of it to pixels.
//!
//! Categories lie on a line too: the n-th band runs from n to n + 1. A log axis measures in powers
//! of ten. So zooming, ticks and brushes work the same on every axis.

use sightline_shared::bins::{self, AXIS_BANDS};
use sightline_shared::ids::RowId;
use sightline_shared::predicate::Predicate;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, Kind, extent};
use sightline_shared::ticks::Ticks;
use sightline_shared::view::{Aggregate, Filter};

use crate::measure::Measure;
use crate::slots::Slots;
use crate::{Shared, Span};

/// The share of a band over which its rows are scattered, so that they do not hide each other.
const JITTER: f64 = 0.7;
const PADDING: f64 = 0.04;
const SHORT_SCALE: f64 = 12.0;
/// A log axis that spans fewer powers of ten than this has evenly stepped ticks.
const NARROW_LOG_SPAN: f64 = 0.9;

#[derive(Clone)]
pub enum Scale<'a> {
    Values(&'a Column),
    Measure(Measure<'a>),
    Bands(Shared<Slots<'a>>),
    /// The y axis of a strip chart without categories.
    OneBand,
}

#[derive(Clone)]
pub struct Axis<'a> {
    pub title: String,
    pub scale: Scale<'a>,
    pub domain: Span,
    pub is_log: bool,
    /// The least step between ticks, so that years and counts get no tick at a half.
    least_step: f64,
}

/// Widens a span a little. The result never has zero width.
pub fn padded((low, high): Span) -> Span {
    let margin = if high > low {
        high * PADDING - low * PADDING
    } else {
        (low.abs() * PADDING).max(1.0)
    };
    ((low - margin).max(f64::MIN), (high + margin).min(f64::MAX))
}

impl<'a> Axis<'a> {
    pub fn new(title: String, scale: Scale<'a>, domain: Span, is_log: bool) -> Self {
        let least_step = match &scale {
            Scale::Values(column) => bins::grain(column),
            Scale::Measure(measure) => f64::from(measure.is_count()),
            Scale::Bands(_) | Scale::OneBand => 0.0,
        };
        let title = if is_log {
            format!("{title} (log scale)")
        } else {
            title
        };
        Self {
            title,
            scale,
            domain,
            is_log,
            least_step,
        }
    }

    pub fn of_bands(slots: Shared<Slots<'a>>) -> Self {
        let (title, count) = (slots.title(), slots.count().max(1));
        Self::new(title, Scale::Bands(slots), (0.0, count as f64), false)
    }

    /// Makes a column's axis. Only a filter on that same column narrows it, so that marks keep
    /// their places when other filters change. The `rows` decide which of very many categories get a band.
    pub fn of(column: &'a Column, rows: &RowSet, filters: &[Filter], is_log: bool) -> Self {
        let Some(cells) = column.numbers() else {
            return Self::of_bands(Shared::new(Slots::few(column, rows, filters, AXIS_BANDS)));
        };
        let (low, high) = extent(
            cells
                .iter()
                .copied()
                .filter(|&value| !is_log || value > 0.0),
        )
        .unwrap_or((1.0, 1.0));
        let bounds = bounds(filters, column);
        let within = |bound: Option<f64>| bound.map(|bound| bound.clamp(low, high));
        let from = within(bounds.0).unwrap_or(low);
        let to = within(bounds.1).unwrap_or(high);
        let axis = Self::new(
            column.name.clone(),
            Scale::Values(column),
            (from, to),
            is_log,
        );
        let (low, high) = padded((axis.position(from), axis.position(to.max(from))));
        // The ends of a short scale of whole numbers need room for the marks that are spread around them.
        let is_short = column.kind() == Kind::Number
            && axis.least_step > 0.0
            && !is_log
            && to - from <= SHORT_SCALE;
        Self {
            domain: if is_short {
                (low.min(from - 0.5), high.max(to + 0.5))
            } else {
                (low, high)
            },
            ..axis
        }
    }

    pub fn is_banded(&self) -> bool {
        matches!(self.scale, Scale::Bands(..) | Scale::OneBand)
    }

    pub fn slots(&self) -> Option<&Shared<Slots<'a>>> {
        match &self.scale {
            Scale::Bands(slots) => Some(slots),
            _ => None,
        }
    }

    /// Returns the column if the axis is its own continuous scale.
    pub fn column(&self) -> Option<&'a Column> {
        match self.scale {
            Scale::Values(column) => Some(column),
            _ => None,
        }
    }

    /// Converts a value to its position along the axis.
    #[inline]
    pub fn position(&self, value: f64) -> f64 {
        if self.is_log { value.log10() } else { value }
    }

    pub fn value(&self, position: f64) -> f64 {
        if self.is_log {
            10f64.powf(position).min(f64::MAX)
        } else {
            position
        }
    }

    /// Returns a row's position, or NaN if its cell is missing. `salt` seeds the jitter within a
    /// band.
    #[inline]
    pub fn place(&self, row: RowId, salt: Option<u32>) -> f64 {
        let within_band = || 0.5 + salt.map_or(0.0, |salt| JITTER * (scatter(row, salt) - 0.5));
        match &self.scale {
            Scale::Values(column) => column
                .numbers()
                .map_or(f64::NAN, |values| self.position(values[row.index()])),
            Scale::Bands(slots) => slots
                .of_row(row)
                .map_or(f64::NAN, |band| band as f64 + within_band()),
            Scale::Measure(_) | Scale::OneBand => within_band(),
        }
    }

    /// Returns the rows that a brush over a span selects, stretched to hold the rows whose marks it
    /// `covers`. A band is selected whole if the brush reaches its marks.
    pub fn brushed(&self, (low, high): Span, covers: &[RowId]) -> Option<Predicate> {
        match &self.scale {
            Scale::Values(column) => {
                let cells = column.numbers()?;
                let values = covers.iter().map(|row| cells[row.index()]);
                let (low, high) = extent(values.chain([self.value(low), self.value(high)]))?;
                Some(Predicate::between(column, low, high))
            }
            Scale::Bands(slots) => {
                let reached = |&band: &usize| {
                    (band as f64 + 0.5 - JITTER / 2.0) <= high
                        && (band as f64 + 0.5 + JITTER / 2.0) >= low
                };
                let bands = (0..slots.count())
                    .filter(reached)
                    .chain(covers.iter().filter_map(|&row| slots.of_row(row)));
                let ends = extent(bands.map(|band| band as f64));
                Some(
                    ends.map(|(first, last)| slots.predicate(first as usize..=last as usize))
                        .unwrap_or_default(),
                )
            }
            Scale::Measure(_) | Scale::OneBand => None,
        }
    }

    /// Returns up to about `most` labelled ticks within `span`.
    pub fn ticks(&self, span: Span, most: usize) -> Vec<(f64, String)> {
        let stepped = |column: Option<&Column>, suffix: &str| {
            let values = (self.value(span.0), self.value(span.1));
            let ticks = match self.is_log && span.1 - span.0 > NARROW_LOG_SPAN {
                true => Ticks::logarithmic(values, most + 1, &[&[1.0, 2.0, 5.0], &[1.0, 3.0]]),
                false => Ticks::covering(
                    column.map_or(Kind::Number, Column::kind),
                    values,
                    most,
                    self.least_step,
                ),
            };
            ticks
                .values
                .iter()
                .map(|&value| (self.position(value), ticks.label(column, value) + suffix))
                .collect()
        };
        let mut ticks: Vec<(f64, String)> = match &self.scale {
            Scale::Values(column) => stepped(Some(column), ""),
            Scale::Measure(measure) => stepped(
                measure.unit(),
                if measure.aggregate == Aggregate::Percent {
                    "%"
                } else {
                    ""
                },
            ),
            Scale::Bands(slots) => {
                let every = ((span.1 - span.0) / most.max(1) as f64).ceil().max(1.0) as usize;
                (0..slots.count())
                    .step_by(every)
                    .map(|band| (band as f64 + 0.5, slots.label(band)))
                    .collect()
            }
            Scale::OneBand => Vec::new(),
        };
        ticks.retain(|(at, _)| (span.0..=span.1).contains(at));
        ticks
    }
}

fn bounds(filters: &[Filter], column: &Column) -> (Option<f64>, Option<f64>) {
    let bounds = filters.iter().find_map(|filter| match filter {
        Filter::Range {
            column: name,
            min,
            max,
            ..
        } if *name == column.name => Some((*min, *max)),
        _ => None,
    });
    bounds.unwrap_or_default()
}

/// Hashes a row to a number from 0 to 1, so that its jitter looks random but never changes.
pub fn scatter(row: RowId, salt: u32) -> f64 {
    let mixed = (row.0 ^ salt.wrapping_mul(0x9e37_79b9)).wrapping_mul(0x85eb_ca6b);
    let mixed = (mixed ^ (mixed >> 15)).wrapping_mul(0xc2b2_ae35);
    f64::from(mixed ^ (mixed >> 13)) / f64::from(u32::MAX)
}

/// A linear map from the span `data` to the span `pixels`, which may run in either direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PixelScale {
    pub data: Span,
    pub pixels: Span,
}

impl PixelScale {
    #[inline]
    pub fn pixel(&self, value: f64) -> f64 {
        // Halving keeps the widest spans finite.
        let share = (value * 0.5 - self.data.0 * 0.5) / (self.data.1 * 0.5 - self.data.0 * 0.5);
        self.pixels.0 + share * (self.pixels.1 - self.pixels.0)
    }

    pub fn value(&self, pixel: f64) -> f64 {
        let share = (pixel - self.pixels.0) / (self.pixels.1 - self.pixels.0);
        (2.0 * (self.data.0 * 0.5 + share * (self.data.1 * 0.5 - self.data.0 * 0.5)))
            .clamp(f64::MIN, f64::MAX)
    }

    /// Returns the values at two pixels, the lower first.
    pub fn span(&self, from: f64, to: f64) -> Span {
        let (from, to) = (self.value(from), self.value(to));
        (from.min(to), from.max(to))
    }

    /// Returns the span after zooming about a pixel and then panning, kept within `domain`.
    pub fn moved(&self, domain: Span, about: f64, magnify: f64, drag: f64) -> Span {
        const DEEPEST_ZOOM: f64 = 1e5;
        let whole = domain.1 - domain.0;
        let width = ((self.data.1 - self.data.0) / magnify)
            .max(whole / DEEPEST_ZOOM)
            .min(whole);
        let share = (about + drag - self.pixels.0) / (self.pixels.1 - self.pixels.0);
        let low = (self.value(about) - share * width)
            .min(domain.1 - width)
            .max(domain.0);
        if width < whole {
            (low, low + width)
        } else {
            domain
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zooming_keeps_the_value_under_the_pointer_and_panning_stops_at_the_edge() {
        let scale = PixelScale {
            data: (0.0, 100.0),
            pixels: (200.0, 0.0),
        };
        let zoomed = PixelScale {
            data: scale.moved(scale.data, 50.0, 2.0, 0.0),
            ..scale
        };
        assert_eq!((zoomed.data, zoomed.value(50.0)), ((37.5, 87.5), 75.0));
        assert_eq!(zoomed.moved(scale.data, 50.0, 1.0, 500.0), (50.0, 100.0));
        assert_eq!(zoomed.moved(scale.data, 50.0, 0.1, 0.0), scale.data);
    }
}
