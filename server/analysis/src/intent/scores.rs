//! The three scores of Gadhave et al., section 4.2, from the sizes of a pattern and a selection.

/// The paper's w: how much a selected row outside the pattern lowers the auto-complete score.
const NOT_PREDICTED_WEIGHT: f64 = 0.2;
/// The paper's r × |X|, in rows.
const REGULARISATION: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub struct Overlap {
    pub matched: usize,
    pub pattern: usize,
    pub selection: usize,
}

impl Overlap {
    pub fn not_predicted(self) -> usize {
        self.selection - self.matched
    }

    pub fn not_selected(self) -> usize {
        self.pattern - self.matched
    }

    pub fn jaccard(self) -> f64 {
        self.matched as f64 / (self.pattern + self.not_predicted()).max(1) as f64
    }

    pub fn auto_complete(self) -> f64 {
        let missed = NOT_PREDICTED_WEIGHT * self.not_predicted() as f64;
        self.matched as f64 / (self.pattern as f64 + missed + REGULARISATION)
    }

    /// Multinomial naive Bayes with Laplace smoothing, over `rows` features: a pattern's rows have
    /// a count of two, and the others of one.
    pub fn naive_bayes_log_likelihood(self, rows: usize) -> f64 {
        self.matched as f64 * 2f64.ln()
            - self.selection as f64 * ((self.pattern + rows) as f64).ln()
    }
}

/// Shares that sum to 1, from their logarithms up to a constant.
pub fn normalised(logarithms: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut shares: Vec<f64> = logarithms.collect();
    let largest = shares.iter().copied().fold(f64::MIN, f64::max);
    shares
        .iter_mut()
        .for_each(|share| *share = (*share - largest).exp());
    let total: f64 = shares.iter().sum();
    shares.iter_mut().for_each(|share| *share /= total);
    shares
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_scores_follow_the_papers_formulas() {
        let overlap = Overlap {
            matched: 4,
            pattern: 10,
            selection: 9,
        };
        assert_eq!(overlap.jaccard(), 4.0 / 15.0);
        assert_eq!(overlap.auto_complete(), 4.0 / (4.0 + 6.0 + 1.0 + 3.0));
    }

    #[test]
    fn naive_bayes_agrees_with_a_hand_calculation() {
        // Six rows, with {0, 1} selected: (2/9)² for {0, 1, 2} against (1/8)(2/8) for {1, 5}.
        let overlaps = [(2, 3), (1, 2)].map(|(matched, pattern)| Overlap {
            matched,
            pattern,
            selection: 2,
        });
        let shares = normalised(
            overlaps
                .iter()
                .map(|overlap| overlap.naive_bayes_log_likelihood(6)),
        );
        assert!((shares[0] - 128.0 / 209.0).abs() < 1e-12);
    }
}
