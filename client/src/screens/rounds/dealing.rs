//! The dialog that deals the round's rows out to readers.

use std::collections::BTreeSet;

use leptos::prelude::*;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::protocol::Role;
use sightline_shared::round::{self, Assigning, Dealing, Expertise};
use sightline_shared::table::Column;

use super::assignment::use_assign;
use crate::state::{People, Reviews, Workspace, use_store};
use crate::widgets::{Dialog, check, picker};

const MOST_TOPICS: usize = 60;
const SAMPLED_ROWS: usize = 20_000;

/// Returns a column's topics, if they are few enough to choose among.
fn topics(column: &Column) -> Option<BTreeSet<String>> {
    let mut topics = BTreeSet::new();
    for cell in (0..column.rows().min(SAMPLED_ROWS))
        .filter(|_| !column.kind().is_continuous())
        .filter_map(|row| column.cell(RowId::at(row)))
    {
        topics.extend(round::topics(&cell).map(str::to_owned));
        (topics.len() <= MOST_TOPICS).then_some(())?;
    }
    (2..column.rows()).contains(&topics.len()).then_some(topics)
}

fn toggle<T: Ord>(set: &mut BTreeSet<T>, value: T) {
    _ = set.remove(&value) || set.insert(value);
}

#[component]
pub fn Deal(#[prop(into)] on_close: Callback<()>) -> impl IntoView {
    let (workspace, people, reviews, assign) = (
        use_store::<Workspace>(),
        use_store::<People>(),
        use_store::<Reviews>(),
        use_assign(),
    );
    let (table, noun, members) = (
        workspace.table(),
        workspace.noun(),
        untrack(|| people.reviewers()),
    );
    let is_unblinded = move |id: &MemberId| {
        !workspace.hidden_columns().is_empty()
            && untrack(|| {
                people
                    .all()
                    .get(id)
                    .is_some_and(|of| of.role == Role::Facilitator)
            })
    };
    let last = untrack(|| reviews.oversight().assignment.clone());
    let was_chosen = |id: &MemberId| {
        last.dealing
            .as_ref()
            .is_some_and(|dealing| dealing.among.contains(id))
    };
    let among = members
        .iter()
        .copied()
        .filter(|id| was_chosen(id) || !(last.left_out.contains(id) || is_unblinded(id)))
        .collect();
    let hidden = table
        .attributes()
        .find(|(_, column)| workspace.hidden_columns().contains(column.source()));
    let first = Dealing {
        readers: 2,
        spread_by: hidden.map(|(_, column)| column.name.clone()),
        ..Dealing::default()
    };
    let dealing = RwSignal::new(Dealing {
        among,
        ..last
            .dealing
            .clone()
            .filter(|dealing| dealing.readers > 0)
            .unwrap_or(first)
    });
    let readers = move || dealing.with(|dealing| dealing.readers.min(dealing.among.len()));
    let columns = |none: &'static str, names: Vec<String>| {
        move || {
            std::iter::once((None, none.to_owned()))
                .chain(names.iter().map(|name| (Some(name.clone()), name.clone())))
                .collect()
        }
    };
    let attributes = columns(
        "No attribute",
        table
            .attributes()
            .map(|(_, column)| column.name.clone())
            .collect(),
    );
    let topical = columns(
        "No column",
        table
            .columns()
            .iter()
            .filter(|column| topics(column).is_some())
            .map(|column| column.name.clone())
            .collect(),
    );
    let column = Memo::new(move |_| {
        dealing
            .read()
            .expertise
            .as_ref()
            .map(|expertise| expertise.column.clone())
    });
    let offered = Memo::new(move |_| {
        column
            .get()
            .and_then(|name| topics(table.named(&name).ok()?))
            .unwrap_or_default()
    });
    let member = move |id: MemberId| {
        let is_in = move || dealing.read().among.contains(&id);
        let chip = move |topic: String| {
            let (label, topic) = (topic.clone(), StoredValue::new(topic));
            let knows = move || {
                dealing
                    .read()
                    .expertise
                    .as_ref()
                    .and_then(|of| of.topics.get(&id))
                    .is_some_and(|known| known.contains(&*topic.read_value()))
            };
            let flip = move |_| {
                dealing
                    .write()
                    .expertise
                    .iter_mut()
                    .for_each(|of| toggle(of.topics.entry(id).or_default(), topic.get_value()))
            };
            view! {
                <button class="chip" aria-pressed=move || knows().to_string() on:click=flip>
                    {label}
                </button>
            }
        };
        let name = untrack(|| people.title(id));
        view! {
            <li>
                {check(name.clone(), is_in, move |_| toggle(&mut dealing.write().among, id))}
                <span
                    class="chips"
                    role="group"
                    aria-label=format!("The expertise of {name}")
                    hidden=move || !is_in() || offered.read().is_empty()
                >
                    {move || offered.get().into_iter().map(chip).collect_view()}
                </span>
            </li>
        }
    };
    let rows = untrack(|| reviews.pool_of(&reviews.summary()).len());
    let load = move || {
        (rows * readers())
            .checked_div(dealing.read().among.len())
            .map(|each| {
                format!(
                    "That is about {} for each member.",
                    noun.counted(each.max(1))
                )
            })
    };
    let deal = move |_| {
        assign(Assigning::Deal(Dealing {
            readers: readers(),
            ..dealing.get()
        }));
        on_close.run(());
    };
    view! {
        <Dialog title=format!("Deal out the {}", noun.many) on_close>
            <p class="muted">
                "This replaces every queue, but whoever has begun a review keeps it. Nobody is dealt one on which they have a conflict of interest."
            </p>
            <div class="choices">
                <label class="field">
                    "Readers for each"
                    {picker(
                        "Readers for each",
                        move || (1..=dealing.read().among.len()).map(|k| (k, k.to_string())).collect(),
                        readers,
                        move |k| dealing.write().readers = k,
                    )}
                </label>
                <label class="field">
                    "Give everyone the same mix of"
                    {picker(
                        "Give everyone the same mix of",
                        attributes,
                        move || dealing.read().spread_by.clone(),
                        move |name| dealing.write().spread_by = name,
                    )}
                </label>
                <label class="field">
                    "Match expertise to"
                    {picker(
                        "Match expertise to",
                        topical,
                        move || column.get(),
                        move |name| {
                            dealing.write().expertise = name
                                .map(|column| Expertise {
                                    column,
                                    ..Default::default()
                                });
                        },
                    )}
                </label>
            </div>
            <p class="fine" hidden=move || column.read().is_none()>
                "Mark what each member knows. Experts are preferred until they have a quarter more to read than the average."
            </p>
            <ul class="panel" aria-label="Readers">
                {members.into_iter().map(member).collect_view()}
            </ul>
            <Show when=move || dealing.read().among.iter().any(is_unblinded)>
                <p class="caution">"Facilitators see the hidden columns, so their reviews are not blind."</p>
            </Show>
            <footer>
                <span class="fine" role="status">
                    {move || load().unwrap_or_else(|| "Invite reviewers first, or choose some.".to_owned())}
                </span>
                <button class="primary" disabled=move || dealing.read().among.is_empty() on:click=deal>
                    "Deal"
                </button>
            </footer>
        </Dialog>
    }
}
