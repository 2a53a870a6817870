//! The report's shortlist, and how it compares with the pool.

use maud::{Markup, html};
use sightline_shared::figures::{count, counted, percent};
use sightline_shared::funnel;
use sightline_shared::row_set::RowSet;
use sightline_shared::{view, wording};

use super::Contents;

pub fn section(contents: &Contents, read: &RowSet) -> Markup {
    let (table, review) = (contents.table, &contents.review);
    let shortlist = RowSet::of(table.rows(), review.shortlist().map(|row| row.row));
    if shortlist.is_empty() {
        return html! { p { "No row is shortlisted." } };
    }
    let pool = match &review.pool {
        Some(rows) => RowSet::of(table.rows(), rows.iter().copied()),
        None => view::passing(&contents.settings.pool)
            .rows(table)
            .unwrap_or_default(),
    };
    let ranked = review.ranking().into_iter().map(|(_, row)| row);
    let best_first = ranked
        .chain(review.rows.iter().filter(|row| row.scores.is_none()))
        .filter(|row| row.is_shortlisted);
    let mut read = read.clone();
    review
        .rows
        .iter()
        .filter(|row| row.scores.is_some())
        .for_each(|row| _ = read.insert(row.row));
    let compared = |(_, column)| (column, funnel::funnels(column, &pool, &read, &shortlist));
    let attributes = Vec::from_iter(table.attributes().map(compared));
    html! {
        table.shortlist {
            thead { tr { th { "Row" } th.figure { "Mean rating" } th { "Ratings and comments" } } }
            tbody { @for row in best_first { tr {
                th scope="row" { (contents.noun.name(table, row.row, &contents.privacy.hidden)) }
                td.figure { @if let Some(ratings) = &row.scores {
                    (format!("{:.1}", ratings.mean)) " from " (counted(ratings.count as usize, "rating"))
                    @if ratings.is_disputed { span.flag { "Disagree" } }
                } }
                td { @for (member, opinion) in contents.opinions.get(&row.row).into_iter().flatten() { div.note { (contents.name(*member)) ": " (opinion) } } }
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
