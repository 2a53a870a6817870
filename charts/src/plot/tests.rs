use sightline_shared::table::{Choices, DAY_MS, Values};
use sightline_shared::view::{Blanks, DateUnit, Sort, passing};

use super::*;
use crate::chart_rules::{self, Channel, NONE_HIDDEN};
use crate::guides::Statistic;
use crate::scene::{Mark, Scene};
use crate::sheet::Sheet;
use crate::testing::test_table;

fn table(columns: Vec<Column>) -> &'static Table {
    Box::leak(Box::new(Table::new(columns, None).unwrap()))
}

fn numbers(name: &str, values: impl IntoIterator<Item = impl Into<f64>>) -> Column {
    Column::new(
        name,
        Values::Number(values.into_iter().map(Into::into).collect()),
    )
}

/// Takes a chart as it is written in an event, and checks that each mark's predicate gives exactly its rows.
fn filtered(table: &'static Table, chart: serde_json::Value, filters: &[Filter]) -> Plot<'static> {
    let visible = passing(filters).rows(table).unwrap();
    let plot = Plot::new(
        table,
        &serde_json::from_value(chart).unwrap(),
        filters,
        &visible,
    )
    .unwrap();
    for mark in &plot.groups {
        let (group, mut rows) = (plot.group(mark), visible.clone());
        rows.intersect(&group.rows.rows(table).unwrap());
        assert_eq!(Vec::from_iter(rows.iter()), mark.rows, "{}", group.label);
    }
    plot
}

macro_rules! plot {
    ($table:expr, $chart:tt) => {
        filtered($table, serde_json::json!($chart), &[])
    };
    ($table:expr, $chart:tt, $filter:expr) => {
        filtered($table, serde_json::json!($chart), &[$filter])
    };
}

fn values(plot: &Plot) -> Vec<f64> {
    plot.groups
        .iter()
        .map(|group| (group.value * 1e4).round() / 1e4)
        .collect()
}

fn scene(plot: Plot) -> Scene {
    Scene::new(Shared::new(plot), (700.0, 480.0), None)
}

fn labels(ticks: &[(f64, String)]) -> Vec<&str> {
    ticks.iter().map(|tick| tick.1.as_str()).collect()
}

/// Two shops, of five and three sales.
fn sales() -> &'static Table {
    table(vec![
        Column::of_labels("Shop", &["A", "A", "A", "A", "A", "B", "B", "B"]),
        Column::of_labels(
            "Paid",
            &["Card", "Cash", "Card", "Card", "Card", "Cash", "Cash", ""],
        ),
        numbers("Takings", [1, 2, 2, 7, 28, 10, 20, 90]),
        numbers("Items", [1, 1, 2, 2, 4, 0, 0, 0]),
    ])
}

/// Each day of 2021 and 2022. The value is the day's number, but for one peak.
fn days() -> &'static Table {
    let first = figures::from_iso_day("2021-01-01").unwrap();
    let dates = Values::Date(
        (0..730)
            .map(|day| first + f64::from(day) * DAY_MS)
            .collect(),
    );
    table(vec![
        Column::new("Day", dates),
        numbers(
            "Price",
            (0..730).map(|day| if day == 40 { 9000 } else { day }),
        ),
    ])
}

