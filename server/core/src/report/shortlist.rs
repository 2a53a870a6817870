//! The report's shortlist.

use maud::{Markup, html};
use sightline_shared::figures::counted;

use super::Contents;

pub fn section(contents: &Contents) -> Markup {
    let (table, review) = (contents.table, &contents.review);
    if review.shortlist().next().is_none() {
        return html! { p { "No row is shortlisted." } };
    }
    let ranked = review.ranking().into_iter().map(|(_, row)| row);
    let best_first = ranked
        .chain(review.rows.iter().filter(|row| row.scores.is_none()))
        .filter(|row| row.is_shortlisted);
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
    }
}
