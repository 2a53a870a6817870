//! Choosing an attribute's target: to try out alone, or as the facilitator for the team.

use leptos::prelude::*;
use sightline_shared::bins::{Bins, CARD_BINS};
use sightline_shared::curve;
use sightline_shared::ids::ColumnId;
use sightline_shared::protocol::ToServer;
use sightline_shared::settings::Target;
use sightline_shared::table::Column;

use super::sketch::Sketch;
use crate::state::{Requests, SettingsStore, Workspace, use_store};
use crate::widgets::{Dialog, segmented};

/// The tallest bar starts here, so that there is room to drag it up.
const HEADROOM: f64 = 0.7;

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Proportional,
    Equal,
    Custom,
}

fn shape(target: &Target) -> Shape {
    match target {
        Target::Proportional => Shape::Proportional,
        Target::Equal => Shape::Equal,
        Target::Categories(_) | Target::Curve(_) => Shape::Custom,
    }
}

const SHAPES: [(Shape, &str); 3] = [
    (Shape::Proportional, "Proportional"),
    (Shape::Equal, "Equal"),
    (Shape::Custom, "Custom"),
];

pub fn target_name(target: &Target) -> &'static str {
    SHAPES[shape(target) as usize].1
}

/// A column's bins, and the translation between their heights and targets.
struct TargetBins {
    column: &'static Column,
    bins: Bins,
    rows: Vec<u32>,
}

impl TargetBins {
    fn centre(&self, bin: usize) -> f64 {
        self.bins.centre(bin).unwrap_or_default()
    }

    /// Each bin's share of what the target asks for.
    fn shares(&self, target: &Target) -> Vec<f64> {
        let points = match target {
            Target::Curve(points) => curve::aligned(points, self.column),
            _ => Vec::new(),
        };
        let height = |bin: usize| match target {
            Target::Proportional => self.rows[bin].into(),
            Target::Equal => self.bins.categories(self.column, bin).len().max(1) as f64,
            Target::Categories(weights) => self
                .bins
                .categories(self.column, bin)
                .iter()
                .filter_map(|label| weights.get(*label))
                .sum(),
            Target::Curve(_) => curve::height(&points, self.centre(bin)),
        };
        let heights: Vec<f64> = (0..self.bins.count()).map(height).collect();
        let whole = heights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        heights.iter().map(|height| height / whole).collect()
    }

    /// Returns the bars' heights for a target, scaled so that the rows' own distribution fits too.
    fn heights(&self, target: &Target) -> Vec<f64> {
        let (shares, rows) = (self.shares(target), self.shares(&Target::Proportional));
        let tallest = shares
            .iter()
            .chain(&rows)
            .copied()
            .fold(f64::MIN_POSITIVE, f64::max);
        shares
            .iter()
            .map(|share| HEADROOM * share / tallest)
            .collect()
    }

    /// Turns heights into a target. Categories that share a bar split its weight by their numbers
    /// of rows.
    fn custom(&self, heights: &[f64]) -> Target {
        let Some(categories) = self.column.categories() else {
            return Target::Curve(
                heights
                    .iter()
                    .enumerate()
                    .map(|(bin, &height)| (self.centre(bin), height))
                    .collect(),
            );
        };
        let counts: std::collections::HashMap<&str, usize> = categories
            .labels
            .iter()
            .map(String::as_str)
            .zip(categories.counts())
            .collect();
        let weights = heights.iter().enumerate().flat_map(|(bin, height)| {
            let labels = self.bins.categories(self.column, bin);
            let rows = labels
                .iter()
                .map(|label| counts[label])
                .sum::<usize>()
                .max(1) as f64;
            labels
                .into_iter()
                .map(|label| (label.to_owned(), height * counts[label] as f64 / rows))
                .collect::<Vec<_>>()
        });
        Target::Categories(weights.collect())
    }
}

