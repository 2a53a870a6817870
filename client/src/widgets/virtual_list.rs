//! The scrolling arithmetic for a long list that draws only its visible rows.

use std::ops::Range;

pub const ROW_PX: f64 = 28.0;
/// Browsers cannot lay out a much taller element, so a longer table scrolls faster than its rows.
const TALLEST_PX: f64 = 8_000_000.0;

/// How a list of rows scrolls through a window.
#[derive(Clone, Copy, PartialEq)]
pub struct VirtualList {
    pub rows: usize,
    pub window_px: f64,
}

impl VirtualList {
    pub fn height(self) -> f64 {
        (self.rows as f64 * ROW_PX).min(TALLEST_PX)
    }

    /// How many pixels of rows pass for each pixel scrolled.
    fn speed(self) -> f64 {
        ((self.rows as f64 * ROW_PX - self.window_px) / (self.height() - self.window_px).max(1.0))
            .max(1.0)
    }

    /// Returns the visible rows' positions, and the offset of the first within the scrolled
    /// element.
    pub fn in_view(self, scrolled: f64) -> (Range<usize>, f64) {
        let passed = scrolled * self.speed();
        let first = ((passed / ROW_PX) as usize).min(self.rows);
        (
            first..(first + (self.window_px / ROW_PX) as usize + 2).min(self.rows),
            scrolled - (passed - first as f64 * ROW_PX),
        )
    }

    /// Returns the nearest scroll offset at which a row is wholly visible.
    pub fn showing(self, position: usize, scrolled: f64) -> f64 {
        let top = position as f64 * ROW_PX;
        (scrolled * self.speed())
            .max(top + ROW_PX - self.window_px)
            .min(top)
            / self.speed()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_of_two_million_rows_can_be_scrolled_to() {
        let list = VirtualList {
            rows: 2_000_000,
            window_px: 280.0,
        };
        let bottom = list.showing(1_999_999, 0.0);
        assert!((bottom - (list.height() - 280.0)).abs() < 0.01);
        assert_eq!(list.in_view(bottom).0.end, 2_000_000);
        assert_eq!(list.in_view(0.0), (0..12, 0.0));
    }
}
