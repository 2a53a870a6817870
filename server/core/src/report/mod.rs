//! The printable report: one HTML file that needs nothing else. Its template escapes all text.

mod balance;
mod fairness;
mod findings;
mod record;
mod shortlist;

use std::collections::BTreeMap;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use sightline_analysis::bias::{Lens, Tally, Usage};
use sightline_shared::awareness::{Balance, TeamPicture, Verdict, Who};
use sightline_shared::fairness::Fairness;
use sightline_shared::figures::{self, count, counted, percent};
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::insight::Insight;
use sightline_shared::kind::Noun;
use sightline_shared::privacy::{Others, Privacy};
use sightline_shared::review::ReviewSummary;
use sightline_shared::settings::Settings;
use sightline_shared::table::Table;
use sightline_shared::wording::{self, Voice};

pub use findings::FindingsPage;
pub(crate) use record::record;

/// What the reader of the report may see, beside the tally.
pub struct Contents<'a> {
    pub title: &'a str,
    pub is_simulated: bool,
    /// Unix time in milliseconds.
    pub made_at: i64,
    pub privacy: &'a Privacy,
    pub table: &'a Table,
    pub settings: &'a Settings,
    /// Everyone, labelled where simulated or imported.
    pub names: BTreeMap<MemberId, String>,
    /// Those whose own figures are given.
    pub shown: Vec<MemberId>,
    pub has_totals: bool,
    /// Each with its note.
    pub insights: Vec<(Insight, String)>,
    pub review: ReviewSummary,
    /// The reviews of each shortlisted row, in words.
    pub opinions: BTreeMap<RowId, Vec<(MemberId, String)>>,
    /// The current round's figures, once it has a score or a selection.
    pub fairness: Option<Fairness>,
    pub noun: Noun,
}

impl Contents<'_> {
    fn name(&self, member: MemberId) -> &str {
        self.names.get(&member).map_or("Someone", String::as_str)
    }
}

const WITHHELD: &str = "The team's totals are withheld: the independent phase is still on, or too few have taken part for them to give nobody away.";

pub fn html(contents: &Contents, tally: &mut Tally) -> String {
    let table = contents.table;
    let mut balance = |who| tally.balance(Lens::plain(who));
    let members: BTreeMap<MemberId, Balance> = contents
        .shown
        .iter()
        .map(|&member| (member, balance(Who::Member(member))))
        .collect();
    let team = contents
        .has_totals
        .then(|| balance(Who::Team))
        .map(|balance| (balance, tally.team_picture()));
    let usage = tally.usage();
    let hidden: Vec<_> = contents.privacy.hidden.iter().collect();
    let of_team = |section: &dyn Fn(&Balance, &TeamPicture) -> Markup| match &team {
        Some((balance, picture)) => section(balance, picture),
        None => html! { p { (WITHHELD) } },
    };
    let body = html! {
        p.muted {
            "Sightline report on " (counted(table.rows(), "row")) " and " (counted(table.columns().len(), "column"))
            ", made on " (figures::day(contents.made_at as f64)) " (UTC). "
            @if !hidden.is_empty() { "Hidden from members: " (figures::listed(&hidden, "and")) ". " }
            @if contents.privacy.independent { "The independent phase is still on. " }
            @if contents.is_simulated { strong { "The rows are simulated, and describe nobody." } }
        }
        h2 { "Who took part" }
        (participants(contents, &members, usage))
        h2 { "Shortlist" }
        (shortlist::section(contents))
        @if let Some(figures) = &contents.fairness {
            h2 { "Fairness" }
            (fairness::Printer {
                figures,
                rounds: &contents.review.rounds,
                noun: &contents.noun,
                member: &|member| contents.name(member).to_owned(),
                row: &|row| contents.noun.name(table, row, &contents.privacy.hidden),
            }.section())
        }
        h2 { "Coverage" }
        (of_team(&|_, picture| {
            let (charts, rows) = (charts(table, usage), coverage(contents, picture));
            if picture.works_in_charts() { html! { (charts) (rows) } } else { html! { (rows) (charts) } }
        }))
        h2 { "Balance" }
        (of_team(&|balance, _| html! {
            p { (wording::summary(table, balance, &Voice::Team)) }
            @for attribute in &balance.attributes { (balance::card(contents, attribute)) }
        }))
        h2 { "Blind spots" }
        (of_team(&|_, picture| blind_spots(picture)))
        h2 { "Findings" }
        (insights(contents))
        h2 { "Method" }
        (method())
    };
    page(contents.title, "report", body)
}

/// Wraps a body in a page that needs no other file. `kind` says what sort of page it is.
fn page(title: &str, kind: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) " · Sightline " (kind) }
                style { (PreEscaped(include_str!("report.css"))) }
            }
            body { main class=(kind) { h1 { (title) } (body) } }
        }
    };
    page.into_string()
}

