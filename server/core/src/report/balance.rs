//! The report's card for one attribute: the team's attention over its target.

use maud::{Markup, html};
use sightline_shared::awareness::{AttributeBalance, Verdict};
use sightline_shared::bins::Bins;
use sightline_shared::figures::percent;
use sightline_shared::settings::Target;
use sightline_shared::wording::{self, Voice};

use super::Contents;

pub fn card(contents: &Contents, attribute: &AttributeBalance) -> Markup {
    let column = contents.table.column(attribute.column);
    let (bins, target) = (
        Bins::for_card(column),
        contents
            .settings
            .targets
            .get(&column.name)
            .cloned()
            .unwrap_or_default(),
    );
    let total = attribute
        .attention
        .iter()
        .sum::<f32>()
        .max(f32::MIN_POSITIVE);
    let shares: Vec<(f32, f32)> = attribute
        .attention
        .iter()
        .map(|weight| weight / total)
        .zip(attribute.target.iter().copied())
        .collect();
    let greatest = shares
        .iter()
        .map(|(got, wanted)| got.max(*wanted))
        .fold(f32::MIN_POSITIVE, f32::max);
    let width = |share: f32| format!("{:.1}%", 100.0 * share / greatest);
    html! {
        article {
            h3 {
                (column.name)
                @if attribute.verdict == Verdict::Leaning {
                    span.flag { "Leaning" }
                } @else {
                    span.muted { " · " (attribute.verdict.name()) }
                }
            }
            p {
                (wording::sentence(column, attribute, &Voice::Team, target == Target::Proportional)) " "
                span.muted { (wording::meaning(attribute.verdict)) }
            }
            table.bins {
                thead { tr {
                    th { "Group" }
                    th { "Attention over target" }
                    th.figure { "Attention" }
                    th.figure { "Target" }
                } }
                tbody { @for (bin, &(got, wanted)) in shares.iter().enumerate() { tr {
                    th scope="row" { (bins.label(column, bin)) }
                    td { svg aria-hidden="true" {
                        rect.target width=(width(wanted)) height="14" {}
                        rect.attention y="4" width=(width(got)) height="6" {}
                    } }
                    td.figure { (percent(got.into())) }
                    td.figure { (percent(wanted.into())) }
                } } }
            }
        }
    }
}
