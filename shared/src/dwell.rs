//! Where people's pointers or eyes have rested, after Srinivasan et al., "Attention-Aware
//! Visualization": on a grid in data space, and on the marks. None of it counts towards a score.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use crate::awareness::Who;
use crate::bins::{AXIS_BANDS, Bins};
use crate::ids::{PictureId, RowId};
use crate::table::{Column, Kind, Mismatch, Table};

/// A grid has this many cells each way. Cell n is in column n mod SIDE and row n ÷ SIDE.
pub const SIDE: usize = 64;
pub const HALF_LIFE_MS: f64 = 10_000.0;
/// The most attention that one member can give to one cell or mark, so that it cannot drown the
/// rest.
pub const SHORT_TERM_CAP_MS: f64 = 4_000.0;
pub const CUMULATIVE_CAP_MS: f64 = 30_000.0;
/// A grid reaches this share of a column's range beyond each end, as charts do.
const MARGIN: f64 = 0.1;
/// The circle's radius in cells if an event names none. `LARGEST_RADIUS` caps one that it names.
const USUAL_RADIUS: f64 = 3.0;
const LARGEST_RADIUS: f64 = 12.0;
const MAX_WORD_BYTES: usize = 200;

/// One batch of attention from one source.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Dwell {
    /// `pointer`, `touch`, `gaze`, `centre`, or any other word. Each source has maps of its own.
    pub source: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub x: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub y: Option<String>,
    /// What the chart's height shows. It is used only if there is no `y`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub measure: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub picture: Option<PictureId>,
    /// The circle's reach along each axis, in the surface's units.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub radius: Option<[f64; 2]>,
    /// Each sample is x and y in the surface's units, and a duration in milliseconds.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub samples: Vec<[f64; 3]>,
    /// Rows whose marks were in the circle, and for how many milliseconds.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub marks: Vec<(RowId, f64)>,
}

impl Dwell {
    pub fn on(source: &str, surface: Option<Surface>) -> Self {
        let dwell = Self {
            source: source.to_owned(),
            ..Self::default()
        };
        match surface {
            Some(Surface::Plane(x, y)) => Self {
                x: Some(x),
                y: Some(y),
                ..dwell
            },
            Some(Surface::Along(x, measure)) => Self {
                x: Some(x),
                measure: Some(measure),
                ..dwell
            },
            Some(Surface::Picture(picture)) => Self {
                picture: Some(picture),
                ..dwell
            },
            None => dwell,
        }
    }

    pub fn surface(&self) -> Option<Surface> {
        match (self.picture, self.x.clone(), self.y.clone()) {
            (Some(picture), ..) => Some(Surface::Picture(picture)),
            (_, Some(x), Some(y)) => Some(Surface::Plane(x, y)),
            (_, Some(x), None) => Some(Surface::Along(x, self.measure.clone().unwrap_or_default())),
            (_, None, _) => None,
        }
    }

    pub fn check(&self, table: &Table) -> Result<(), Mismatch> {
        let invalid = |why: &str| Err(Mismatch::Invalid(why.to_owned()));
        [&self.x, &self.y]
            .into_iter()
            .flatten()
            .try_for_each(|name| table.find(name).map(drop))?;
        self.marks
            .iter()
            .try_for_each(|&(row, _)| table.check_row(row))?;
        let mut lengths = self
            .samples
            .iter()
            .map(|sample| sample[2])
            .chain(self.marks.iter().map(|mark| mark.1))
            .chain(self.radius.into_iter().flatten());
        if !lengths.all(|length| length.is_finite() && length >= 0.0) {
            invalid("a dwell's durations and radius cannot be negative")
        } else if self.source.len() > MAX_WORD_BYTES
            || self
                .measure
                .as_ref()
                .is_some_and(|measure| measure.len() > 10 * MAX_WORD_BYTES)
        {
            invalid("a dwell's source or measure is too long")
        } else if !self.samples.is_empty() && self.surface().is_none() {
            invalid("a dwell's samples need the columns \"x\" and \"y\", or a \"picture\"")
        } else {
            Ok(())
        }
    }
}

/// The coordinate space that a grid covers. Its units do not depend on zoom or on the size of
/// anyone's screen.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Surface {
    /// Two columns. The n-th category runs from n to n + 1.
    Plane(String, String),
    /// A column on x, and the name of a measure. y is a share of the height of the chart that shows
    /// the measure.
    Along(String, String),
    /// A picture. x and y are shares of its width and height, from the upper left.
    Picture(PictureId),
}