#[test]
fn every_aggregate_matches_values_worked_out_by_hand() {
    for (aggregate, expected) in [
        ("sum", [40.0, 120.0]),
        ("mean", [8.0, 40.0]),
        ("min", [1.0, 10.0]),
        ("max", [28.0, 90.0]),
        ("median", [2.0, 20.0]),
        ("lower_quartile", [2.0, 15.0]),
        ("upper_quartile", [7.0, 55.0]),
        ("distinct", [4.0, 3.0]),
        ("percent", [25.0, 75.0]),
    ] {
        assert_eq!(
            values(
                &plot!(sales(), {"chart": "bar", "x": "Shop", "y": "Takings", "aggregate": aggregate})
            ),
            expected,
            "{aggregate}"
        );
    }
    let ratio = plot!(sales(), {"chart": "bar", "x": "Shop", "y": "Takings", "aggregate": "ratio", "per": "Items"});
    assert_eq!(
        (values(&ratio), ratio.caption.as_str()),
        (vec![4.0], "8 rows · 1 value that cannot be worked out")
    );
    let shares = plot!(sales(), {"chart": "bar", "x": "Shop", "aggregate": "percent"});
    assert_eq!(shares.figure(&shares.groups[1]), "37.5%, which is 3 rows");
    let within =
        plot!(sales(), {"chart": "bar", "x": "Shop", "color": "Paid", "aggregate": "percent"});
    assert_eq!(values(&within), [80.0, 20.0, 66.6667, 33.3333]);
    let cells = plot!(sales(), {"chart": "heat_map", "x": "Shop", "y": "Paid", "color": "Takings", "aggregate": "mean"});
    assert_eq!(values(&cells), [9.5, 2.0, 15.0]);
}

#[test]
fn a_chart_says_how_many_rows_it_leaves_out_and_why() {
    assert_eq!(
        plot!(test_table(), {"x": "Team", "y": "Pay"}).caption,
        "3 rows · 2 left out, with no Team or Pay"
    );
    let logged = plot!(sales(), {"x": "Items", "y": "Takings", "options": {"log_x": true}});
    assert_eq!(
        logged.caption,
        "5 rows · 3 left out, with Items at or below zero"
    );
    assert_eq!(logged.place(RowId(4)), Some((0, (4f64.log10(), 28.0))));
}

#[test]
fn a_box_has_its_quartiles_and_only_outliers_get_dots() {
    let boxes = Shared::new(
        plot!(sales(), {"chart": "box", "x": "Takings", "y": "Shop", "options": {"mean": true}}),
    );
    assert_eq!(
        (Vec::from_iter(boxes.dots.iter()), boxes.groups[0].x),
        (vec![RowId(4)], (1.0, 7.0))
    );
    let sheets = Sheet::of_plot(sales(), &Chart::default(), boxes);
    assert_eq!(
        sheets[0].delimited(','),
        "Shop,Minimum,Lower quartile,Median,Upper quartile,Maximum,Rows\r\nA,1,2,2,7,28,5\r\nB,10,15,20,55,90,3\r\n"
    );
    assert_eq!(
        sheets[1].delimited('\t'),
        "Line\tOf\tValue\tRows\r\nMean\tA\t8\t5\r\nMean\tB\t40\t3\r\n"
    );
}

#[test]
fn boxes_are_grouped_by_the_years_of_a_date_and_small_charts_keep_two_ticks() {
    let line = Chart {
        chart: ChartKind::Line,
        x: Some("Day".into()),
        y: Some("Price".into()),
        ..Chart::default()
    };
    let boxes = chart_rules::as_kind(days(), NONE_HIDDEN, line, ChartKind::Box);
    let plot = filtered(days(), serde_json::to_value(boxes).unwrap(), &[]);
    assert_eq!(
        (plot.title.as_str(), values(&plot)),
        ("Price by Day", vec![183.0, 547.0])
    );
    let ratings = table(vec![numbers("x", [1.4, 9.2]), numbers("y", [1.4, 9.2])]);
    let small = Scene::new(
        Shared::new(plot!(ratings, {"x": "x", "y": "y"})),
        (160.0, 120.0),
        None,
    );
    assert!(small.layout.x_labels.ticks.len() >= 2 && small.layout.y_labels.ticks.len() >= 2);
}

