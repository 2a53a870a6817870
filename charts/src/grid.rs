//! A spatial index of marks: square cells over the chart's pixels.
//!
//! It is rebuilt at every zoom and filter, which one counting sort does far faster than a tree.

use crate::Point;

const CELL_PX: f64 = 8.0;

pub struct Grid {
    columns: usize,
    rows: usize,
    /// The marks of cell n are `marks[starts[n]..starts[n + 1]]`.
    starts: Vec<u32>,
    marks: Vec<u32>,
}

impl Grid {
    pub fn new((width, height): Point, positions: impl Iterator<Item = Point>) -> Self {
        let columns = (width / CELL_PX) as usize + 1;
        let rows = (height / CELL_PX) as usize + 1;
        let mut grid = Self {
            columns,
            rows,
            starts: vec![0; columns * rows + 1],
            marks: Vec::new(),
        };
        let cells: Vec<u32> = positions
            .map(|position| grid.cell(position))
            .map(|(column, row)| (row * columns + column) as u32)
            .collect();
        cells
            .iter()
            .for_each(|&cell| grid.starts[cell as usize] += 1);
        for cell in 1..grid.starts.len() {
            grid.starts[cell] += grid.starts[cell - 1];
        }
        grid.marks = vec![0; cells.len()];
        for (mark, &cell) in cells.iter().enumerate() {
            grid.starts[cell as usize] -= 1;
            grid.marks[grid.starts[cell as usize] as usize] = mark as u32;
        }
        grid
    }

    #[inline]
    fn cell(&self, (x, y): Point) -> (usize, usize) {
        (
            ((x / CELL_PX) as usize).min(self.columns - 1),
            ((y / CELL_PX) as usize).min(self.rows - 1),
        )
    }

    /// Lists every mark within `reach` of a point along each axis. It may include a few further
    /// away.
    pub fn around(&self, (x, y): Point, reach: Point) -> impl Iterator<Item = usize> {
        let (left, top) = self.cell((x - reach.0, y - reach.1));
        let (right, bottom) = self.cell((x + reach.0, y + reach.1));
        let run = move |row: usize| {
            &self.marks[self.starts[row * self.columns + left] as usize
                ..self.starts[row * self.columns + right + 1] as usize]
        };
        (top..=bottom).flat_map(run).map(|&mark| mark as usize)
    }
}
