//! A round's fairness figures for printing, in the record and in the report.

use maud::{Markup, html};
use sightline_shared::fairness::wording::{self, TOO_FEW, Words};
use sightline_shared::fairness::{AttributeRates, Fairness, Impact, Lean, MemberFigures};
use sightline_shared::figures::{count, listed, percent};
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::kind::Noun;
use sightline_shared::round::Round;

const MOST_LISTED: usize = 100;

pub struct Printer<'a> {
    pub figures: &'a Fairness,
    pub rounds: &'a [Round],
    pub noun: &'a Noun,
    pub member: &'a dyn Fn(MemberId) -> String,
    pub row: &'a dyn Fn(RowId) -> String,
}

impl Printer<'_> {
    fn words(&self) -> Words<'_> {
        Words {
            noun: self.noun,
            scale: self.rounds[self.figures.round.index()].form.total_scale(),
        }
    }

    pub fn section(&self) -> Markup {
        let (figures, words) = (self.figures, self.words());
        let findings = figures.findings(words, self.rounds);
        html! {
            @if let Some(withheld) = figures.withheld { p.muted { (withheld.reason()) } }
            @if figures.conflicts > 0 { p.muted { (words.conflicts(figures.conflicts)) } }
            @if findings.is_empty() && figures.withheld.is_none() { p { (wording::NO_ALARM) } }
            @for finding in &findings { div.finding {
                p {
                    span.flag { (finding.stage.name()) } " "
                    @if let Some(member) = finding.member { strong { bdi { ((self.member)(member)) } ". " } }
                    (finding.sentence)
                }
                p.muted { (finding.detail) }
            } }
            @if figures.withheld.is_none() { (self.attention()) }
            (self.judgement())
            @for impact in &figures.outcomes { (self.outcome(impact)) }
            @if !figures.outcomes.is_empty() { p.muted { (wording::FOUR_FIFTHS) } }
        }
    }

    fn attention(&self) -> Markup {
        let attention = &self.figures.attention;
        let list = |title, items: Vec<String>| {
            html! { @if !items.is_empty() { p {
                (title) (items[..items.len().min(MOST_LISTED)].join("; "))
                @if items.len() > MOST_LISTED { "; and " (count(items.len() - MOST_LISTED)) " more" } "."
            } } }
        };
        let glances = attention.glances.iter().map(|of| {
            let reader = of
                .member
                .map(|member| format!("{}, ", (self.member)(member)));
            format!(
                "{} ({}{})",
                (self.row)(of.row),
                reader.unwrap_or_default(),
                wording::duration(of.seconds)
            )
        });
        html! {
            h4 { "Attention" }
            p { (wording::reading_time(attention)) @if attention.is_dealt { " " (wording::DEALT) } }
            (list("Scored after a glance: ", glances.collect()))
            (list("Opened by nobody: ", attention.unopened.iter().map(|of| format!("{} ({})", of.name, (self.row)(of.row))).collect()))
        }
    }

    fn judgement(&self) -> Markup {
        let (
            Fairness {
                judgement,
                members,
                attributes,
                ..
            },
            words,
        ) = (self.figures, self.words());
        let mut members =
            Vec::from_iter(members.iter().filter(|_| self.figures.withheld.is_none()));
        members.sort_by_cached_key(|of| (self.member)(of.member).to_lowercase());
        html! {
            @if !judgement.agreement.is_empty() || !judgement.gaps.is_empty() { h4 { "Judgement" } }
            @for (name, agreement) in &judgement.agreement { p { strong { (name) ". " } (words.agreement(*agreement)) } }
            @if self.figures.round.index() > 0 && !judgement.agreement.is_empty() { p.muted { (wording::SHORTLIST) } }
            @if !members.is_empty() {
                table.readers {
                    thead { tr { th { "Member" } th.figure { "Reviews" } th.figure { "Time" } th { "Harshness" } th { "Scores" } th { "Scoring lean" } th { "Time lean" } } }
                    tbody { @for member in members { (self.member_line(member)) } }
                }
                p.muted { @if !attributes.is_empty() { "Members were compared on " (listed(attributes, "and")) ". " } (wording::LEAN_LIMITS) }
            }
            @for (name, gaps) in &judgement.gaps { table.rates {
                thead { tr { th { strong { (name) } } th.figure { "Scored" } th.figure { "Mean" } th { "Gap to the rest" } } }
                tbody { @for of in gaps { tr {
                    th scope="row" { (of.group) } td.figure { (count(of.rows)) } td.figure { (words.points(of.mean)) } td { (words.gap(of)) }
                } } }
            } }
            @if !judgement.gaps.is_empty() { p.muted { (wording::GAP_LIMITS) } }
        }
    }

    fn member_line(&self, of: &MemberFigures) -> Markup {
        let verdict = |leans: Vec<&Lean>| {
            let marked = Vec::from_iter(
                leans
                    .iter()
                    .filter(|lean| lean.is_marked)
                    .map(|lean| &lean.attribute),
            );
            html! { @if leans.is_empty() { span.muted { (TOO_FEW) } } @else if marked.is_empty() { span.muted { "None found" } } @else { strong { (listed(&marked, "and")) } } }
        };
        html! { tr {
            th scope="row" { bdi { ((self.member)(of.member)) } }
            td.figure { (count(of.reviews)) }
            td.figure { (of.median_seconds.map_or("–".to_owned(), wording::duration)) }
            td { (self.words().harshness(of)) }
            td { (self.words().use_of_scale(of)) }
            td { (verdict(of.leans.iter().chain(&of.drift).collect())) }
            td { (verdict(of.time_leans.iter().collect())) }
        } }
    }

    fn outcome(&self, impact: &Impact) -> Markup {
        html! {
            h4 { "Outcome: " (wording::rounds(impact, self.rounds)) }
            p { (self.words().selection(impact)) }
            @for of in impact.attributes.iter().chain(&impact.pairs) { (rates(of)) }
        }
    }
}

fn rates(of: &AttributeRates) -> Markup {
    html! { table.rates {
        thead { tr { th { strong { (of.name) } } @for name in ["Pool", "Selected", "Rate", "Ratio"] { th.figure { (name) } } td {} } }
        tbody {
            @for group in &of.groups { tr {
                th scope="row" { (group.name) }
                td.figure { (count(group.pool)) } td.figure { (count(group.selected)) } td.figure { (percent(group.rate())) }
                td.figure { (wording::ratio(group)) }
                td { span.flag[group.flagged].muted[!group.flagged] { (wording::rate_verdict(group)) } }
            } }
            @if of.missing > 0 { tr.muted {
                th scope="row" { "No value" } td.figure { (count(of.missing)) } td.figure { (count(of.missing_selected)) } td colspan="3" {}
            } }
        }
    } }
}
