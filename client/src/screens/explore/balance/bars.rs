//! A balance card's small charts: attention against the target, and the gap between them over time.

use leptos::prelude::*;
use sightline_shared::awareness::{AttributeBalance, CoursePoint};
use sightline_shared::bins::Bins;
use sightline_shared::figures::{self, percent};
use sightline_shared::table::Column;

use crate::widgets::{css_share, svg_points};
use sightline_shared::wording::Voice;

/// One bin's target, and the member's and the team's attention on it.
#[derive(Clone, Debug, PartialEq)]
pub struct Bar {
    label: String,
    target: f64,
    own: f64,
    team: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bars {
    bars: Vec<Bar>,
    greatest: f64,
    raw: bool,
    has_team: bool,
}

impl Bars {
    /// `described` is the member's or the team's balance, whichever the card describes. With `raw`,
    /// its target is scaled to its number of interactions, so that the two stay comparable.
    pub fn new(
        column: &Column,
        bins: &Bins,
        [own, described]: [&AttributeBalance; 2],
        team: Option<&AttributeBalance>,
        raw: bool,
    ) -> Self {
        let total = |attribute: &AttributeBalance| {
            attribute
                .attention
                .iter()
                .copied()
                .map(f64::from)
                .sum::<f64>()
        };
        let at = |values: &[f32], bin: usize| values.get(bin).copied().map_or(0.0, f64::from);
        let attention = |attribute: &AttributeBalance, bin| {
            at(&attribute.attention, bin)
                / if raw {
                    1.0
                } else {
                    total(attribute).max(f64::MIN_POSITIVE)
                }
        };
        let bar = |bin| Bar {
            label: bins.label(column, bin),
            target: at(&described.target, bin) * if raw { total(described) } else { 1.0 },
            own: attention(own, bin),
            team: team.map_or(0.0, |team| attention(team, bin)),
        };
        let bars: Vec<Bar> = (0..bins.count()).map(bar).collect();
        Self {
            greatest: bars
                .iter()
                .flat_map(|bar| [bar.target, bar.own, bar.team])
                .fold(0.0, f64::max),
            bars,
            raw,
            has_team: team.is_some(),
        }
    }

    fn figure(&self, value: f64) -> String {
        if self.raw {
            figures::number((value * 10.0).round() / 10.0)
        } else {
            percent(value)
        }
    }

    fn describe(&self, bar: &Bar) -> String {
        let team = if self.has_team {
            format!(", team {}", self.figure(bar.team))
        } else {
            String::new()
        };
        format!(
            "{}: member {}{team}, target {}",
            bar.label,
            self.figure(bar.own),
            self.figure(bar.target)
        )
    }

    /// Draws small vertical bars. A few categories are each labelled, and a scale is labelled at
    /// its ends.
    pub fn compact(&self, is_scale: bool) -> impl IntoView + use<> {
        const MAX_NAMED: usize = 5;
        let length = |value: f64| css_share(value / self.greatest);
        let columns = self.bars.iter().map(|bar| {
            view! {
                <span class="bin" title=self.describe(bar)>
                    <span class="series target" style:height=length(bar.target)></span>
                    <span class="series own" style:height=length(bar.own)></span>
                    {(bar.team > 0.0)
                        .then(|| view! { <span class="series team" style:bottom=length(bar.team)></span> })}
                </span>
            }
        });
        let description: String = self
            .bars
            .iter()
            .map(|bar| self.describe(bar) + ". ")
            .collect();
        let is_named = self.bars.len() <= MAX_NAMED;
        let ends = [self.bars.first(), self.bars.last()]
            .into_iter()
            .flatten()
            .filter(|_| is_scale);
        let labels: Vec<&Bar> = if is_named {
            self.bars.iter().collect()
        } else {
            ends.collect()
        };
        view! {
            <div class="glance" role="img" aria-label=format!("Attention over target. {description}")>
                {columns.collect_view()}
            </div>
            <div class="glance-labels" class:ends=!is_named aria-hidden="true">
                {labels.into_iter().map(|bar| view! { <span>{bar.label.clone()}</span> }).collect_view()}
            </div>
        }
    }

    /// Draws a table with a row for each bin: its name, its bars and its figures.
    pub fn detailed(&self, voice: &Voice) -> impl IntoView + use<> {
        let for_team = *voice == Voice::Team;
        let heading = match voice {
            Voice::You => "You",
            Voice::Team => "Team",
            Voice::Visited(_) => "Them",
        };
        let length = |value: f64| css_share(value / self.greatest);
        let lines = self.bars.iter().map(|bar| {
            view! {
                <tr title=self.describe(bar)>
                    <th scope="row">{bar.label.clone()}</th>
                    <td>
                        <span class="bin lying">
                            <span class="series target" style:width=length(bar.target)></span>
                            <span class="series own" style:width=length(bar.own)></span>
                            {(bar.team > 0.0)
                                .then(|| {
                                    view! { <span class="series team" style:left=length(bar.team)></span> }
                                })}
                        </span>
                    </td>
                    <td class="figure">{self.figure(if for_team { bar.team } else { bar.own })}</td>
                    <td class="figure muted">{self.figure(bar.target)}</td>
                </tr>
            }
        });
        view! {
            <table class="bins">
                <thead>
                    <tr>
                        <td></td>
                        <td></td>
                        <th class="figure">{heading}</th>
                        <th class="figure">"Target"</th>
                    </tr>
                </thead>
                <tbody>{lines.collect_view()}</tbody>
            </table>
        }
    }
}

/// Plots the gap against the number of interactions, shaded where the verdict was a lean.
pub fn trend(points: &[CoursePoint]) -> Option<impl IntoView + use<>> {
    let [first, .., last] = points else {
        return None;
    };
    let span = (last.interactions - first.interactions).max(1) as f64;
    let greatest = points
        .iter()
        .map(|point| f64::from(point.distance))
        .fold(0.3, f64::max);
    let x = |point: &CoursePoint| 100.0 * (point.interactions - first.interactions) as f64 / span;
    let line = svg_points(
        points
            .iter()
            .map(|point| (x(point), 29.0 - 27.0 * f64::from(point.distance) / greatest)),
    );
    let leans = points
        .windows(2)
        .filter(|pair| pair[1].leaning)
        .map(|pair| view! { <rect x=x(&pair[0]) width=x(&pair[1]) - x(&pair[0]) height="30" /> });
    let change = format!(
        "Gap over time: from {} to {}",
        percent(first.distance.into()),
        percent(last.distance.into())
    );
    let shaded = points[1..]
        .iter()
        .any(|point| point.leaning)
        .then_some(", shaded where it leaned");
    Some(view! {
        <figure class="course">
            <svg viewBox="0 0 100 30" preserveAspectRatio="none" aria-hidden="true">
                {leans.collect_view()}
                <polyline points=line />
            </svg>
            <figcaption>{change} {shaded}</figcaption>
        </figure>
    })
}