#[test]
fn the_labels_of_a_narrow_axis_never_touch() {
    let heights = table(vec![numbers("x", [1012, 1086]), numbers("y", [1, 2])]);
    let plot = Shared::new(plot!(heights, {"x": "x", "y": "y"}));
    for width in (130..400).step_by(5) {
        let layout = Scene::new(plot.clone(), (f64::from(width), 120.0), None).layout;
        let ticks = &layout.x_labels.ticks;
        assert!(ticks.len() >= 2, "at {width} px");
        for pair in ticks.windows(2) {
            let [left, right] = [0, 1].map(|at| layout.panes[0].x_scale.pixel(pair[at].0));
            let label_px = pair[0].1.len() as f64 * crate::layout::CHARACTER_PX;
            assert!(right - left > label_px, "{ticks:?} at {width} px");
        }
    }
}

#[test]
fn a_text_in_the_numbers_cannot_run_as_a_formula() {
    let table = table(vec![
        Column::of_labels("=Name", &["=1+1", "a,\"b\""]),
        numbers("n", [-1, 2]),
    ]);
    let bars =
        Shared::new(plot!(table, {"chart": "bar", "x": "=Name", "y": "n", "aggregate": "sum"}));
    assert_eq!(
        Sheet::of_plot(table, &Chart::default(), bars)[0].delimited(','),
        "'=Name,Sum of n,Rows\r\n'=1+1,-1,1\r\n\"a,\"\"b\"\"\",2,1\r\n"
    );
}

#[test]
fn a_trend_reverses_within_its_groups() {
    let table = table(vec![
        numbers("x", [1, 2, 3, 7, 8, 9]),
        numbers("y", [3, 2, 1, 9, 8, 7]),
        Column::of_labels("g", &["a", "a", "a", "b", "b", "b"]),
    ]);
    let plot = plot!(table, {"x": "x", "y": "y", "color": "g", "options": {"fit": true, "fit_by_color": true, "median": true}});
    // Over all rows, Σxy is 50 and Σx² and Σy² are 58, about the means.
    assert_eq!(
        Vec::from_iter(
            plot.guides
                .iter()
                .map(|guide| format!("{}: {}", guide.label, guide.figure))
        ),
        [
            "All rows: Median 5",
            "All rows: slope 0.8621, r = 0.86, n = 6",
            "a: slope -1, r = -1.00, n = 3",
            "b: slope -1, r = -1.00, n = 3"
        ]
    );
    assert!(matches!(plot.guides[0].statistic, Statistic::Median(5.0)));
    assert_eq!(plot.guides[3].rows.rows(table).unwrap().count(), 3);
}

#[test]
fn a_line_keeps_its_peaks_follows_the_filter_and_names_any_step() {
    let line = |unit: Option<DateUnit>| plot!(days(), {"chart": "line", "x": "Day", "y": "Price", "aggregate": "mean", "options": {"unit": unit}});
    assert_eq!(
        (values(&line(None))[40], line(None).title.as_str()),
        (9000.0, "Mean Price by Day")
    );
    assert_eq!(values(&line(Some(DateUnit::Year))), [206.5479, 547.0]);
    let quarters = line(Some(DateUnit::Quarter));
    assert_eq!(
        (
            quarters.title.as_str(),
            quarters.group(&quarters.groups[5]).label.as_str()
        ),
        ("Mean Price by Day (quarter)", "Day: Q2 2022")
    );

    let [min, max] = ["2021-03-01", "2021-03-31"].map(figures::from_iso_day);
    let march = || Filter::Range {
        column: "Day".into(),
        min,
        max,
        blanks: Blanks::Drop,
    };
    assert_eq!(
        plot!(days(), {"chart": "line", "x": "Day"}, march())
            .groups
            .len(),
        31
    );
    assert_eq!(
        plot!(days(), {"chart": "histogram", "x": "Day"}, march()).title,
        "Rows by Day (day)"
    );
    assert_eq!(
        plot!(days(), {"chart": "histogram", "x": "Day"}).title,
        "Rows by Day (month)"
    );
    let many = table(vec![numbers("x", 0..2000), numbers("y", 0..2000)]);
    assert_eq!(
        plot!(many, {"chart": "line", "x": "x", "y": "y", "aggregate": "mean"}).title,
        "Mean y by x (steps of 50)"
    );
}

