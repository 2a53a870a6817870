//! Significance tests, which say how often chance alone gives a gap of some size.

use statrs::function::{erf::erfc, gamma::checked_gamma_lr};

/// Returns the probability of a chi-square statistic below this one, which is 1 − p.
pub fn chi_square_below(statistic: f64, freedom: usize) -> f64 {
    if statistic == f64::INFINITY {
        return 1.0;
    }
    // `checked_gamma_lr` refuses a statistic of zero or less, for which the probability is 0.
    checked_gamma_lr(freedom as f64 / 2.0, statistic / 2.0).map_or(0.0, |p| p.clamp(0.0, 1.0))
}

/// Some draws without replacement, of which a share fell in one group.
pub struct Draws {
    pub count: f64,
    pub share: f64,
    /// The group's share of the population.
    pub expected: f64,
    /// The size of the population, which may be infinite.
    pub population: f64,
}

impl Draws {
    /// Returns the logarithm of the two-sided p-value of the likelihood-ratio (G) test. Unlike
    /// Pearson's test, it stays accurate for small groups, and when nearly the whole population is
    /// drawn.
    pub fn log_p(&self) -> f64 {
        /// Beyond this, p would round to zero and the strongest gaps could not be ranked.
        const LARGEST_HALF_G: f64 = 500.0;
        /// The continuity correction: whole counts are moved this far towards the expected count.
        const CONTINUITY_ROWS: f64 = 0.25;
        let expected = self.count * self.expected;
        let mut excess = self.count * self.share - expected;
        let left = (self.population - self.count).max(0.0);
        let mut margins = vec![(expected, 1.0), (self.count - expected, -1.0)];
        if left.is_finite() {
            let (inside, outside) = (left * self.expected, left * (1.0 - self.expected));
            // Revisits can give a group more than all of its rows.
            excess = excess.min(inside).max(-outside);
            margins.extend([(inside, -1.0), (outside, 1.0)]);
        }
        let excess = excess.signum() * (excess.abs() - CONTINUITY_ROWS).max(0.0);
        let term = |&(expected, sign): &(f64, f64)| {
            let observed = expected + sign * excess;
            if observed > 0.0 {
                observed * (observed / expected.max(f64::MIN_POSITIVE)).ln()
            } else {
                0.0
            }
        };
        let half_g: f64 = margins.iter().map(term).sum();
        let capped = half_g.clamp(0.0, LARGEST_HALF_G);
        erfc(capped.sqrt()).ln() - (half_g - capped).max(0.0)
    }

    /// Returns Pearson's statistic, which is much cheaper to compute than [`Self::log_p`].
    pub fn pearson(&self) -> f64 {
        let unread = (1.0 - self.count / self.population).max(f64::EPSILON);
        let variance = self.expected * (1.0 - self.expected) * unread / self.count;
        (self.share - self.expected).powi(2) / variance.max(f64::MIN_POSITIVE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected value is from SciPy's `chi2_contingency([[8.75, 1.25], [31.25, 58.75]],
    /// correction=False, lambda_="log-likelihood")`.
    #[test]
    fn nine_of_ten_draws_have_scipys_p() {
        let draws = Draws {
            count: 10.0,
            share: 0.9,
            expected: 0.4,
            population: 100.0,
        };
        assert!((draws.log_p().exp() - 0.000_993_784_33).abs() < 1e-10);
    }
}