/// The ranges that a surface's grid covers.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Extent {
    pub x: (f64, f64),
    pub y: (f64, f64),
}

/// Returns the part of a column's axis that a grid covers.
pub fn range(column: &Column) -> (f64, f64) {
    if column.kind() == Kind::Category {
        return (0.0, Bins::new(column, AXIS_BANDS).count().max(1) as f64);
    }
    let (low, high) = column.extent().unwrap_or((0.0, 1.0));
    let margin = if high > low {
        high * MARGIN - low * MARGIN
    } else {
        (low.abs() * MARGIN).max(1.0)
    };
    (low - margin, high + margin)
}

impl Surface {
    pub fn extent(&self, table: &Table) -> Result<Extent, Mismatch> {
        let range = |name: &str| table.named(name).map(range);
        Ok(match self {
            Self::Plane(x, y) => Extent {
                x: range(x)?,
                y: range(y)?,
            },
            Self::Along(x, _) => Extent {
                x: range(x)?,
                y: (0.0, 1.0),
            },
            Self::Picture(_) => Extent {
                x: (0.0, 1.0),
                y: (0.0, 1.0),
            },
        })
    }
}

impl Extent {
    /// Converts a position in cells to data units.
    pub fn value(&self, (column, row): (f64, f64)) -> (f64, f64) {
        let along = |(low, high): (f64, f64), cells: f64| low + (high - low) * cells / SIDE as f64;
        (along(self.x, column), along(self.y, row))
    }

    /// Converts a position in data units to cells.
    pub fn place(&self, (x, y): (f64, f64)) -> (f64, f64) {
        let along =
            |(low, high): (f64, f64), value: f64| (value - low) / (high - low) * SIDE as f64;
        (along(self.x, x), along(self.y, y))
    }

    /// Returns the cells of a circle, each with its share of the attention: 1 for the cell under
    /// the middle, falling evenly to 0 at the edge. A circle whose middle is off the grid has no
    /// cells.
    pub fn circle(
        &self,
        middle: (f64, f64),
        radius: Option<[f64; 2]>,
    ) -> impl Iterator<Item = (u32, f64)> + use<> {
        let (column, row) = self.place(middle);
        let is_on_grid = [column, row]
            .iter()
            .all(|at| (0.0..SIDE as f64).contains(at));
        let in_cells = |(low, high): (f64, f64), axis: usize| {
            radius
                .map_or(USUAL_RADIUS, |radius| {
                    radius[axis] / (high - low) * SIDE as f64
                })
                .clamp(1.0, LARGEST_RADIUS)
        };
        let (across, down, column, row) = (
            in_cells(self.x, 0),
            in_cells(self.y, 1),
            column as usize,
            row as usize,
        );
        let around = |at: usize, reach: f64| {
            at.saturating_sub(reach as usize)..at.saturating_add(reach as usize + 1).min(SIDE)
        };
        let cells = around(row, down)
            .filter(move |_| is_on_grid)
            .flat_map(move |y| around(column, across).map(move |x| (x, y)));
        let shares = cells.map(move |(x, y)| {
            (
                (y * SIDE + x) as u32,
                1.0 - (x.abs_diff(column) as f64 / across).hypot(y.abs_diff(row) as f64 / down),
            )
        });
        shares.filter(|(_, share)| *share > 0.0)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Term {
    #[default]
    Cumulative,
    ShortTerm,
}

/// The short-term attention on one cell or mark, which decays over time.
#[derive(Clone, Copy, Default)]
struct Decaying {
    ms: f64,
    /// The time at which `ms` was measured.
    as_of_ms: f64,
}

impl Decaying {
    fn at(&self, now_ms: f64) -> f64 {
        self.ms * (-(now_ms - self.as_of_ms).max(0.0) / HALF_LIFE_MS).exp2()
    }
}

/// One member's attention from one source, on a grid's cells or on rows.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Memory {
    totals_ms: HashMap<u32, f32>,
    #[serde(skip)]
    short_term: HashMap<u32, Decaying>,
}

impl Memory {
    /// Adds attention to a cell or row. Without `now_ms`, the attention is taken to be old, and
    /// adds only to the cumulative map.
    pub fn attend(&mut self, spot: u32, ms: f64, now_ms: Option<f64>) {
        const FADED_MS: f64 = 0.01;
        let total = self.totals_ms.entry(spot).or_default();
        *total = (*total + ms as f32).min(f32::MAX);
        let Some(now_ms) = now_ms else { return };
        if self.short_term.len() == self.short_term.capacity() {
            self.short_term
                .retain(|_, recent| recent.at(now_ms) > FADED_MS);
            self.short_term.reserve(self.short_term.len() / 2);
        }
        let recent = self.short_term.entry(spot).or_default();
        *recent = Decaying {
            ms: (recent.at(now_ms) + ms).min(SHORT_TERM_CAP_MS),
            as_of_ms: now_ms,
        };
    }

