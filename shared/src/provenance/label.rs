//! A node in words: what its author changed.

use super::{Change, Node, Provenance};
use crate::figures::counted;
use crate::table::Table;
use crate::view::{Chart, ChartKind, ChartOptions, Filter, View};

impl Provenance {
    /// Describes what a node changed, as in `Coloured by Region` or `Selected 12 rows`.
    pub fn label(&self, node: &Node, table: &Table) -> String {
        let before = self.parent(node.id).map(|parent| &parent.state);
        match (&node.change, before.and_then(|state| state.view.as_ref())) {
            (Change::View(view), _) if node.shown => format!("Was shown {}", view.describe(table)),
            (
                Change::Select {
                    size: size @ 1.., ..
                },
                _,
            ) if node.shown => format!("Was shown {}", counted(*size as usize, "selected row")),
            (Change::Select { size: 0, .. }, _) => "Cleared the selection".to_owned(),
            (Change::Select { size, .. }, _) => {
                format!("Selected {}", counted(*size as usize, "row"))
            }
            (Change::View(view), Some(earlier)) => difference(earlier, view, table),
            (Change::View(view), None) => {
                format!("Opened {}", view.describe(table))
            }
        }
    }
}

fn difference(before: &View, after: &View, table: &Table) -> String {
    let changed = before
        .charts()
        .zip(after.charts())
        .find(|(before, after)| before != after);
    match changed {
        _ if after.beside.len() > before.beside.len() => format!(
            "Added {}",
            after.charts().last().unwrap_or(&after.first).title()
        ),
        _ if after.beside.len() < before.beside.len() => "Removed a chart".to_owned(),
        Some((before, after)) => chart_difference(before, after),
        None => filter_difference(&before.filters, &after.filters, table),
    }
}

fn chart_difference(before: &Chart, after: &Chart) -> String {
    let channel = |verb: &str, undone: &str, column: &Option<String>| {
        column
            .as_ref()
            .map_or(undone.to_owned(), |column| format!("{verb} by {column}"))
    };
    if (Chart {
        color: after.color.clone(),
        ..before.clone()
    }) == *after
    {
        channel("Coloured", "Removed the colour", &after.color)
    } else if (Chart {
        size: after.size.clone(),
        ..before.clone()
    }) == *after
    {
        channel("Sized", "Removed the size", &after.size)
    } else if (Chart {
        facet: after.facet.clone(),
        ..before.clone()
    }) == *after
    {
        channel("Split", "Removed the split", &after.facet)
    } else if (Chart {
        options: after.options,
        ..before.clone()
    }) == *after
    {
        option_difference(&before.options, &after.options)
            .unwrap_or_else(|| format!("Charted {}", after.title()))
    } else if [before.chart, after.chart] == [ChartKind::Table; 2] {
        channel("Sorted", "Removed the sorting", &after.sorted_by)
    } else if after.chart == ChartKind::Table {
        "Opened the table of rows".to_owned()
    } else if after.chart == ChartKind::Picture {
        "Opened a picture".to_owned()
    } else if before.chart != after.chart {
        format!("{}: {}", after.chart.name(), after.title())
    } else {
        format!("Charted {}", after.title())
    }
}

/// Describes a change of any option but the date unit, which the chart's title names.
fn option_difference(before: &ChartOptions, after: &ChartOptions) -> Option<String> {
    let switches = |of: &ChartOptions| {
        [
            (of.log_x, "a log scale on X"),
            (of.log_y, "a log scale on Y"),
            (of.horizontal, "horizontal bars"),
            (of.labels, "value labels"),
            (of.mean, "the mean"),
            (of.median, "the median"),
            (of.fit, "a fitted line"),
            (of.fit_by_color, "a fitted line for each colour"),
        ]
    };
    let mut switched = switches(before)
        .into_iter()
        .zip(switches(after))
        .filter(|(was, is)| was != is);
    Some(match switched.next() {
        Some((_, (true, name))) => format!("Turned on {name}"),
        Some((_, (false, name))) => format!("Turned off {name}"),
        None if before.unit != after.unit => return None,
        None if before.bin_width != after.bin_width => "Changed the width of the bins".to_owned(),
        None if before.sort != after.sort => "Changed the order of the bars".to_owned(),
        None => "Changed the number of bars".to_owned(),
    })
}

fn filter_difference(before: &[Filter], after: &[Filter], table: &Table) -> String {
    let mut added = after.iter().filter(|filter| !before.contains(filter));
    match (
        added.next(),
        before.iter().find(|filter| !after.contains(filter)),
    ) {
        (Some(filter), changed) if filter.is_open(table) && added.clone().next().is_none() => {
            let verb = if changed.is_some() { "Reset" } else { "Opened" };
            format!(
                "{verb} the filter on {}",
                filter.column().unwrap_or_default()
            )
        }
        (Some(filter), _) => {
            let more = match added.count() {
                0 => String::new(),
                more => format!(", and set {}", counted(more, "other filter")),
            };
            format!("Filtered to {}{more}", filter.describe(table))
        }
        (None, _) if after.is_empty() && before.len() > 1 => "Cleared the filters".to_owned(),
        (None, Some(filter)) => filter
            .column()
            .map_or("Removed a filter".to_owned(), |column| {
                format!("Removed the filter on {column}")
            }),
        (None, None) => "Kept the same charts".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::table::{Column, Values};

    #[test]
    fn a_label_names_what_changed() {
        let table = Table::new(
            vec![
                Column::new("Age", Values::Number(vec![1.0])),
                Column::of_labels("City", &["Oslo"]),
            ],
            None,
        )
        .unwrap();
        let view = |json| serde_json::from_value::<View>(json).unwrap();
        let start = view(json!({"x": "Age", "y": "City"}));
        for (after, label) in [
            (
                json!({"x": "Age", "y": "City", "color": "City"}),
                "Coloured by City",
            ),
            (json!({"x": "City", "y": "Age"}), "Charted Age against City"),
            (json!({"chart": "bar", "x": "City"}), "Bar: Rows by City"),
            (
                json!({"x": "Age", "y": "City", "beside": [{"chart": "histogram", "x": "Age"}]}),
                "Added Rows by Age",
            ),
            (
                json!({"x": "Age", "y": "City", "filters": [{"filter": "range", "column": "Age", "min": 30}]}),
                "Filtered to Age from 30",
            ),
            (
                json!({"x": "Age", "y": "City", "filters": [
                    {"filter": "categories", "column": "City", "values": ["Oslo"], "blanks": "keep"}]}),
                "Opened the filter on City",
            ),
            (
                json!({"x": "Age", "y": "City", "filters": [
                    {"filter": "range", "column": "Age", "min": 30},
                    {"filter": "categories", "column": "City", "values": ["Oslo"]}]}),
                "Filtered to Age from 30, and set 1 other filter",
            ),
        ] {
            assert_eq!(difference(&start, &view(after), &table), label);
        }
    }
}
