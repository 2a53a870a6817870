//! Small charts beside the states that were reached most often, so that the map can be read without pointing at it.

use std::cmp::Reverse;
use std::collections::HashSet;

use leptos::prelude::*;
use sightline_shared::claim::SavedView;
use sightline_shared::ids::NodeId;
use sightline_shared::map::{Map, PointIndex};

use super::drawing::Camera;
use crate::charts::Highlight;
use crate::model::{Point, Shared};
use crate::screens::saved_chart::first_chart;
use crate::state::{History, use_store};
use crate::widgets::css_px;

const MOST_LANDMARKS: usize = 6;
/// Only the most visited states are tried.
const MOST_TRIED: usize = 60;
const SIZE_PX: Point = (124.0, 92.0);
const GAP_PX: f64 = 9.0;

/// Returns the corner for a card beside a point: one at which it is on the stage, clear of the others, and covers fewest states.
fn corner(point: Point, stage: Point, taken: &[Point], states: &[Point]) -> Option<Point> {
    let sides = |at: f64, length: f64| [at + GAP_PX, at - GAP_PX - length];
    let corners = sides(point.0, SIZE_PX.0)
        .into_iter()
        .flat_map(|x| sides(point.1, SIZE_PX.1).map(|y| (x, y)));
    let covers = |(x, y): Point, (at_x, at_y): Point| {
        (x..x + SIZE_PX.0).contains(&at_x) && (y..y + SIZE_PX.1).contains(&at_y)
    };
    let is_free = |&(x, y): &Point| {
        (0.0..stage.0 - SIZE_PX.0).contains(&x)
            && (0.0..stage.1 - SIZE_PX.1).contains(&y)
            && taken
                .iter()
                .all(|other| (other.0 - x).abs() > SIZE_PX.0 || (other.1 - y).abs() > SIZE_PX.1)
    };
    corners.filter(is_free).min_by_key(|&corner| {
        states
            .iter()
            .filter(|&&state| covers(corner, state))
            .count()
    })
}

#[component]
pub fn Landmarks(
    map: Memo<Option<Shared<Map>>>,
    camera: Memo<Option<Camera>>,
    visible: Memo<Shared<HashSet<PointIndex>>>,
    size: Signal<Point>,
) -> impl IntoView {
    let history = use_store::<History>();
    let placed = Memo::new(move |_| {
        let (map, camera, graph) = (map.get()?, camera.get()?, untrack(|| history.graph()));
        let mut points = Vec::from_iter(
            visible
                .read()
                .iter()
                .filter_map(|&at| Some((at, map.points.get(at as usize)?))),
        );
        points.sort_by_key(|&(at, point)| (Reverse(point.visits), at));
        let states = Vec::from_iter(points.iter().map(|&(at, _)| camera.place(&map, at)));
        let (mut nodes, mut corners, mut titles) = (Vec::new(), Vec::new(), Vec::new());
        for ((_, point), &place) in points.iter().zip(&states).take(MOST_TRIED) {
            let title = graph
                .node(point.node)
                .and_then(|node| Some(node.state.view.as_ref()?.first.title()));
            let title =
                title.filter(|title| titles.len() < MOST_LANDMARKS && !titles.contains(title));
            if let Some((title, corner)) =
                title.and_then(|title| Some((title, corner(place, size.get(), &corners, &states)?)))
            {
                nodes.push(point.node);
                corners.push(corner);
                titles.push(title);
            }
        }
        Some(Vec::from_iter(nodes.into_iter().zip(corners)))
    });
    let landmark = move |id: NodeId| {
        let state = untrack(|| history.graph().node(id).map(|node| node.state.clone()))?;
        let saved = SavedView {
            view: (*state.view?).clone(),
            rows: (*state.selection).clone(),
            node: None,
        };
        let corner = move || {
            placed
                .read()
                .iter()
                .flatten()
                .find(|(node, _)| *node == id)
                .map(|(_, corner)| *corner)
                .unwrap_or_default()
        };
        let title = saved.view.first.title();
        Some(view! {
            <div
                class="landmark"
                style:left=move || css_px(corner().0)
                style:top=move || css_px(corner().1)
                style:width=css_px(SIZE_PX.0)
                style:height=css_px(SIZE_PX.1)
            >
                <span class="small-chart">{first_chart(saved, Highlight::Nothing, false)}</span>
                <span class="name">{title}</span>
            </div>
        })
    };
    view! {
        <For
            each=move || placed.get().into_iter().flatten().map(|(node, _)| node)
            key=|node| *node
            children=landmark
        />
    }
}
