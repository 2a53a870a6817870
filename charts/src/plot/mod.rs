//! A chart in data units: its axes and colours, and the rows or groups that it shows.

use sightline_shared::bins::AXIS_BANDS;
use sightline_shared::figures::{self, counted};
use sightline_shared::ids::RowId;
use sightline_shared::predicate::Predicate;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, Kind, Table, extent};
use sightline_shared::view::{Aggregate, Chart, ChartKind, ChartOptions, Filter};

use crate::aggregates;
use crate::axis::{Axis, Scale};
use crate::coloring::{Coloring, ramp_step};
use crate::groups::{Aggregated, Grouping};
use crate::guides::{self, Guide};
use crate::measure::Measure;
use crate::slots::Slots;
use crate::ties::Ties;
use crate::{Shared, Span, opening};

pub const MAX_PANES: usize = 12;
/// Numbers or dates on an axis of bands are cut into at most this many.
const MAX_SCALE_BANDS: usize = 31;

/// The rows behind a bar, or behind a point of a line.
#[derive(Debug, PartialEq)]
pub struct Group {
    pub label: String,
    pub rows: Predicate,
}

pub struct Plot<'a> {
    pub kind: ChartKind,
    pub options: ChartOptions,
    pub x: Axis<'a>,
    pub y: Axis<'a>,
    pub coloring: Coloring<'a>,
    pub grouping: Grouping<'a>,
    /// What each group's value is, on a chart that aggregates.
    pub measure: Option<Measure<'a>>,
    /// The rows that the chart is made of, and those of them that have a mark of their own.
    pub rows: RowSet,
    pub dots: RowSet,
    pub ties: Ties,
    /// The size channel's column and extent.
    pub sizing: Option<(&'a Column, Span)>,
    pub groups: Vec<Aggregated>,
    pub guides: Vec<Guide<'a>>,
    /// Whether x is a longitude and y a latitude, which keep their proportions.
    pub is_map: bool,
    pub title: String,
    /// A caption such as `690 rows · 19 left out, with no Pay`.
    pub caption: String,
}

impl<'a> Plot<'a> {
    /// Returns `None` if the chart has no x column, as a table or a picture does not.
    pub fn new(
        table: &'a Table,
        chart: &Chart,
        filters: &[Filter],
        visible: &RowSet,
    ) -> Option<Self> {
        let column = |name: &Option<String>| table.named(name.as_ref()?).ok();
        let (kind, options, x, y) = (
            chart.chart,
            chart.options,
            column(&chart.x)?,
            column(&chart.y),
        );
        let measure = kind.aggregates().then(|| Measure::of(table, chart));
        let measured = measure
            .iter()
            .flat_map(|measure| [measure.column, measure.per]);
        let needed = Vec::from_iter(
            [Some(x), y, column(&chart.facet)]
                .into_iter()
                .chain(measured)
                .flatten(),
        );
        let logged = [
            Some(x).filter(|_| options.log_x),
            y.filter(|_| options.log_y && measure.is_none()),
        ];
        let Complete {
            rows,
            caption,
            conditions,
        } = Complete::of(
            table,
            &needed,
            &Vec::from_iter(logged.into_iter().flatten()),
            visible,
        )?;

        let color = column(&chart.color).filter(|_| kind != ChartKind::HeatMap);
        let coloring = Coloring::of(
            color,
            &rows,
            filters,
            kind.aggregates() || kind == ChartKind::Box || options.fit_by_color,
        );
        let panes = column(&chart.facet)
            .map(|facet| Shared::new(Slots::few(facet, &rows, filters, MAX_PANES).occupied(&rows)));
        let one_band = || Axis::new(String::new(), Scale::OneBand, (0.0, 1.0), false);
        let mut plot = Self {
            kind,
            options,
            x: one_band(),
            y: one_band(),
            grouping: Grouping {
                pane: panes,
                color: coloring.slots().cloned(),
                conditions,
                ..Grouping::default()
            },
            coloring,
            measure,
            dots: RowSet::none(table.rows()),
            rows,
            ties: Ties::default(),
            sizing: column(&chart.size).and_then(|column| Some((column, column.extent()?))),
            groups: Vec::new(),
            guides: Vec::new(),
            is_map: kind == ChartKind::Scatter
                && !options.log_x
                && !options.log_y
                && y.is_some_and(|y| opening::is_longitude(x) && opening::is_latitude(y)),
            title: chart.title(),
            caption,
        };
        match measure {
            Some(measure) => plot.aggregate(chart, (x, y), filters, measure),
            None => {
                plot.x = Axis::of(x, &plot.rows, filters, options.log_x);
                plot.y = y.map_or_else(one_band, |y| {
                    match kind.shows_distribution() && y.kind().is_continuous() {
                        true => Axis::of_bands(Shared::new(Slots::few(
                            y,
                            &plot.rows,
                            filters,
                            MAX_SCALE_BANDS,
                        ))),
                        false => Axis::of(y, &plot.rows, filters, options.log_y),
                    }
                });
                plot.mark_rows();
            }
        }
        plot.guides = guides::guides(&plot, &options, &plot.rows);
        if options.horizontal {
            plot.transpose();
        }
        Some(plot)
    }