    /// Returns each cell or row with its capped milliseconds in `term`, and its uncapped all-time
    /// total.
    pub fn recall(&self, term: Term, now_ms: f64) -> impl Iterator<Item = (u32, f64, f64)> {
        let cumulative = (term == Term::Cumulative).then(|| {
            self.totals_ms.iter().map(|(&spot, &total)| {
                (spot, f64::from(total).min(CUMULATIVE_CAP_MS), total.into())
            })
        });
        let short_term = (term == Term::ShortTerm).then(|| {
            self.short_term.iter().map(move |(&spot, recent)| {
                (
                    spot,
                    recent.at(now_ms),
                    self.totals_ms.get(&spot).map_or(0.0, |&total| total.into()),
                )
            })
        });
        cumulative
            .into_iter()
            .flatten()
            .chain(short_term.into_iter().flatten())
    }
}

/// Selects which attention maps to sum.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DwellLens {
    pub who: Who,
    pub term: Term,
    /// The source to show. With `None`, the maps of every source are summed.
    pub source: Option<String>,
}

/// Cells or rows in ascending order, each with its whole milliseconds. Those with none are left out.
pub type Spots = Vec<(u32, u32)>;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct DwellMaps {
    pub grids: Vec<(Surface, Spots)>,
    pub marks: Spots,
    /// Whether a map is empty because it would give someone away, and not because nobody has looked.
    pub is_withheld: bool,
}

/// A teammate's pointer at this moment, in a surface's units. It is never stored.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pointer {
    pub surface: Surface,
    pub at: (f64, f64),
    /// The outline of what the teammate is brushing.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub brush: Vec<(f64, f64)>,
}

pub const MAX_BRUSH_CORNERS: usize = 16;

#[cfg(test)]
mod tests {
    use super::*;

    const UNIT_CELLS: Extent = Extent {
        x: (0.0, 64.0),
        y: (0.0, 64.0),
    };

    fn held(memory: &Memory, term: Term, now_ms: f64) -> f64 {
        memory.recall(term, now_ms).map(|(_, ms, _)| ms).sum()
    }

    #[test]
    fn a_circle_gives_all_to_its_middle_and_less_towards_its_edge() {
        let corner = 1.0 - 2f64.sqrt() / 2.0;
        let shares: Vec<_> = UNIT_CELLS.circle((10.5, 0.2), Some([2.0, 2.0])).collect();
        let expected = [
            (9, 0.5),
            (10, 1.0),
            (11, 0.5),
            (73, corner),
            (74, 0.5),
            (75, corner),
        ];
        assert_eq!(shares.len(), expected.len());
        assert!(
            shares
                .iter()
                .zip(expected)
                .all(|(got, wanted)| got.0 == wanted.0 && (got.1 - wanted.1).abs() < 1e-12)
        );
        assert_eq!(
            [(-0.1, 5.0), (1e300, 1e300), (f64::NAN, 1.0)]
                .map(|middle| UNIT_CELLS.circle(middle, None).count()),
            [0; 3]
        );
    }

    #[test]
    fn the_short_term_halves_every_ten_seconds_while_the_cumulative_stays() {
        let mut memory = Memory::default();
        memory.attend(7, 1_000.0, Some(0.0));
        memory.attend(7, 300.0, Some(10_000.0));
        assert_eq!(held(&memory, Term::ShortTerm, 10_000.0), 800.0);
        assert_eq!(held(&memory, Term::ShortTerm, 30_000.0), 200.0);
        assert_eq!(held(&memory, Term::Cumulative, 30_000.0), 1_300.0);
    }

    #[test]
    fn both_maps_are_capped_and_old_attention_is_not_short_term() {
        let mut memory = Memory::default();
        memory.attend(7, 100_000.0, None);
        assert_eq!(
            [Term::Cumulative, Term::ShortTerm].map(|term| held(&memory, term, 0.0)),
            [30_000.0, 0.0]
        );
        memory.attend(7, 9_000.0, Some(0.0));
        assert_eq!(held(&memory, Term::ShortTerm, 10_000.0), 2_000.0);
    }
}
