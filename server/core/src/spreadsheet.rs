//! Rows and reviews as CSV files in which no cell can run as a formula.

use sightline_shared::figures::hours_minutes_seconds;
use sightline_shared::form::ItemKind;
use sightline_shared::ids::{ItemId, RowId};
use sightline_shared::review::{Review, RowReviews};
use sightline_shared::row_set::RowSet;
use sightline_shared::spreadsheet::guarded;
use sightline_shared::table::{Column, Kind, Table};

use crate::permissions::Permissions;
use crate::state::{RoundState, Workspace};

pub const MEDIA_TYPE: &str = "text/csv; charset=utf-8";

fn cell(column: &Column, row: RowId) -> String {
    let cell = match column.numbers().map(|values| values[row.index()]) {
        Some(seconds)
            if column.kind() == Kind::Duration
                && !column.details.is_time_of_day
                && !seconds.is_nan() =>
        {
            hours_minutes_seconds(seconds)
        }
        _ => column.plain_cell(row).unwrap_or_default(),
    };
    // A negative duration such as -1:30 is no number to a spreadsheet, which would try to calculate it.
    if matches!(column.kind(), Kind::Number | Kind::Date) {
        cell
    } else {
        guarded(&cell)
    }
}

fn yes_or_no(is: bool) -> String {
    if is { "yes" } else { "no" }.to_owned()
}

/// The lines' cells must have been guarded already.
pub(crate) fn write<'a>(
    headers: impl IntoIterator<Item = &'a str>,
    lines: impl IntoIterator<Item = Vec<String>>,
) -> csv::Result<Vec<u8>> {
    // The byte-order mark is how Excel knows that the file is UTF-8.
    let mut writer = csv::Writer::from_writer("\u{feff}".as_bytes().to_vec());
    writer.write_record(headers.into_iter().map(guarded))?;
    lines
        .into_iter()
        .try_for_each(|line| writer.write_record(line))?;
    writer
        .into_inner()
        .map_err(|error| error.into_error().into())
}

fn headers(table: &Table) -> impl Iterator<Item = &str> {
    table.columns().iter().map(|column| column.name.as_str())
}

fn cells(table: &Table, row: RowId) -> impl Iterator<Item = String> {
    table.columns().iter().map(move |column| cell(column, row))
}

pub fn rows(table: &Table, rows: &RowSet) -> csv::Result<Vec<u8>> {
    write(
        headers(table),
        rows.iter().map(|row| cells(table, row).collect()),
    )
}

/// Writes the rows that have a review or a decision, the shortlist first. Once the round has
/// decisions, two more columns at the end have them and their reasons. Adjusted scores follow those.
pub(crate) fn shortlist(
    workspace: &Workspace,
    by: Permissions,
    state: &RoundState,
) -> csv::Result<Vec<u8>> {
    let (table, mut rows) = (
        &workspace.projection(by.visibility).table,
        workspace.review_summary(by, state).rows,
    );
    rows.sort_by_key(|row| !row.is_shortlisted);
    // Numbers are how the page knows rows that it has no name for.
    let is_numbered = workspace.blind.is_some() || table.label_column().is_none();
    let is_decided = rows.iter().any(|row| row.decision.is_some());
    let adjusted = |row: &RowReviews| row.scores.as_ref()?.adjusted;
    let is_adjusted = rows.iter().any(|row| adjusted(row).is_some());
    let lines = rows.into_iter().map(|row| {
        let figures = adjusted(&row).map_or([None; 4], |of| {
            [
                Some(of.score.value),
                Some(of.score.low),
                Some(of.score.high),
                of.chance,
            ]
        });
        let shown = workspace.shown_reviews(by, state, row.row);
        let reviews = shown.reviews.iter().map(|(member, review)| {
            format!(
                "{}: {}",
                workspace.labelled_name(*member),
                state.round.form.describe(review)
            )
        });
        let scores = row.scores.map(|of| {
            [
                format!("{:.2}", of.mean),
                of.count.to_string(),
                yes_or_no(of.is_disputed),
            ]
        });
        let decision = shown
            .decision
            .as_ref()
            .map(|of| [guarded(&of.name), guarded(&of.reason)]);
        let mut line = Vec::from_iter(is_numbered.then(|| (row.row.0 + 1).to_string()));
        line.push(yes_or_no(row.is_shortlisted));
        line.extend(scores.unwrap_or_default());
        line.push(guarded(&Vec::from_iter(reviews).join("\n")));
        line.extend(cells(table, row.row));
        line.extend(
            decision
                .unwrap_or_default()
                .into_iter()
                .filter(|_| is_decided),
        );
        let figures = figures.map(|figure| {
            figure
                .map(|figure| format!("{figure:.2}"))
                .unwrap_or_default()
        });
        line.extend(figures.into_iter().filter(|_| is_adjusted));
        line
    });
    let first = [
        "Shortlisted",
        "Mean rating",
        "Ratings",
        "Raters disagree",
        "Ratings and comments",
    ];
    let last = ["Decision", "Reason"].into_iter().filter(|_| is_decided);
    write(
        is_numbered
            .then_some("Row")
            .into_iter()
            .chain(first)
            .chain(headers(table))
            .chain(last)
            .chain(
                [
                    "Adjusted",
                    "Adjusted, low",
                    "Adjusted, high",
                    "Chance above the cut",
                ]
                .into_iter()
                .filter(|_| is_adjusted),
            ),
        lines,
    )
}