    fn mark_rows(&mut self) {
        if self.kind == ChartKind::Box {
            self.grouping.y = self.y.slots().cloned();
            (self.groups, self.dots) = aggregates::boxes(&self.grouping, &self.rows, &self.x);
        } else {
            self.dots = self.rows.clone();
        }
        // Stacking and the jitter within a band part equal rows already.
        let is_jittered =
            self.kind == ChartKind::Scatter && (self.x.is_banded() || self.y.is_banded());
        if self.kind != ChartKind::Dots && !is_jittered {
            let spot = |row| {
                let (pane, (x, y)) = self.place(row).unwrap_or_default();
                [x, y, pane as f64]
            };
            self.ties = Ties::among(self.dots.iter().map(spot));
        }
    }

    fn aggregate(
        &mut self,
        chart: &Chart,
        (x, y): (&'a Column, Option<&'a Column>),
        filters: &[Filter],
        measure: Measure<'a>,
    ) {
        let (slots, remark) = aggregates::x_slots(chart, x, &self.rows, filters, measure);
        let (slots, is_heat_map) = (Shared::new(slots), self.kind == ChartKind::HeatMap);
        let bands = y.filter(|_| is_heat_map).map(|y| {
            Shared::new(Slots::few(
                y,
                &self.rows,
                filters,
                if y.kind() == Kind::Category {
                    AXIS_BANDS
                } else {
                    MAX_SCALE_BANDS
                },
            ))
        });
        (self.grouping.x, self.grouping.y) = (Some(slots.clone()), bands.clone());
        self.groups = aggregates::measured(&self.grouping, &self.rows, measure);
        let all = self.groups.len();
        self.groups
            .retain(|group| group.value.is_finite() && (!self.options.log_y || group.value > 0.0));
        let reason = if self.options.log_y {
            "a log scale cannot show"
        } else {
            "cannot be worked out"
        };
        let dropped = (self.groups.len() < all).then(|| {
            format!(
                "{} that {reason}",
                counted(all - self.groups.len(), "value")
            )
        });
        let shares = (measure.aggregate == Aggregate::Percent
            && self.grouping.is_divided_by_color())
        .then(|| format!("percent within each {}", x.name));
        let overlaps = x
            .choices()
            .map(|_| "a row counts for each of its options".to_owned());
        for remark in [remark, dropped, shares, overlaps].into_iter().flatten() {
            self.caption += &format!(" · {remark}");
        }
        // A bar shows its own width, but a line's point does not, and nor does a date's bar name its unit.
        let step = slots
            .step_name()
            .filter(|_| self.kind == ChartKind::Line || x.kind() == Kind::Date);
        self.title = chart.title_with_step(step.as_deref().or(self.options.unit.map(|_| "exact")));
        if let Some(bands) = bands {
            let span = extent(self.groups.iter().map(|group| group.value)).unwrap_or((0.0, 1.0));
            self.groups
                .iter_mut()
                .for_each(|group| group.shade = ramp_step(group.value, span));
            aggregates::place_cells(&mut self.groups);
            self.coloring = Coloring::Measure(measure, chart.measure(), span);
            (self.x, self.y) = (Axis::of_bands(slots), Axis::of_bands(bands));
        } else {
            (self.x, self.y) =
                aggregates::place_series(chart, &self.grouping, &slots, measure, &mut self.groups);
        }
        self.x.title.extend(
            step.filter(|_| !self.x.is_banded())
                .map(|step| format!(" ({step})")),
        );
    }

    fn transpose(&mut self) {
        std::mem::swap(&mut self.x, &mut self.y);
        self.groups
            .iter_mut()
            .for_each(|group| std::mem::swap(&mut group.x, &mut group.y));
        self.guides
            .iter_mut()
            .for_each(|guide| guide.ends = guide.ends.map(|(x, y)| (y, x)));
    }

