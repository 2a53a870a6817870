//! Where a value lies in its column's range, and which columns a selection is measured on.

use std::cell::OnceCell;

use sightline_shared::ids::ColumnId;
use sightline_shared::table::Table;
use sightline_shared::view::{ChartKind, View};

/// The columns on x and y.
pub type Axes = [Option<ColumnId>; 2];

#[derive(Clone, Copy)]
pub struct Scale {
    /// Both fields are halved, so that the span of the widest finite column is finite too.
    half_least: f64,
    half_span: f64,
}

impl Scale {
    /// Scales a value, from 0 at the column's least value to 1 at its greatest.
    pub fn share(self, value: f64) -> f64 {
        ((value / 2.0 - self.half_least) / self.half_span).clamp(0.0, 1.0)
    }
}

/// Each column's scale, measured when first needed.
pub struct Scales<'a> {
    table: &'a Table,
    scales: Vec<OnceCell<Option<Scale>>>,
    default_axes: Axes,
}

impl<'a> Scales<'a> {
    pub fn new(table: &'a Table) -> Self {
        let mut attributes: Vec<_> = table.attributes().collect();
        attributes.sort_by_key(|(_, column)| !column.kind().is_continuous());
        Self {
            table,
            scales: vec![OnceCell::new(); table.id_count()],
            default_axes: [0, 1].map(|at| attributes.get(at).map(|&(id, _)| id)),
        }
    }

    /// Returns the column's scale, or `None` unless it holds numbers or dates.
    pub fn of(&self, column: ColumnId) -> Option<Scale> {
        *self.scales[column.index()].get_or_init(|| {
            let (least, greatest) = self.table.column(column).extent()?;
            Some(Scale {
                half_least: least / 2.0,
                half_span: (greatest / 2.0 - least / 2.0).max(f64::MIN_POSITIVE),
            })
        })
    }

    pub fn named(&self, column: &str) -> Option<Scale> {
        self.of(self.table.find(column).ok()?)
    }

    /// Returns the first chart's axes. If it has none, returns the first two number or date
    /// columns, or categories if the table has too few of those.
    pub fn axes(&self, view: Option<&View>) -> Axes {
        let find = |name: &Option<String>| self.table.find(name.as_ref()?).ok();
        view.map(|view| &view.first)
            .filter(|chart| chart.chart != ChartKind::Table)
            .map(|chart| [find(&chart.x), find(&chart.y)])
            .filter(|axes| *axes != [None, None])
            .unwrap_or(self.default_axes)
    }
}