fn participants(
    contents: &Contents,
    members: &BTreeMap<MemberId, Balance>,
    usage: &Usage,
) -> Markup {
    let mut everyone: Vec<_> = contents.names.iter().collect();
    everyone.sort_by_key(|(_, name)| name.to_lowercase());
    let leans = |balance: &Balance| {
        let leaning = balance
            .attributes
            .iter()
            .filter(|attribute| attribute.verdict == Verdict::Leaning);
        let names: Vec<_> = leaning
            .map(|attribute| &contents.table.column(attribute.column).name)
            .collect();
        if balance
            .attributes
            .iter()
            .any(|attribute| attribute.verdict == Verdict::Assigned)
        {
            "A queue chose their rows".to_owned()
        } else if names.is_empty() {
            "Nothing so far".to_owned()
        } else {
            figures::listed(&names, "and")
        }
    };
    html! {
        table {
            thead { tr {
                th { "Member" }
                th.figure { "Interactions" }
                th.figure { "Rows seen" }
                th.figure { "Pairs charted" }
                th { "Attention leans on" }
            } }
            tbody { @for (id, name) in everyone { tr {
                th scope="row" { (name) }
                @match members.get(id) {
                    Some(balance) => {
                        td.figure { (count(balance.interactions as usize)) }
                        td.figure { (count(balance.rows_seen as usize)) }
                        td.figure { (count(usage.count(Some(*id)).pairs)) }
                        td { (leans(balance)) }
                    }
                    None => td.muted colspan="4" { "Their own figures are not shown." }
                }
            } } }
        }
    }
}

fn coverage(contents: &Contents, picture: &TeamPicture) -> Markup {
    let [one, several, pool] = [
        picture.read_by_one,
        picture.read_by_several,
        picture.pool_rows,
    ]
    .map(|rows| rows as usize);
    let filters: Vec<String> = contents
        .settings
        .pool
        .iter()
        .map(|filter| filter.describe(contents.table))
        .collect();
    html! {
        p {
            "The team saw " strong { (percent((one + several) as f64 / pool.max(1) as f64)) }
            " of " (counted(pool, "row")) ". "
            (count(several)) " had several readers, " (count(one)) " had one, and "
            (count(pool.saturating_sub(one + several))) " had none."
        }
        @if !filters.is_empty() { p.muted { "Only a pool was measured: " (figures::listed(&filters, "and")) "." } }
    }
}

fn charts(table: &Table, usage: &Usage) -> Markup {
    const MOST_LISTED: usize = 12;
    let (made, charted) = (usage.count(None), usage.charted(None, Others::Totals));
    let untouched = Vec::from_iter(
        table
            .attributes()
            .filter(|&(id, _)| charted.get([id]).is_none())
            .map(|(_, column)| column.name.clone()),
    );
    let more =
        (untouched.len() > MOST_LISTED).then(|| counted(untouched.len() - MOST_LISTED, "other"));
    let untouched = Vec::from_iter(untouched.into_iter().take(MOST_LISTED).chain(more));
    html! {
        p {
            "The team charted " strong { (made.describe(table)) } ", and filtered down to " (counted(made.subgroups, "subgroup")) ". "
            @if !untouched.is_empty() { "Nobody charted " (figures::listed(&untouched, "or")) "." }
        }
    }
}

fn blind_spots(picture: &TeamPicture) -> Markup {
    html! {
        @if picture.blind_spots.is_empty() { p { "No group of rows was read far less than the rest." } }
        @for spot in &picture.blind_spots {
            p {
                strong { (spot.label) } ": "
                (count(spot.seen as usize)) " of " (counted(spot.rows as usize, "row"))
                " seen, where the team's pace would give " (format!("{:.0}", spot.expected)) "."
            }
        }
    }
}

fn insights(contents: &Contents) -> Markup {
    html! {
        @if contents.insights.is_empty() { p { "None to show." } }
        @for (insight, note) in &contents.insights {
            article {
                h3 { (insight.title) }
                p.muted {
                    "Saved by " (contents.name(insight.author))
                    @if insight.size > 0 { ". " (counted(insight.size as usize, "row")) ", " (insight.rule.method()) }
                }
                @if !note.is_empty() {
                    p.label { "Shared note, which others may have written in" }
                    p.note { (note) }
                }
            }
        }
    }
}

fn method() -> Markup {
    html! {
        p {
            "A row counts as seen when a member clicks it or pauses on it for 350 ms. A selection or a \
            bar shares one interaction among its rows. The measures follow Narechania et al., “Lumos”."
        }
        p {
            "Attention leans on an attribute only where chance does not explain its gap from the target, \
            allowing for revisits, for members who read the same rows, and for the number of attributes. \
            A lean says where attention went, not why. It is no finding about a person, and its absence \
            does not show that a decision was fair."
        }
    }
}