#[test]
fn months_are_overlaid_across_years() {
    let plot = plot!(days(), {"chart": "line", "x": "Day", "color": "Day", "options": {"unit": "month_of_year"}});
    assert_eq!(
        (plot.groups.len(), &values(&plot)[..4]),
        (24, &[31.0, 31.0, 28.0, 28.0][..])
    );
    assert_eq!(plot.group(&plot.groups[3]).label, "Day: Feb, 2022");
}

#[test]
fn rare_categories_get_their_own_colours_once_the_filter_leaves_only_them() {
    let genres =
        Vec::from_iter((0..12usize).flat_map(|genre| vec![format!("g{genre:02}"); 13 - genre]));
    let table = table(vec![
        Column::of_labels("Genre", &genres),
        numbers("n", 0..90),
    ]);
    let legend = |plot: Plot| {
        plot.coloring
            .slots()
            .map(|slots| Vec::from_iter((0..slots.count()).map(|slot| slots.label(slot))))
            .unwrap()
    };
    assert_eq!(
        legend(plot!(table, {"chart": "histogram", "x": "n", "color": "Genre"}))[7],
        "The other 5"
    );
    let rare = Filter::Range {
        column: "n".into(),
        min: Some(81.0),
        max: None,
        blanks: Blanks::Drop,
    };
    assert_eq!(
        legend(plot!(table, {"chart": "histogram", "x": "n", "color": "Genre"}, rare)),
        ["g09", "g10", "g11"]
    );
}

#[test]
fn names_get_the_top_bars_and_every_bar_keeps_its_label() {
    let names = Values::Text((0..500).map(|row| format!("Film {row}")).collect());
    let states = Vec::from_iter((0..500).map(|row| format!("State {:02}", row % 55)));
    let table = table(vec![
        Column::new("Title", names),
        numbers("Gross", 0..500),
        Column::of_labels("State", &states),
    ]);
    let top = plot!(table, {"chart": "bar", "x": "Title", "y": "Gross", "aggregate": "sum", "options": {"top": 3, "horizontal": true}});
    assert_eq!(top.caption, "500 rows · the top 3 of 500 bars");
    assert_eq!(
        labels(&scene(top).layout.y_labels.ticks),
        ["Film 499", "Film 498", "Film 497"]
    );
    let least = plot!(table, {"chart": "bar", "x": "Title", "y": "Gross", "aggregate": "sum", "options": {"sort": Sort::Smallest}});
    assert_eq!(values(&least), Vec::from_iter((0..20).map(f64::from)));
    assert_eq!(
        scene(plot!(table, {"chart": "bar", "x": "State"}))
            .layout
            .x_labels
            .ticks
            .len(),
        55
    );
}

#[test]
fn choices_get_a_bar_for_each_option_as_a_percent_of_those_who_answered() {
    let mut choices = Choices::new(vec!["Bus".into(), "Bike".into()]);
    [&[0, 1][..], &[0], &[], &[0], &[0, 1]]
        .into_iter()
        .for_each(|codes| choices.push(codes.iter().copied()));
    let plot = plot!(table(vec![Column::new("Travel", Values::Choices(choices))]), {"chart": "bar", "x": "Travel", "aggregate": "percent"});
    assert_eq!(values(&plot), [100.0, 50.0]);
}

#[test]
fn every_one_of_many_equal_marks_can_be_pointed_at() {
    let table = table(vec![
        numbers("a", (0..180).map(|row| row % 7 - 3)),
        numbers("b", (0..180).map(|row| row * row % 7 - 3)),
    ]);
    for chart in [
        serde_json::json!({"x": "a", "y": "b"}),
        serde_json::json!({"chart": "dots", "x": "a"}),
        serde_json::json!({"chart": "strip", "x": "a"}),
    ] {
        let scene = scene(filtered(table, chart, &[]));
        assert_eq!(scene.dots.len(), 180);
        assert!(
            scene
                .dots
                .iter()
                .all(|dot| scene.hit(dot.at(), &[]) == Some(Mark::Row(dot.row)))
        );
    }
}

