//! The conflicts of interest that hold, and the rules that declare them beforehand.

use leptos::prelude::*;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::review::ConflictSource;
use sightline_shared::round::{ConflictChange, ConflictRule};

use crate::state::{People, Requests, Reviews, Workspace, use_store};
use crate::widgets::picker;

const MOST_LISTED: usize = 200;

#[component]
pub fn Conflicts() -> impl IntoView {
    let (workspace, people, reviews, requests) = (
        use_store::<Workspace>(),
        use_store::<People>(),
        use_store::<Reviews>(),
        use_store::<Requests>(),
    );
    let (table, noun) = (workspace.table(), workspace.noun());
    let send = move |change: ConflictChange| requests.post("conflicts", change, |()| {});
    let (conflicts, rules) = (
        Memo::new(move |_| reviews.oversight().conflicts.clone()),
        Memo::new(move |_| reviews.oversight().declared.rules.clone()),
    );
    let members = move || {
        let members = people
            .sorted(|person| !person.is_removed)
            .into_iter()
            .map(|id| (Some(id), people.title(id)));
        Vec::from_iter([(None, "Choose…".to_owned())].into_iter().chain(members))
    };
    let columns = move || {
        Vec::from_iter(
            table
                .columns()
                .iter()
                .filter(|column| !workspace.is_shortened(column))
                .map(|column| (column.name.clone(), column.name.clone())),
        )
    };
    let (chosen, column, words) = (
        RwSignal::new(None),
        RwSignal::new(columns().first().map(|of| of.0.clone()).unwrap_or_default()),
        RwSignal::new(String::new()),
    );
    let member = move || chosen.get();
    let rule = move || {
        Some(ConflictRule {
            member: member()?,
            column: column.get(),
            contains: words.get().trim().to_owned(),
        })
        .filter(|rule| !rule.contains.is_empty())
    };
    let covered = move |rule: &ConflictRule| {
        noun.counted(
            table
                .named(&rule.column)
                .map_or(0, |column| rule.rows(column).len()),
        )
    };
    let add = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        rule().into_iter().for_each(|rule| {
            requests.post("conflicts", ConflictChange::AddRule(rule), move |()| {
                _ = words.try_set(String::new())
            })
        });
    };
    let stored_rule = move |rule: ConflictRule| {
        let text = format!(
            "{}, wherever {} has “{}”",
            people.title(rule.member),
            rule.column,
            rule.contains
        );
        view! {
            <li class="spread">
                {text} <span class="fine">{covered(&rule)}</span>
                <button class="link" on:click=move |_| send(ConflictChange::RemoveRule(rule.clone()))>
                    "Remove"
                </button>
            </li>
        }
    };
    let conflict = move |(row, member, source): (RowId, MemberId, ConflictSource)| {
        let lift = move |_| {
            send(ConflictChange::Lift {
                member,
                rows: vec![row],
            })
        };
        let tag = match source {
            ConflictSource::Member => Some("their own word"),
            ConflictSource::Rule => Some("by rule"),
            ConflictSource::Recorded => None,
        };
        view! {
            <li class="spread">
                <span>{people.title(member)} " on " <bdi>{workspace.row_name(row)}</bdi></span>
                {tag.map(|tag| view! { <span class="tag">{tag}</span> })}
                {tag
                    .is_none()
                    .then(|| {
                        view! {
                            <button class="link" on:click=lift>
                                "Lift"
                            </button>
                        }
                    })}
            </li>
        }
    };
    view! {
        <section class="card conflicts">
            <h2>"Conflicts of interest"</h2>
            <p class="fine">
                "Someone with a conflict sees no review, score or rank of that " {noun.one.as_str()}
                ". Declare one by a rule here, or by ticking " {noun.many.as_str()}
                " under Ranking. Members can declare their own."
            </p>
            <form class="rule" on:submit=add>
                <label class="field">
                    "Member" {picker("Member with a conflict", members, member, move |id| chosen.set(id))}
                </label>
                <label class="field">
                    "Wherever"
                    {picker(
                        "Column of the rule",
                        columns,
                        move || column.get(),
                        move |name| column.set(name),
                    )}
                </label>
                <label class="field">"Has the words" <input required bind:value=words /></label>
                <button>"Add the rule"</button>
            </form>
            {move || {
                rule()
                    .map(|rule| {
                        view! {
                            <p class="fine" role="status">
                                "That covers "
                                {covered(&rule)}
                                "."
                            </p>
                        }
                    })
            }}
            <ul class="listing">{move || rules.get().into_iter().map(stored_rule).collect_view()}</ul>
            <details hidden=move || conflicts.read().is_empty() open=untrack(|| conflicts.read().len() <= 5)>
                <summary>
                    {move || sightline_shared::figures::counted(conflicts.read().len(), "conflict")}
                </summary>
                <ul class="listing">
                    {move || conflicts.get().into_iter().take(MOST_LISTED).map(conflict).collect_view()}
                </ul>
                <p class="fine" hidden=move || { conflicts.read().len() <= MOST_LISTED }>
                    "The record lists the rest."
                </p>
            </details>
        </section>
    }
}
