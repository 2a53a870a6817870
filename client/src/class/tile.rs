//! One student at a glance: their chart, how far they have got, and any sign that they need help.

use std::sync::Arc;

use leptos::prelude::*;
use sightline_shared::awareness::{Verdict, Who};
use sightline_shared::figures::percent;
use sightline_shared::ids::MemberId;
use sightline_shared::provenance::State;
use sightline_shared::row_set::RowSet;

use super::signs::{self, Evidence, RECENT_LOOKS, RECENT_VIEWS, Sign};
use crate::charts::Thumbnail;
use crate::room::{PersonName, Room, person_part, room};

fn sign(room: &Room, id: MemberId, now_ms: f64) -> Option<(Sign, String)> {
    let (people, graph, picture) = (
        room.news.people.read(),
        room.history.graph.read(),
        room.news.team_picture.read(),
    );
    match people.get(&id)? {
        person if !person.here => return Some((Sign::Away, "Not connected".to_owned())),
        person if person.is_paused => {
            return Some((Sign::Paused, "Paused their recording".to_owned()));
        }
        _ => {}
    }
    let (looks, places): (Vec<_>, Vec<_>) = room
        .attention
        .weighed(None, |ledger| ledger.looks(id).take(RECENT_LOOKS).unzip());
    let visits = graph
        .path(id)
        .iter()
        .rev()
        .take_while(|visit| places.first().is_none_or(|&at| visit.interactions > at));
    let mut views: Vec<_> = visits
        .take(4 * RECENT_VIEWS)
        .filter_map(|visit| graph.node(visit.node)?.state.view.as_deref())
        .collect();
    views.dedup();
    views.truncate(RECENT_VIEWS);
    let standing = picture
        .iter()
        .flat_map(|picture| &picture.summaries)
        .find(|standing| standing.who == Who::Member(id));
    let mut glances = standing
        .into_iter()
        .flat_map(|standing| room.table.attributes().zip(&standing.attributes));
    let lean = glances.find_map(|((_, column), glance)| {
        Some((
            column.name.as_str(),
            glance
                .towards
                .as_deref()
                .filter(|_| glance.verdict == Verdict::Leaning)?,
        ))
    });
    let quiet_minutes = room
        .news
        .active_at
        .read_value()
        .get(&id)
        .map_or(0.0, |then| (now_ms - then) / 60_000.0);
    signs::read(&Evidence {
        quiet_minutes,
        looks: &looks,
        views: &views,
        lean,
    })
}

#[component]
pub fn Summary(id: MemberId, now: RwSignal<f64>) -> impl IntoView {
    let room = room();
    let sign = Memo::new(move |_| sign(room, id, now.get()));
    let view = person_part(id, |person| person.view.clone());
    // Thirty charts are drawn again by the clock, and not for each look.
    let seen_rows = Memo::new(move |_| {
        now.track();
        room.attention.weighed(None, |ledger| {
            RowSet::of(room.table.rows(), ledger.looks(id).map(|(row, _)| row))
        })
    });
    let miniature = move |view| {
        let state = State {
            view: Some(Arc::new(view)),
            ..State::default()
        };
        view! { <Thumbnail state seen=seen_rows /> }
    };
    let seen = move || {
        let picture = room.news.team_picture.read();
        let picture = picture.as_ref()?;
        let rows = picture
            .summaries
            .iter()
            .find(|standing| standing.who == Who::Member(id))
            .map_or(0, |standing| standing.rows_seen);
        Some(percent(
            f64::from(rows) / f64::from(picture.pool_rows.max(1)),
        ))
    };
    let tried = move || {
        let people = room.news.people.read();
        let is_tried = |column: usize| {
            people
                .get(&id)
                .and_then(|person| person.uses.get(column))
                .is_some_and(|&uses| uses > 0)
        };
        format!(
            "{} of {} attributes",
            room.table
                .attributes()
                .filter(|(column, _)| is_tried(column.index()))
                .count(),
            room.table.attributes().count()
        )
    };
    let title = move || {
        view.read()
            .as_ref()
            .map_or("No chart yet".to_owned(), |view| view.describe(room.table))
    };
    view! {
        <span class="student" data-sign=move || sign.get().map(|(sign, _)| sign.name())>
            <span class="inline">
                <PersonName id />
                {move || sign.get().map(|(sign, _)| view! { <span class="verdict">{sign.name()}</span> })}
            </span>
            <span class="miniature" title=title>
                {move || view.get().map(miniature)}
            </span>
            <span class="fine name">{seen} " seen · " {tried}</span>
            <span class="reason name" title=move || sign.get().map(|(_, reason)| reason)>
                {move || sign.get().map_or_else(title, |(_, reason)| reason)}
            </span>
        </span>
    }
}
