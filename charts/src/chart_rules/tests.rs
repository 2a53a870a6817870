use super::*;
use crate::opening::next_chart;
use crate::testing::test_table;

#[test]
fn it_opens_on_two_numbers_and_every_kind_gets_columns_it_can_take() {
    let table = test_table();
    let opening = opening_chart(table, NONE_HIDDEN);
    let described: Vec<_> = kinds(table)
        .map(|kind| as_kind(table, NONE_HIDDEN, opening.clone(), kind).title())
        .collect();
    assert_eq!(
        described,
        [
            "Pay against Age",
            "Rows by Team",
            "Mean Pay by Age",
            "Rows by Age",
            "Age",
            "Age",
            "Age",
            "Rows by Age and Pay",
            "Age, Pay and Team",
            "The table of rows",
            "A picture"
        ]
    );
}

#[test]
fn a_comparison_of_categories_survives_a_change_of_kind() {
    let table = test_table();
    let boxes = Chart {
        chart: ChartKind::Box,
        x: Some("Pay".into()),
        y: Some("Team".into()),
        ..Chart::default()
    };
    let bars = as_kind(table, NONE_HIDDEN, boxes.clone(), ChartKind::Bar);
    assert_eq!(bars.title(), "Median Pay by Team");
    assert_eq!(
        as_kind(table, NONE_HIDDEN, bars.clone(), ChartKind::Box),
        boxes
    );
    let ratio = as_kind(
        table,
        NONE_HIDDEN,
        Chart {
            aggregate: Some(Aggregate::Ratio),
            ..bars
        },
        ChartKind::Bar,
    );
    assert_eq!(ratio.title(), "Pay per Age by Team");
}

#[test]
fn a_channel_refuses_a_kind_it_cannot_show() {
    let table = test_table();
    assert_eq!(
        assign(
            table,
            opening_chart(table, NONE_HIDDEN),
            Channel::Size,
            Some("Team".into())
        )
        .size,
        None
    );
    assert_eq!(
        assign(
            table,
            opening_chart(table, NONE_HIDDEN),
            Channel::X,
            Some("Name".into())
        )
        .x
        .as_deref(),
        Some("Age")
    );
}

#[test]
fn no_chart_is_filled_in_with_a_hidden_column() {
    let (table, hidden) = (test_table(), &Hidden::from(["Age".into()]));
    let lacking_y = Chart {
        x: Some("Pay".into()),
        ..Chart::default()
    };
    assert!(
        as_kind(table, NONE_HIDDEN, lacking_y.clone(), ChartKind::Scatter)
            .columns()
            .any(|name| name == "Age")
    );
    let first = as_kind(table, hidden, lacking_y, ChartKind::Scatter);
    let view = View {
        first,
        ..View::default()
    };
    for chart in [next_chart(table, hidden, &view), view.first] {
        assert!(
            chart.columns().all(|name| name != "Age"),
            "{}",
            chart.title()
        );
    }
}

#[test]
fn narrow_tables_open_on_what_they_allow() {
    let opening = |columns: &[usize]| {
        let table = Table::new(
            columns
                .iter()
                .map(|&at| test_table().columns()[at].clone())
                .collect(),
            None,
        )
        .unwrap();
        (
            opening_chart(&table, NONE_HIDDEN).chart,
            kinds(&table).count(),
        )
    };
    assert_eq!(
        [opening(&[0]), opening(&[1]), opening(&[0, 2])],
        [
            (ChartKind::Table, 3),
            (ChartKind::Bar, 4),
            (ChartKind::Histogram, 8)
        ]
    );
}
