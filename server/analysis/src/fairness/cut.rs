//! Each row's chance of truly belonging above the cut, and where a further reader would help most.
//!
//! The worth of a reading is the knowledge gradient of Frazier, Powell and Dayanik, "A
//! Knowledge-Gradient Policy for Sequential Information Collection".

use statrs::distribution::{Continuous, ContinuousCDF, Normal};

use super::{Estimate, Model};

const BISECTIONS: usize = 30;
/// A reading is not offered if it has less than this chance of moving its row across the cut.
const LEAST_CHANCE_OF_CHANGE: f64 = 0.02;
const MOST_FURTHER_READERS: usize = 3;

pub struct Cut {
    /// Each row's adjusted score, negated if the lowest is best.
    rows: Vec<Estimate>,
    /// The score above which as many rows are expected as there are places.
    line: f64,
    places: usize,
    residual: f64,
}

fn chance_above(row: &Estimate, line: f64) -> f64 {
    Normal::standard().cdf((row.value - line) / row.standard_error.max(f64::EPSILON))
}

impl Cut {
    /// Returns `None` if there is no place, or one for every row that has a score.
    pub fn new(model: &Model, places: usize, is_low_best: bool) -> Option<Self> {
        let sign = if is_low_best { -1.0 } else { 1.0 };
        let rows = Vec::from_iter(model.rows.iter().map(|row| Estimate {
            value: sign * row.value,
            ..*row
        }));
        let ends = rows
            .iter()
            .flat_map(|row| [-5.0, 5.0].map(|errors| row.value + errors * row.standard_error));
        let (mut low, mut high) =
            sightline_shared::table::extent(ends).filter(|_| (1..rows.len()).contains(&places))?;
        for _ in 0..BISECTIONS {
            let line = low.midpoint(high);
            if rows.iter().map(|row| chance_above(row, line)).sum::<f64>() > places as f64 {
                low = line;
            } else {
                high = line;
            }
        }
        Some(Self {
            rows,
            line: low.midpoint(high),
            places,
            residual: model.variances.residual,
        })
    }

    pub fn chance(&self, row: usize) -> f64 {
        chance_above(&self.rows[row], self.line)
    }

    /// Lists rows by the worth of a further reading, best first, once for each reading. `readers`
    /// gives a row's readers who have yet to finish, and how many more members could read it.
    pub fn rereads(&self, readers: impl Fn(usize) -> (usize, usize)) -> Vec<usize> {
        let mut values = Vec::from_iter(self.rows.iter().map(|row| row.value));
        values.sort_unstable_by(|a, b| b.total_cmp(a));
        // What is decided goes by the ranking, so a reading matters if it crosses the ranking's own cut.
        let line = values[self.places - 1].midpoint(values[self.places]);
        let (normal, mut readings) = (Normal::standard(), Vec::new());
        for (at, row) in self.rows.iter().enumerate() {
            let variance = row.standard_error.powi(2);
            // This returns the expected gain from some readings, and the chance that they move the row across.
            let worth = |readings: usize| {
                let movement = variance / (variance + self.residual / readings as f64).sqrt();
                let distance = (row.value - line).abs() / movement;
                let chance = normal.sf(distance);
                if movement > 0.0 {
                    (
                        movement * (normal.pdf(distance) - distance * chance),
                        chance,
                    )
                } else {
                    (0.0, 0.0)
                }
            };
            let ((pending, free), mut gain) = (readers(at), f64::INFINITY);
            for count in pending + 1..=(pending + free).min(MOST_FURTHER_READERS) {
                let (after, chance) = worth(count);
                gain = gain.min(after - worth(count - 1).0);
                readings.extend((chance >= LEAST_CHANCE_OF_CHANGE).then_some((gain, at)));
            }
        }
        readings.sort_by(|a, b| b.0.total_cmp(&a.0));
        readings.into_iter().map(|(_, row)| row).collect()
    }
}
