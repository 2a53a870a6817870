//! Rows as CSV files in which no cell can run as a formula.

use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::review::ReviewSummary;
use sightline_shared::row_set::RowSet;
use sightline_shared::table::{Column, Table, Values};
use sightline_shared::{figures, wording};

pub const MEDIA_TYPE: &str = "text/csv; charset=utf-8";

pub fn rows(table: &Table, rows: &RowSet) -> csv::Result<Vec<u8>> {
    write(table, false, &[], rows.iter().map(|row| (row, Vec::new())))
}

/// The rows that have a review, the shortlist first.
pub(crate) fn review(
    table: &Table,
    is_blind_review: bool,
    review: &ReviewSummary,
    name: impl Fn(MemberId) -> String,
) -> csv::Result<Vec<u8>> {
    let mut reviewed: Vec<_> = review.rows.iter().collect();
    reviewed.sort_by_key(|row| !row.is_shortlisted);
    let yes = |is: bool| if is { "yes" } else { "no" }.to_owned();
    let lines = reviewed.into_iter().map(|row| {
        let reviews: Vec<_> = row
            .reviews
            .iter()
            .map(|(member, review)| format!("{}: {}", name(*member), wording::opinion(review)))
            .collect();
        let [mean, count, disagree] = row
            .ratings
            .map(|ratings| {
                [
                    format!("{:.2}", ratings.mean),
                    ratings.count.to_string(),
                    yes(ratings.disagree),
                ]
            })
            .unwrap_or_default();
        (
            row.row,
            vec![
                yes(row.is_shortlisted),
                mean,
                count,
                disagree,
                reviews.join("\n"),
            ],
        )
    });
    write(
        table,
        is_blind_review || table.label_column().is_none(),
        &[
            "Shortlisted",
            "Mean rating",
            "Ratings",
            "Raters disagree",
            "Ratings and comments",
        ],
        lines,
    )
}

/// Each row's own cells follow some others, which have these headers. Numbers are those by which the page
/// knows rows that it has no name for.
fn write(
    table: &Table,
    is_numbered: bool,
    headers: &[&str],
    lines: impl Iterator<Item = (RowId, Vec<String>)>,
) -> csv::Result<Vec<u8>> {
    // The byte-order mark is how Excel knows that the file is UTF-8.
    let mut writer = csv::Writer::from_writer("\u{feff}".as_bytes().to_vec());
    let headers = is_numbered
        .then_some("Row")
        .into_iter()
        .chain(headers.iter().copied())
        .chain(table.columns().iter().map(|column| column.name.as_str()));
    writer.write_record(headers.map(|header| inert(header.to_owned())))?;
    for (row, first) in lines {
        let first = is_numbered
            .then(|| (row.0 + 1).to_string())
            .into_iter()
            .chain(first.into_iter().map(inert));
        writer.write_record(first.chain(table.columns().iter().map(|column| cell(column, row))))?;
    }
    writer
        .into_inner()
        .map_err(|error| error.into_error().into())
}

fn cell(column: &Column, row: RowId) -> String {
    match &column.values {
        _ if column.is_missing(row) => String::new(),
        Values::Number(values) => values[row.index()].to_string(),
        Values::Date(values) => figures::iso(values[row.index()]),
        _ => inert(column.cell(row).unwrap_or_default()),
    }
}

fn inert(text: String) -> String {
    if text
        .trim_start_matches(' ')
        .starts_with(['=', '+', '-', '@', '\t', '\r'])
    {
        format!("'{text}")
    } else {
        text
    }
}

#[cfg(test)]
mod tests {
    use sightline_shared::review::{Review, RowReviews};

    use super::*;

    #[test]
    fn no_text_can_run_as_a_formula_and_numbers_stay_numbers() {
        let columns = vec![
            Column::of_labels("@Name", &["=1+1", "a,b"]),
            Column::new("Gain", Values::Number(vec![-0.5, 2.0])),
        ];
        let table = Table::new(columns, None).unwrap();
        assert_eq!(
            rows(&table, &RowSet::all(2)).unwrap(),
            "\u{feff}'@Name,Gain\n'=1+1,-0.5\n\"a,b\",2\n".as_bytes()
        );
        let reviews = vec![(
            MemberId(1),
            Review {
                comment: "fine".into(),
                ..Review::default()
            },
        )];
        let reviewed = ReviewSummary {
            rows: vec![RowReviews {
                row: RowId(0),
                reviews,
                ratings: None,
                is_shortlisted: true,
            }],
            ..ReviewSummary::default()
        };
        let csv = String::from_utf8(review(&table, false, &reviewed, |_| "=cmd()".into()).unwrap())
            .unwrap();
        assert_eq!(
            csv.lines().nth(1),
            Some("1,yes,,,,'=cmd(): “fine”,'=1+1,-0.5")
        );
    }
}