    pub fn panes(&self) -> usize {
        self.grouping
            .pane
            .as_ref()
            .map_or(1, |panes| panes.count().max(1))
    }

    /// Returns the pane of a row's mark, and where it is there in the axes' units.
    #[inline]
    pub fn place(&self, row: RowId) -> Option<(usize, (f64, f64))> {
        let salt = |salt| (self.kind == ChartKind::Scatter).then_some(salt);
        let (pane, x, y) = (
            self.grouping.pane_of(row)?,
            self.x.place(row, salt(1)),
            self.y.place(row, salt(2)),
        );
        if self.kind != ChartKind::Box {
            return Some((pane, (x, y)));
        }
        // An outlier lies level with its own box.
        let order = (pane, y as usize, self.coloring.shade(row));
        let at = self
            .groups
            .binary_search_by_key(&order, |group| {
                (group.key.pane, group.key.y, group.key.color)
            })
            .ok()?;
        Some((pane, (x, self.groups[at].y.0.midpoint(self.groups[at].y.1))))
    }

    /// Names a mark's group, with a predicate that picks exactly its rows from the visible ones.
    pub fn group(&self, mark: &Aggregated) -> Group {
        Group {
            label: self.grouping.label(mark.key),
            rows: self.grouping.predicate(mark.key, mark.key.x),
        }
    }

    /// Writes a group's value alone.
    pub fn show(&self, value: f64) -> String {
        match (self.measure, self.x.column()) {
            (Some(measure), _) => measure.show(value),
            (None, column) => column
                .map(|column| column.show_statistic(value))
                .unwrap_or_default(),
        }
    }

    /// Returns the name of the measure, on a chart that aggregates.
    pub fn measure_name(&self) -> &str {
        let axis = if self.options.horizontal {
            &self.x
        } else {
            &self.y
        };
        match &self.coloring {
            Coloring::Measure(_, name, _) => name,
            _ => axis.title.trim_end_matches(" (log scale)"),
        }
    }

    /// Returns a mark's tooltip, such as `Mean Pay: 1250, of 40 rows`.
    pub fn figure(&self, mark: &Aggregated) -> String {
        let (rows, value) = (counted(mark.rows.len(), "row"), self.show(mark.value));
        match (mark.box_plot, self.measure) {
            (Some(plot), _) => {
                let [lower, _, upper] = plot.quartiles.map(|value| self.show(value));
                format!("Median {value}, middle half from {lower} to {upper}, of {rows}")
            }
            (_, Some(measure)) if measure.aggregate == Aggregate::Count => rows,
            (_, Some(measure)) if measure.column.is_none() => format!("{value}, which is {rows}"),
            _ => format!("{}: {value}, of {rows}", self.measure_name()),
        }
    }
}

/// The visible rows that a chart can show.
pub struct Complete {
    pub rows: RowSet,
    /// Counts them, and those left out.
    pub caption: String,
    /// The conditions that some visible rows failed.
    conditions: Vec<Predicate>,
}

impl Complete {
    /// Keeps the rows that have a value in every `needed` column, and one above zero in every `logged` one.
    pub fn of(
        table: &Table,
        needed: &[&Column],
        logged: &[&Column],
        visible: &RowSet,
    ) -> Option<Self> {
        let (mut rows, mut remarks, mut conditions) = (visible.clone(), String::new(), Vec::new());
        let blank = |column: String| Predicate::Missing(column);
        let not_positive = |column: String| Predicate::Range {
            column,
            min: None,
            max: Some(0.0),
            below: None,
        };
        let tests = [
            (needed, blank as fn(String) -> Predicate, ["with no ", ""]),
            (logged, not_positive, ["with ", " at or below zero"]),
        ];
        for (columns, fails, [before, after]) in tests {
            let (had, mut names) = (rows.count(), Vec::new());
            for column in columns {
                let failed = fails(column.name.clone()).rows(table).ok()?;
                if failed.overlap(&rows) > 0 {
                    names.push(&column.name);
                    rows.subtract(&failed);
                    conditions.push(Predicate::Not(Box::new(fails(column.name.clone()))));
                }
            }
            if !names.is_empty() {
                remarks += &format!(
                    " · {} left out, {before}{}{after}",
                    figures::count(had - rows.count()),
                    figures::listed(&names, "or")
                );
            }
        }
        Some(Self {
            caption: counted(rows.count(), "row") + &remarks,
            rows,
            conditions,
        })
    }
}

#[cfg(test)]
mod tests;
