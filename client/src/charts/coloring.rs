//! The colours that data and the page give to a chart. All are safe for colour-blind viewers.

use leptos::prelude::{document, window};
use sightline_shared::bins::Bins;
use sightline_shared::ids::RowId;
use sightline_shared::table::{Column, Kind};

use crate::model::Rgb;

/// Blue, orange and the rest of Okabe and Ito's palette, with Tol's wine in place of black.
const CATEGORIES: [u32; 8] = [
    0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0x56b4e9, 0xd55e00, 0xd9c82e, 0x882255,
];
const RAMP_STEPS: usize = 24;
const NO_VALUE: Rgb = Rgb([0x92, 0x98, 0xa3]);
/// There is a shade for each step of the ramp, and one for missing values.
pub const MAX_SHADES: usize = RAMP_STEPS + 1;

/// The style sheet's current colours, which differ between light and dark mode.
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

    pub fn of_page(dark: bool) -> Self {
        let style = document()
            .document_element()
            .and_then(|root| window().get_computed_style(&root).ok()?);
        let color = |name: &str| {
            let value = style
                .as_ref()
                .and_then(|style| style.get_property_value(name).ok())
                .unwrap_or_default();
            u32::from_str_radix(value.trim().trim_start_matches('#'), 16)
                .map_or(NO_VALUE, Rgb::of_number)
        };
        Self {
            surface: color("--surface"),
            ink: color("--ink"),
            muted: color("--muted"),
            grid: color("--grid"),
            accent: color("--accent"),
            dark,
        }
    }
}

/// How a chart colours its rows. A *shade* is an index into its few colours.
#[derive(Clone)]
pub enum Coloring {
    Plain,
    Categories(&'static Column, Bins),
    Ramp(&'static Column, (f64, f64)),
}

impl Coloring {
    pub fn of(column: Option<&'static Column>) -> Self {
        match column {
            None => Self::Plain,
            Some(column) if column.kind() == Kind::Category => {
                Self::Categories(column, Bins::new(column, CATEGORIES.len()))
            }
            Some(column) => Self::Ramp(column, column.extent().unwrap_or((0.0, 1.0))),
        }
    }

    pub fn column(&self) -> Option<&'static Column> {
        match self {
            Self::Plain => None,
            Self::Categories(column, _) | Self::Ramp(column, _) => Some(column),
        }
    }

    /// Returns the shade of a missing value, which comes after all the others.
    pub fn missing_shade(&self) -> usize {
        match self {
            Self::Plain => 1,
            Self::Categories(_, bins) => bins.count(),
            Self::Ramp(..) => RAMP_STEPS,
        }
    }

    pub fn shade(&self, row: RowId) -> usize {
        match self {
            Self::Plain => 0,
            Self::Categories(column, bins) => {
                bins.of_row(column, row).unwrap_or(self.missing_shade())
            }
            Self::Ramp(column, (low, high)) => {
                match column.numbers().map(|values| values[row.index()]) {
                    Some(value) if !value.is_nan() => {
                        (((value - low) / (high - low) * RAMP_STEPS as f64) as usize)
                            .min(RAMP_STEPS - 1)
                    }
                    _ => self.missing_shade(),
                }
            }
        }
    }

    pub fn color(&self, shade: usize, theme: &Theme) -> Rgb {
        match self {
            _ if shade >= self.missing_shade() => NO_VALUE,
            Self::Plain => theme.accent,
            Self::Categories(..) => theme.category(shade),
            Self::Ramp(..) => theme.ramp(shade as f64 / (RAMP_STEPS - 1) as f64),
        }
    }
}
