//! The report's shortlist, and how it compares with the pool.

use maud::{Markup, html};
use sightline_shared::figures::{count, counted, percent};
use sightline_shared::review::{self, RowReviews};
use sightline_shared::row_set::RowSet;
use sightline_shared::{view, wording};

use super::Contents;

pub fn section(contents: &Contents, read: &RowSet) -> Markup {
    let (table, review) = (contents.table, &contents.review);
    let shortlist = RowSet::of(table.rows(), review.shortlist().map(|row| row.row));
    if shortlist.is_empty() {
        return html! { p { "No row is shortlisted." } };
    }
    let pool = view::passing(&contents.settings.pool)
        .rows(table)
        .unwrap_or_default();
    let mean = |row: &RowReviews| row.ratings.map_or(0.0, |ratings| ratings.mean);
    let mut best_first: Vec<_> = review.shortlist().collect();
    best_first.sort_by(|a, b| mean(b).total_cmp(&mean(a)));
    let mut read = read.clone();
    review
        .rows
        .iter()
        .filter(|row| row.ratings.is_some())
        .for_each(|row| _ = read.insert(row.row));
    let compared = |(_, column)| (column, review::funnels(column, &pool, &read, &shortlist));
    let attributes = Vec::from_iter(table.attributes().map(compared));
    html! {
        table {
            thead { tr { th { "Row" } th.figure { "Mean rating" } th { "Ratings and comments" } } }
            tbody { @for row in best_first { tr {
                th scope="row" { (table.row_name_among(row.row, &contents.privacy.hidden)) }
                td.figure { @if let Some(ratings) = row.ratings {
                    (format!("{:.1}", ratings.mean)) " from " (counted(ratings.count as usize, "rating"))
                    @if ratings.disagree { span.flag { "Disagree" } }
                } }
                td { @for (member, opinion) in &row.reviews {
                    div { (contents.name(*member)) ": " (wording::opinion(opinion)) }
                } }
            } } }
        }
        h2 { "Pool, read and shortlisted" }
        @if attributes.iter().flat_map(|(_, funnels)| funnels).any(|funnel| funnel.is_small) {
            p.muted { (wording::SMALL_NUMBERS) }
        }
        @for (column, funnels) in &attributes {
            article {
                h3 { (column.name) }
                table.funnel {
                    thead { tr {
                        th { "Group" }
                        @for name in ["Pool", "Read", "Shortlisted", "Rate", "Ratio"] { th.figure { (name) } }
                    } }
                    tbody { @for funnel in funnels { tr {
                        th scope="row" {
                            (funnel.label)
                            @if funnel.is_below_four_fifths() && !funnel.is_small { span.flag { "Below four-fifths" } }
                        }
                        @for rows in [funnel.pool, funnel.read, funnel.shortlisted] { td.figure { (count(rows as usize)) } }
                        td.figure { (percent(funnel.rate())) }
                        td.figure { (wording::ratio(funnel)) }
                    } } }
                }
            }
        }
    }
}
