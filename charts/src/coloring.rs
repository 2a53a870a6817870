//! The colours that data and the page give to a chart. All are safe for colour-blind viewers.

use sightline_shared::ids::RowId;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, extent};
use sightline_shared::view::Filter;

use crate::measure::Measure;
use crate::slots::Slots;
use crate::{Rgb, Shared, Span};

/// Blue, orange and the rest of Okabe and Ito's palette, with Tol's wine in place of black.
const CATEGORIES: [u32; 8] = [
    0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0x56b4e9, 0xd55e00, 0xd9c82e, 0x882255,
];
const RAMP_STEPS: usize = 24;
/// How much of its colour a mark outside the selection keeps.
pub const DIMMED: f64 = 0.3;
const NO_VALUE: Rgb = Rgb([0x92, 0x98, 0xa3]);
/// There is a shade for each step of the ramp, and one for missing values.
pub const MAX_SHADES: usize = RAMP_STEPS + 1;

/// The colours of the page that a chart is on.
#[derive(Clone, Copy)]
pub struct Theme {
    pub surface: Rgb,
    pub ink: Rgb,
    pub muted: Rgb,
    pub grid: Rgb,
    pub accent: Rgb,
    pub dark: bool,
}

impl Theme {
    /// The colours of the printable pages.
    pub const PAPER: Self = Self {
        surface: Rgb([0xff; 3]),
        ink: Rgb([0x1b, 0x21, 0x30]),
        muted: Rgb([0x5f, 0x68, 0x79]),
        grid: Rgb([0xee, 0xf0, 0xf4]),
        accent: Rgb([0x3b, 0x5b, 0xdb]),
        dark: false,
    };

    /// Returns a category's colour. The colours repeat after eight.
    pub fn category(&self, number: usize) -> Rgb {
        Rgb::of_number(CATEGORIES[number % CATEGORIES.len()])
            .towards(self.ink, if self.dark { 0.15 } else { 0.0 })
    }

    /// Samples Viridis, without the end that would vanish against the page.
    pub fn ramp(&self, share: f64) -> Rgb {
        Rgb::on(
            colorous::VIRIDIS,
            if self.dark {
                0.2 + 0.8 * share
            } else {
                0.85 * share
            },
        )
    }
}

/// How a chart colours its rows. A *shade* is an index into its few colours.
#[derive(Clone)]
pub enum Coloring<'a> {
    Plain,
    /// A colour for each slot, and how many of the chart's rows have each and then none.
    Slots(Shared<Slots<'a>>, Vec<usize>),
    /// The range of the chart's rows, and how many of them have no value.
    Ramp(&'a Column, Span, usize),
    /// The cells of a heat map, with the measure's name and range.
    Measure(Measure<'a>, String, Span),
}

/// Returns the step of the ramp for a value within a span.
pub fn ramp_step(value: f64, (low, high): Span) -> usize {
    let share = if high > low {
        (value - low) / (high - low)
    } else {
        0.5
    };
    ((share * RAMP_STEPS as f64) as usize).min(RAMP_STEPS - 1)
}

impl<'a> Coloring<'a> {
    /// Shares the colours among the values that the rows have. If `is_grouped`, a scale is cut into slots too.
    pub fn of(
        column: Option<&'a Column>,
        rows: &RowSet,
        filters: &[Filter],
        is_grouped: bool,
    ) -> Self {
        let Some(column) = column else {
            return Self::Plain;
        };
        if let Some(cells) = column.numbers().filter(|_| !is_grouped) {
            let values = || rows.iter().map(|row| cells[row.index()]);
            return Self::Ramp(
                column,
                extent(values()).unwrap_or((0.0, 1.0)),
                values().filter(|value| value.is_nan()).count(),
            );
        }
        let is_ordered = column.details.is_ordered || column.kind().is_continuous();
        let slots = Slots::few(
            column,
            rows,
            filters,
            if is_ordered {
                RAMP_STEPS
            } else {
                CATEGORIES.len()
            },
        );
        let mut counts = slots.tally(rows);
        counts.push(rows.count() - counts.iter().sum::<usize>());
        Self::Slots(Shared::new(slots), counts)
    }

    pub fn slots(&self) -> Option<&Shared<Slots<'a>>> {
        match self {
            Self::Slots(slots, _) => Some(slots),
            _ => None,
        }
    }

    /// Returns what the colours stand for, if anything.
    pub fn title(&self) -> Option<&str> {
        match self {
            Self::Plain => None,
            Self::Slots(slots, _) => Some(&slots.column.name),
            Self::Ramp(column, ..) => Some(&column.name),
            Self::Measure(_, name, _) => Some(name),
        }
    }

    /// Returns the shade of a missing value, which comes after all the others.
    pub fn missing_shade(&self) -> usize {
        match self {
            Self::Plain => 1,
            Self::Slots(slots, _) => slots.count(),
            Self::Ramp(..) | Self::Measure(..) => RAMP_STEPS,
        }
    }

    #[inline]
    pub fn shade(&self, row: RowId) -> usize {
        match self {
            Self::Plain | Self::Measure(..) => 0,
            Self::Slots(slots, _) => slots.of_row(row).unwrap_or(slots.count()),
            Self::Ramp(column, span, _) => match column.numbers().map(|values| values[row.index()])
            {
                Some(value) if !value.is_nan() => ramp_step(value, *span),
                _ => RAMP_STEPS,
            },
        }
    }

    pub fn color(&self, shade: usize, theme: &Theme) -> Rgb {
        let step = |steps: usize| shade as f64 / (steps - 1).max(1) as f64;
        match self {
            _ if shade >= self.missing_shade() => NO_VALUE,
            Self::Plain => theme.accent,
            Self::Slots(slots, _) => {
                let (column, few) = (slots.column, CATEGORIES.len());
                match slots
                    .bin(shade)
                    .filter(|_| (1..=few).contains(&column.labels().len()))
                {
                    // While the colours suffice for the whole column, a filter changes none of them.
                    Some(bin) if column.details.is_ordered => {
                        theme.ramp(bin as f64 / (column.labels().len() - 1).max(1) as f64)
                    }
                    Some(bin) => theme.category(bin),
                    None if column.details.is_ordered || slots.count() > few => {
                        theme.ramp(step(slots.count()))
                    }
                    None => theme.category(shade),
                }
            }
            Self::Ramp(..) => theme.ramp(step(RAMP_STEPS)),
            // More stands out more from the page.
            Self::Measure(..) if theme.dark => {
                Rgb::on(colorous::VIRIDIS, 0.15 + 0.85 * step(RAMP_STEPS))
            }
            Self::Measure(..) => {
                Rgb::on(colorous::YELLOW_GREEN_BLUE, 0.1 + 0.85 * step(RAMP_STEPS))
            }
        }
    }
}