#[component]
pub fn TargetDialog(id: ColumnId, #[prop(into)] on_close: Callback<()>) -> impl IntoView {
    let workspace = use_store::<Workspace>();
    let requests = use_store::<Requests>();
    let settings = use_store::<SettingsStore>();
    let column = workspace.table().column(id);
    let name = &column.name;
    let bins = if column.kind().is_continuous() {
        curve::bins(column)
    } else {
        workspace.card_bins(id).clone()
    };
    // A few values are dragged one by one, as categories are.
    let is_curve = column.kind().is_continuous()
        && !matches!(&bins, Bins::Values(values) if values.len() <= CARD_BINS);
    let pool = settings.pool().get_untracked();
    let labels: Vec<String> = (0..bins.count())
        .map(|bin| bins.label(column, bin))
        .collect();
    let target_bins = TargetBins {
        column,
        rows: bins.tally(column, pool.iter()),
        bins,
    };

    let tried = untrack(|| settings.preferences().targets.get(name).cloned());
    let was_trying = tried.is_some();
    let start = tried
        .or_else(|| untrack(|| settings.team().targets.get(name).cloned()))
        .unwrap_or_default();
    let chosen = RwSignal::new(shape(&start));
    let heights = RwSignal::new(target_bins.heights(&start));
    let backdrop = target_bins.shares(&Target::Proportional);
    let target_bins = StoredValue::new(target_bins);
    let target = move || match chosen.get() {
        Shape::Proportional => Target::Proportional,
        Shape::Equal => Target::Equal,
        Shape::Custom => target_bins.read_value().custom(&heights.read()),
    };
    let choose = move |shape| {
        chosen.set(shape);
        if shape != Shape::Custom {
            heights.set(target_bins.read_value().heights(&target()));
        }
    };
    let try_out = move |target: Option<Target>| {
        let mut targets = settings.preferences().targets.clone();
        match target {
            Some(target) => targets.insert(name.clone(), target),
            None => targets.remove(name),
        };
        requests.send(ToServer::TryTargets(targets));
        on_close.run(());
    };
    let set_for_team = move |_| {
        let mut settings = settings.team().clone();
        settings.targets.insert(name.clone(), target());
        requests.send(ToServer::Configure(settings));
        try_out(None);
    };
    let meaning = move || match (chosen.get(), is_curve) {
        (Shape::Proportional, _) => {
            "Every row deserves the same attention, so larger groups get more."
        }
        (Shape::Equal, false) => "Every bar deserves the same attention, whatever its size.",
        (Shape::Equal, true) => "Every stretch of the scale deserves the same attention.",
        (Shape::Custom, false) => "Drag each bar to the share of attention that it should get.",
        (Shape::Custom, true) => "Sketch how attention should spread along the scale.",
    };
    let is_blank = move || heights.read().iter().all(|&height| height <= 0.0);
    view! {
        <Dialog title=format!("Target for {name}") on_close>
            {segmented("Kind of target", &SHAPES, move || chosen.get(), choose)}
            <p class="muted">{meaning} " Grey shows the rows as they are."</p>
            {(!labels.is_empty())
                .then(|| {
                    view! {
                        <Sketch labels backdrop heights is_curve on_draw=move || chosen.set(Shape::Custom) />
                    }
                })}
            <footer>
                {was_trying
                    .then(|| {
                        view! {
                            <button class="quiet" on:click=move |_| try_out(None)>
                                "Back to the team's target"
                            </button>
                        }
                    })}
                <button
                    class:primary=move || !workspace.is_facilitator()
                    disabled=is_blank
                    on:click=move |_| try_out(Some(target()))
                >
                    "Try it for myself"
                </button> <Show when=move || workspace.is_facilitator()>
                    <button class="primary" disabled=is_blank on:click=set_for_team>
                        "Set for the team"
                    </button>
                </Show>
            </footer>
        </Dialog>
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_custom_target_comes_back_as_it_was_drawn() {
        let column = Box::leak(Box::new(Column::of_labels(
            "c",
            &["a", "a", "a", "a", "b", "b", "b", "c"],
        )));
        let target_bins = TargetBins {
            column,
            bins: Bins::new(column, 2),
            rows: vec![4, 4],
        };
        let target = target_bins.custom(&[0.25, 0.5]);
        assert_eq!(
            target,
            Target::Categories(
                [("a".into(), 0.25), ("b".into(), 0.375), ("c".into(), 0.125)].into()
            )
        );
        assert_eq!(target_bins.heights(&target), [HEADROOM / 2.0, HEADROOM]);
        assert_eq!(
            [0.0, 1.5, 9.0].map(|value| curve::height(&[(1.0, 2.0), (2.0, 4.0)], value)),
            [2.0, 3.0, 4.0]
        );
    }
}
