//! Every kind of chart, linked charts, filters, traces and export.

use fantoccini::key::Key;

use crate::fixture::{CLUSTERS, Fixture};

#[test]
fn each_kind_draws_and_a_bars_rows_are_listed_and_share_one_interaction() {
    let fixture = Fixture::new();
    let ana = fixture.member("Ana");
    for (kind, title) in [
        ("Strip", "Income"),
        ("Histogram", "Rows by Income"),
        ("Dot plot", "Income"),
        ("Heat map", "Rows by Income and Amount"),
        ("Line", "Mean Amount by Income"),
        ("Table", "150 rows"),
        ("Scatter", "Amount against Income"),
        ("Bar", "Rows by Home"),
    ] {
        match kind {
            "Table" => {
                ana.choose("Chart", kind);
                ana.sees(".lines .line", "Simulated loan 0");
            }
            _ => ana.sees_redraw(|| ana.choose("Chart", kind)),
        }
        ana.sees(".chart-head h2", title);
    }
    ana.choose("Chart", "Box plot");
    assert_eq!(
        ana.texts("select[aria-label=X] option"),
        ["Income", "Amount", "Age", "Filed"]
    );
    ana.choose("Chart", "Bar");
    ana.choose("Y", "Age");
    ana.choose("Aggregate", "Maximum");
    ana.sees(".chart-head", "144 rows · 6 left out, with no Age");

    ana.point_at(ana.on_chart((0.52, 0.6)));
    ana.sees(".tooltip", "Maximum Age: 62, of 48 rows");
    ana.sees(".details", "Home: Own48 rows");
    fixture.reports("Ana", "interactions", 1);
    fixture.reports("Ana", "rows_seen", 0);
    ana.point_at(ana.within(".details .lines .line", "Simulated loan 0", (0.1, 0.5)));
    fixture.reports("Ana", "rows_seen", 1);

    ana.click("button", "Save as an image");
    assert!(
        ana.downloaded("Maximum Age by Home.png")
            .starts_with(b"\x89PNG")
    );
}

#[test]
fn filters_take_typed_bounds_categories_missing_values_and_text() {
    let fixture = Fixture::new();
    let ana = fixture.member("Ana");
    ana.click("button", "Filter by Income");
    ana.type_in(
        "input[aria-label='Least Income']",
        &format!("{}a{}45{}", Key::Control, Key::Null, Key::Enter),
    );
    ana.sees(".chart-head .caption", "100 rows");
    ana.click("button", "Filter by Home");
    ana.click(".filter button", "None");
    ana.sees(".stage", "No rows to show");
    ana.click(".categories label", "Own");
    ana.sees(".passing", "33 of 150");
    ana.click("button", "Clear all");

    ana.click("button", "Filter by Age");
    ana.choose("Rows with no Age", "Only the 6 with no value");
    ana.sees(".passing", "6 of 150");
    ana.type_in("input[aria-label='Search rows']", "LOAN 12");
    ana.sees(".passing", "1 of 150");
}

#[test]
fn linked_charts_unite_or_intersect_and_the_keyboard_does_what_the_pointer_does() {
    let fixture = Fixture::new();
    let ana = fixture.member("Ana");
    ana.type_in(".attribute:nth-child(4) .attribute-name", "c");
    ana.sees(".legend", "Mortgage");
    ana.sees_redraw(|| ana.type_in(".stage canvas", "+"));
    ana.click("button", "Show everything");
    ana.type_in(".stage canvas", &format!("{}{}", Key::Left, Key::Enter));
    fixture.reports("Ana", "rows_seen", 1);

    ana.click("button", "Traces");
    ana.sees_redraw(|| ana.choose("Show", "My attention"));
    ana.sees_redraw(|| ana.click("button", "Orange"));
    ana.sees_redraw(|| ana.choose("Show", "Off"));
    ana.choose("Colour", "None");

    let (x, y) = CLUSTERS[1];
    ana.drag(&[
        ana.on_chart((x - 0.15, 0.01)),
        ana.on_chart((x + 0.15, y + 0.2)),
    ]);
    ana.sees(".details h2", "50 rows selected");
    ana.click(".encodings button", "Chart");
    ana.drag(&[ana.within(".chart:nth-child(2) canvas", "Rows by Home", (0.56, 0.6))]);
    ana.sees(".details h2", "83 rows selected");
    ana.choose("Combine the charts' selections", "in every chart");
    ana.sees(".details h2", "17 rows selected");
}