#[test]
fn years_get_whole_ticks_and_a_map_keeps_its_proportions() {
    let years = scene(
        plot!(table(vec![numbers("Year", [2007, 2009]), numbers("n", [1, 2])]), {"x": "Year", "y": "n"}),
    );
    assert_eq!(
        labels(&years.layout.x_labels.ticks),
        ["2007", "2008", "2009"]
    );
    // At 60° north, a degree of longitude is half as long as one of latitude.
    let map = scene(
        plot!(table(vec![numbers("Longitude", [0, 20]), numbers("Latitude", [55, 65])]), {"x": "Longitude", "y": "Latitude"}),
    );
    let [(west, south), (east, north)] = [0, 1].map(|row| map.dot(RowId(row)).unwrap().at());
    assert!(((east - west) / (south - north) - 1.0).abs() < 1e-4);
}

#[test]
fn no_combination_of_columns_and_options_fails_on_extreme_values_or_no_rows() {
    let table = table(vec![
        numbers("Wide", [f64::MIN, f64::MAX, 0.0, f64::NAN]),
        numbers("Same", [5; 4]),
        numbers("Blank", [f64::NAN; 4]),
        Column::new("When", Values::Date(vec![-3e17, 0.0, 1e12, 3e17])),
        Column::of_labels("Label", &["a", "", "b", "b"]),
    ]);
    let everything = ChartOptions {
        log_x: true,
        log_y: true,
        horizontal: true,
        top: Some(0),
        mean: true,
        fit: true,
        fit_by_color: true,
        ..ChartOptions::default()
    };
    let stepped = ChartOptions {
        unit: Some(DateUnit::Day),
        bin_width: Some(1e-9),
        median: true,
        ..ChartOptions::default()
    };
    let names = || {
        table
            .columns()
            .iter()
            .map(|column| Some(column.name.clone()))
    };
    let mut drawn = 0;
    for (kind, options) in chart_rules::kinds(table)
        .flat_map(|kind| [everything, stepped].map(|options| (kind, options)))
    {
        for (x, y) in names().flat_map(|x| names().map(move |y| (x.clone(), y))) {
            let chart = Chart {
                chart: kind,
                x: x.clone(),
                y: y.clone(),
                color: x,
                options,
                ..Chart::default()
            };
            let plain = chart_rules::as_kind(table, NONE_HIDDEN, chart, kind);
            for chart in [
                chart_rules::assign(table, plain.clone(), Channel::Facet, y),
                plain,
            ] {
                for plot in [RowSet::all(4), RowSet::none(4)]
                    .iter()
                    .filter_map(|rows| Plot::new(table, &chart, &[], rows))
                {
                    let plot = Shared::new(plot);
                    [(700.0, 480.0), (1.0, 1.0)].into_iter().for_each(|size| {
                        let scene = Scene::new(plot.clone(), size, None);
                        _ = (
                            scene.hit((50.0, 50.0), &[]),
                            crate::svg::chart(&scene, None, "a"),
                        )
                    });
                    drawn += Sheet::of_plot(table, &chart, plot)[0]
                        .delimited(',')
                        .lines()
                        .count()
                        .min(1);
                }
            }
        }
    }
    assert_eq!(drawn, 9 * 2 * 25 * 4);
}

#[test]
fn an_svg_has_a_mark_for_each_row_and_keeps_labels_as_text() {
    let table = table(vec![
        Column::of_labels("<b>Shop", &["<i>", "a & b", "<i>"]),
        numbers("Sales", [1, 2, 3]),
    ]);
    let svg = crate::svg::chart(
        &scene(plot!(table, {"x": "Sales", "y": "<b>Shop"})),
        None,
        "a",
    );
    assert_eq!(svg.matches("<circle").count(), 3);
    assert!(svg.contains(">&lt;i&gt;<") && svg.contains(">a &amp; b<") && !svg.contains("<b>"));
}
