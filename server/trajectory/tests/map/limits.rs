//! Large tables, selections that do not fit, and stopping.

use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, Values};

use super::generated::{LAYOUTS, class, table};
use super::*;

#[test]
fn on_a_large_table_small_selections_are_exact_and_large_ones_are_close() {
    const ROWS: usize = 300_000;
    let column = Column::new(
        "A",
        Values::Number((0..ROWS).map(|row| row as f64).collect()),
    );
    let range = |min, max| Predicate::between(&column, min, max);
    let first_third = RowSet::of(ROWS, (0..100_000).map(RowId));
    let selections = [
        range(10.0, 12.0),
        range(200_000.0, 200_002.0),
        Predicate::Any(vec![range(10.0, 12.0), selecting(&[7]).1]),
        range(0.0, 999.0),
        range(0.0, 99_999.0),
        Predicate::listing(&first_third),
        Predicate::Not(Box::new(selecting(&[7]).1)),
    ];
    let journeys = acting([selections.map(|selection| (None, selection)).to_vec()]);
    let map = drawn(
        &Table::new(vec![column], None).unwrap(),
        &journeys,
        Layout::Mds,
    );
    assert_eq!(map.curves[0].1, [0, 1, 2, 3, 4, 4, 5]);
    for (point, rows) in map.points.iter().zip([3.0, 3.0, 4.0, 1e3, 1e5, 3e5]) {
        assert!(
            (f64::from(point.selected) / rows - 1.0).abs() < 0.1,
            "{point:?}"
        );
    }
}

#[test]
fn what_the_table_lacks_selects_nothing() {
    let gone = (
        Some(generated::scatter("Gone", "B")),
        Predicate::Missing("Gone".into()),
    );
    let filter = filtering([generated::at_least("Gone", 1.0)]);
    let map = drawn(
        &table(10),
        &acting([vec![gone, filter, selecting(&[99])], vec![]]),
        Layout::Tsne,
    );
    assert_eq!(
        map.points
            .iter()
            .map(|point| point.selected)
            .collect::<Vec<_>>(),
        [0; 3]
    );
    assert_eq!(map.curves[1], (MemberId(1), vec![]));
    assert_on_the_map(&map);
}

#[test]
fn progress_ends_at_one_unless_it_is_cancelled_on_the_way() {
    let table = table(50);
    let spec = |layout| MapSpec {
        layout,
        weights: Weights::default(),
    };
    let progress = Progress::default();
    draw(
        &table,
        &class(&table, 2, 5),
        &spec(Layout::Mds),
        None,
        &progress,
    )
    .unwrap();
    assert_eq!(progress.fraction(), 1.0);

    let journeys = class(&table, 10, 3_000);
    for layout in LAYOUTS {
        let progress = Progress::default();
        std::thread::scope(|scope| {
            let drawing = scope.spawn(|| draw(&table, &journeys, &spec(layout), None, &progress));
            while progress.fraction() <= 0.1 && !drawing.is_finished() {
                std::thread::sleep(std::time::Duration::from_millis(1));
            }
            progress.cancel();
            assert!(drawing.join().unwrap().is_none());
        });
        assert!(progress.fraction() < 0.9, "{layout:?}");
    }
}