/// Writes the reviews that someone may read, one to a line, in the form in which they are imported.
pub(crate) fn reviews(
    workspace: &Workspace,
    by: Permissions,
    state: &RoundState,
) -> csv::Result<Vec<u8>> {
    let (table, form) = (
        &workspace.projection(by.visibility).table,
        &state.round.form,
    );
    let rows = workspace
        .review_summary(by, state)
        .rows
        .into_iter()
        .map(|row| row.row);
    let reviews = rows.flat_map(|row| {
        workspace
            .shown_reviews(by, state, row)
            .reviews
            .into_iter()
            .map(move |(member, review)| (row, member, review))
    });
    let reviews = Vec::from_iter(reviews);

    type Cell<'a> = Box<dyn Fn(&Review) -> String + 'a>;
    let text =
        |item: ItemId| -> Cell { Box::new(move |review| guarded(&review.part(item).comment)) };
    let mut columns: Vec<(String, Cell)> = Vec::new();
    for item in &form.items {
        let value: Cell = match item.kind {
            ItemKind::Text => text(item.id),
            ItemKind::Criterion(_) => Box::new(|review| {
                item.score(review)
                    .map(|score| score.to_string())
                    .unwrap_or_default()
            }),
            _ => Box::new(|review| {
                guarded(
                    &review
                        .part(item.id)
                        .rating
                        .and_then(|value| item.show(value))
                        .unwrap_or_default(),
                )
            }),
        };
        columns.push((item.name.clone(), value));
        let has_comments = reviews
            .iter()
            .any(|of| !of.2.part(item.id).comment.is_empty());
        if has_comments && item.id != ItemId::OVERALL && item.kind != ItemKind::Text {
            columns.push((format!("{} comment", item.name), text(item.id)));
        }
    }
    columns.push(("comment".to_owned(), text(ItemId::OVERALL)));
    columns.push((
        "recommended".to_owned(),
        Box::new(|review| yes_or_no(review.overall().picked)),
    ));
    let is_free = |name: &str| {
        !["row", "member", "seconds"]
            .into_iter()
            .chain(columns.iter().map(|of| &*of.0))
            .any(|taken| taken.eq_ignore_ascii_case(name))
    };
    let label = table.label_column().map(|label| table.column(label));
    let identifier = table
        .identifier()
        .filter(|id| label.is_none_or(|label| label.name != id.name));
    let naming = Vec::from_iter(
        label
            .into_iter()
            .chain(identifier)
            .filter(|column| is_free(&column.name)),
    );

    let lines = reviews.iter().map(|(row, member, review)| {
        let name = workspace.member(*member).map(|of| match of.origin {
            sightline_shared::protocol::Origin::Simulated => of.origin.labelled(&of.name),
            _ => of.name.clone(),
        });
        let mut line = vec![row.0.to_string(), guarded(&name.unwrap_or_default())];
        line.extend(columns.iter().map(|(_, cell)| cell(review)));
        line.push(
            workspace
                .reading_seconds(by, state, *row, *member)
                .filter(|_| {
                    workspace
                        .in_round(by, state)
                        .sees_figures(&workspace.record.privacy, *member)
                })
                .map(|seconds| seconds.to_string())
                .unwrap_or_default(),
        );
        line.extend(naming.iter().map(|column| cell(column, *row)));
        line
    });
    let headers = ["row", "member"]
        .into_iter()
        .chain(columns.iter().map(|of| &*of.0))
        .chain(["seconds"]);
    write(
        headers.chain(naming.iter().map(|column| &*column.name)),
        lines,
    )
}

#[cfg(test)]
mod tests {
    use sightline_shared::table::{Choices, Values};

    use sightline_shared::spreadsheet::without_guards;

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
    }

    #[test]
    fn durations_and_options_are_written_as_people_read_them_and_guarded() {
        let mut choices = Choices::new(vec!["Bus".into(), "=Bike".into()]);
        choices.push([0, 1]);
        choices.push([]);
        let columns = vec![
            Column::new("Travel", Values::Choices(choices)),
            Column::new("Lap", Values::Duration(vec![3725.0, -3725.0])),
        ];
        let table = Table::new(columns, None).unwrap();
        assert_eq!(
            String::from_utf8(rows(&table, &RowSet::all(2)).unwrap()).unwrap(),
            "\u{feff}Travel,Lap\nBus;' =Bike,1:02:05\n,'-1:02:05\n"
        );
    }

    #[test]
    fn nor_can_what_follows_a_semicolon_or_a_line_break_or_begins_with_a_full_width_sign() {
        for (text, safe) in [
            ("fine;=cmd()", "fine;'=cmd()"),
            ("a\r\n @b; \"+c", "a\r\n' @b;' \"+c"),
            ("\u{3000}＝1", "'\u{3000}＝1"),
            ("it's 3-1; 'good'", "it's 3-1; 'good'"),
        ] {
            assert_eq!(
                (guarded(text), without_guards(safe)),
                (safe.to_owned(), text.to_owned())
            );
        }
    }
}
