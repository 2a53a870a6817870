//! A teacher's hints: writing one, those that a student has not read, and all that were sent.

use std::sync::Arc;

use leptos::prelude::*;
use sightline_shared::ids::{MemberId, PostId};
use sightline_shared::post::{Content, MAX_HINT_CHARS, Post};

use crate::state::{People, PostStore, Toasts, Workspace, use_store};
use crate::sync::{Connection, Status};
use crate::widgets::{Glyph, Icon, IconButton, Menu, limit_length};

/// A latecomer gets only the last few hints as notices. The rest are in the list.
const MOST_NOTICES: usize = 3;

fn is_hint(content: &Content) -> bool {
    matches!(content, Content::Hint { .. })
}

#[component]
pub fn HintForm(to: Option<MemberId>, #[prop(into)] on_sent: Callback<()>) -> impl IntoView {
    let (connection, toasts) = (use_store::<Connection>(), use_store::<Toasts>());
    let (people, posts) = (use_store::<People>(), use_store::<PostStore>());
    let text = connection.draft::<String>(&format!(
        "hint/{}",
        to.map(|to| to.to_string()).unwrap_or_default()
    ));
    let label = if to.is_some() {
        "A hint for them"
    } else {
        "A hint for everyone"
    };
    let send = move |event: web_sys::SubmitEvent| {
        event.prevent_default();
        let hint = text.read().trim().to_owned();
        if hint.is_empty() {
            return;
        }
        posts.add(Content::Hint { to, text: hint });
        text.set(String::new());
        toasts.show(match to.and_then(|to| Some(people.all().get(&to)?.here)) {
            _ if connection.status() != Status::Online => {
                "the hint will be sent when you are back online"
            }
            Some(false) => "they will see the hint when they are back",
            _ => "hint sent",
        });
        // The draft is emptied in storage only while its field is still on the page.
        request_animation_frame(move || _ = on_sent.try_run(()));
    };
    view! {
        <form class="copy-field" on:submit=send>
            <input
                required
                aria-label=label
                placeholder=label
                on:input=limit_length(MAX_HINT_CHARS)
                bind:value=text
            />
            <button class:primary=to.is_some()>"Send"</button>
        </form>
    }
}

#[component]
pub fn UnreadHints() -> impl IntoView {
    let (people, posts) = (use_store::<People>(), use_store::<PostStore>());
    let unread = Memo::new(move |_| posts.unread(is_hint));
    let older = move || unread.read().len().saturating_sub(MOST_NOTICES);
    let notice = move |post: Arc<Post>| {
        let (id, author, text) = (post.id, post.author, post.content.text().to_owned());
        let dismiss = move || {
            posts.mark_read(
                unread
                    .get()
                    .iter()
                    .take(older())
                    .map(|post| post.id)
                    .chain([id])
                    .collect(),
            )
        };
        view! {
            <p class="notice hint">
                <span>
                    <strong>{move || people.title(author)} ": "</strong>
                    {move || people.masked(&text)}
                </span>
                <IconButton glyph=Glyph::Close label="Dismiss the hint" on_press=dismiss />
            </p>
        }
    };
    view! { <For each=move || unread.get().into_iter().skip(older()) key=|post| post.id children=notice /> }
}

/// Lists the hints that this member has been sent or, for a facilitator, all of them.
#[component]
pub fn HintsMenu() -> impl IntoView {
    let (people, posts) = (use_store::<People>(), use_store::<PostStore>());
    let is_facilitator = use_store::<Workspace>().is_facilitator();
    let hints = Memo::new(move |_| {
        Vec::from_iter(
            posts
                .all()
                .all()
                .rev()
                .filter(|post| is_hint(&post.content))
                .cloned(),
        )
    });
    let item = move |post: Arc<Post>| {
        let (id, text): (PostId, _) = (post.id, post.content.text().to_owned());
        let to = if let Content::Hint { to, .. } = post.content {
            to
        } else {
            None
        };
        view! {
            <li>
                <p class="said" dir="auto">
                    {move || people.masked(&text)}
                </p>
                <p class="spread fine">
                    "For " {move || to.map_or("everyone".to_owned(), |to| people.name(to))}
                    {move || (!posts.is_stored(id)).then_some(", not sent yet")}
                    <button
                        class="link"
                        hidden=!is_facilitator
                        on:click=move |_| posts.add(Content::Withdraw(id))
                    >
                        "Take back"
                    </button>
                </p>
            </li>
        }
    };
    view! {
        <Show when=move || !hints.read().is_empty()>
            <Menu button=|| {
                view! {
                    "Hints"
                    <Icon glyph=Glyph::Chevron />
                }
            }>
                <ul class="hint-list">
                    <For each=move || hints.get() key=|post| post.id children=item />
                </ul>
            </Menu>
        </Show>
    }
}
