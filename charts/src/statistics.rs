//! Means, quantiles, box plots and least-squares lines. No value may be NaN.

use sightline_shared::ids::RowId;

/// Returns the values that some rows have.
pub fn values_of(cells: &[f64], rows: impl IntoIterator<Item = RowId>) -> Vec<f64> {
    rows.into_iter()
        .map(|row| cells[row.index()])
        .filter(|value| !value.is_nan())
        .collect()
}

/// Returns NaN for no values.
pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Interpolates between the two nearest values, as QUARTILE in a spreadsheet and `quantile` in R do.
/// It reorders the values, and returns NaN for none.
pub fn quantile(values: &mut [f64], share: f64) -> f64 {
    let Some(last) = values.len().checked_sub(1) else {
        return f64::NAN;
    };
    let position = share * last as f64;
    let (_, &mut below, rest) = values.select_nth_unstable_by(position as usize, f64::total_cmp);
    match rest.iter().copied().reduce(f64::min) {
        Some(above) if position.fract() > 0.0 && above > below => {
            below * (1.0 - position.fract()) + above * position.fract()
        }
        _ => below,
    }
}

/// Tukey's box plot. Its whiskers end at the furthest values within one and a half box lengths of the box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BoxPlot {
    pub quartiles: [f64; 3],
    pub whiskers: (f64, f64),
    pub extremes: (f64, f64),
}

impl BoxPlot {
    pub fn of(values: &mut [f64]) -> Option<Self> {
        use sightline_shared::table::extent;

        let quartiles = [0.25, 0.5, 0.75].map(|share| quantile(values, share));
        let reach = 1.5 * (quartiles[2] - quartiles[0]);
        let fences = quartiles[0] - reach..=quartiles[2] + reach;
        Some(Self {
            quartiles,
            whiskers: extent(
                values
                    .iter()
                    .copied()
                    .filter(|value| fences.contains(value)),
            )?,
            extremes: extent(values.iter().copied())?,
        })
    }
}

/// The least-squares line of y on x.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fit {
    /// The mean of x and of y, through which the line passes.
    pub centre: (f64, f64),
    pub slope: f64,
    /// Pearson's correlation, or NaN if y does not vary.
    pub r: f64,
    pub n: usize,
}

impl Fit {
    /// Returns `None` unless x has at least two different values.
    pub fn of(points: &[(f64, f64)]) -> Option<Self> {
        // Measuring from the first point keeps equal values equal, and dates from losing their digits.
        let (first, n) = (*points.first()?, points.len() as f64);
        let offsets = || {
            points
                .iter()
                .map(|point| (point.0 - first.0, point.1 - first.1))
        };
        let sum = offsets().fold((0.0, 0.0), |sum, (x, y)| (sum.0 + x, sum.1 + y));
        let (mut xx, mut xy, mut yy) = (0.0, 0.0, 0.0);
        for (x, y) in offsets().map(|(x, y)| (x - sum.0 / n, y - sum.1 / n)) {
            (xx, xy, yy) = (xx + x * x, xy + x * y, yy + y * y);
        }
        let slope: f64 = xy / xx;
        slope.is_finite().then(|| Self {
            centre: (first.0 + sum.0 / n, first.1 + sum.1 / n),
            slope,
            r: (xy / (xx.sqrt() * yy.sqrt())).clamp(-1.0, 1.0),
            n: points.len(),
        })
    }

    pub fn at(&self, x: f64) -> f64 {
        self.centre.1 + self.slope * (x - self.centre.0)
    }
}

/// The expected values come from R 4.2: `quantile`, `lm` and `cor`.
#[cfg(test)]
mod tests {
    use super::*;

    const VALUES: [f64; 10] = [12.0, 7.0, 3.0, 4.2, 18.0, 2.0, 54.0, -21.0, 8.0, -5.0];

    fn assert_near(found: &[f64], expected: &[f64]) {
        assert!(
            found
                .iter()
                .zip(expected)
                .all(|(a, b)| (a - b).abs() < 1e-6),
            "{found:?} is not {expected:?}"
        );
    }

    #[test]
    fn quartiles_interpolate_and_whiskers_stop_short_of_outliers() {
        let plot = BoxPlot::of(&mut VALUES.clone()).unwrap();
        assert_near(&plot.quartiles, &[2.25, 5.6, 11.0]);
        assert_eq!(
            (plot.whiskers, plot.extremes),
            ((-5.0, 18.0), (-21.0, 54.0))
        );
        assert_near(&[mean(&VALUES), quantile(&mut [4.0], 0.25)], &[8.22, 4.0]);
        assert_eq!(BoxPlot::of(&mut []), None);
    }

    #[test]
    fn a_fit_matches_the_reference_even_far_from_zero() {
        for offset in [0.0, 1.7e12] {
            let fit = Fit::of(&Vec::from_iter(
                (1..).map(|x| f64::from(x) + offset).zip(VALUES),
            ))
            .unwrap();
            assert_near(
                &[fit.slope, fit.r, fit.at(offset)],
                &[-0.803_636_36, -0.126_721_77, 12.64],
            );
        }
        assert_eq!(Fit::of(&[(0.1, 1.0), (0.1, 2.0), (0.1, 5.0)]), None);
        assert!(
            Fit::of(&[(1.0, 0.1), (2.0, 0.1), (4.0, 0.1)])
                .is_some_and(|fit| fit.slope == 0.0 && fit.r.is_nan())
        );
    }
}
