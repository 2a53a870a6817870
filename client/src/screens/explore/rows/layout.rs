//! The row table's arithmetic: its columns' widths, and which columns are visible.

use std::ops::Range;

/// Estimates a column's width from its header and its first few cells.
pub fn width(header: &str, cells: impl Iterator<Item = String>) -> f64 {
    const SAMPLE: usize = 40;
    let longest = cells
        .take(SAMPLE)
        .map(|cell| cell.chars().count())
        .max()
        .unwrap_or(0);
    width_of(longest.max(header.chars().count() + 1))
}

/// Returns the width of a column that has room for some characters.
pub fn width_of(characters: usize) -> f64 {
    (26.0 + 7.2 * characters as f64).clamp(64.0, 260.0)
}

/// Returns the columns that overlap a range of pixels. `edges` has each left edge, and the last
/// right one.
pub fn columns_in_view(edges: &[f64], from: f64, width: f64) -> Range<usize> {
    let first = edges
        .partition_point(|&edge| edge <= from)
        .saturating_sub(1);
    first
        ..edges
            .partition_point(|&edge| edge < from + width)
            .min(edges.len() - 1)
            .max(first)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_columns_in_sight_are_drawn() {
        assert_eq!(
            columns_in_view(&[0.0, 100.0, 200.0, 300.0, 400.0], 150.0, 100.0),
            1..3
        );
        assert_eq!(columns_in_view(&[0.0], 0.0, 100.0), 0..0);
    }
}
