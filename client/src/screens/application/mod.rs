//! One row as it is read: its facts, its long texts and its documents, as tabs.

mod boxes;
mod document;
mod facts;
mod in_sight;
mod opinions;

use leptos::html;
use leptos::prelude::*;
use sightline_shared::application::{self, DocumentInfo};
use sightline_shared::ids::{DocumentId, RowId};
use sightline_shared::reading_time::Place;
use sightline_shared::table::Column;

use crate::state::{Applications, Workspace, use_store};
use crate::widgets::{check, prose};

pub use document::prefetch;
pub use facts::Facts;
pub use in_sight::in_sight;
pub use opinions::Opinions;

#[derive(Clone, PartialEq)]
pub enum Tab {
    /// The facts, and the first long text if there is one.
    First,
    Section(String),
    Document(DocumentId),
}

impl From<Place> for Tab {
    fn from(place: Place) -> Self {
        place
            .document
            .map(Self::Document)
            .or(place.section.map(Self::Section))
            .unwrap_or(Self::First)
    }
}

/// Returns the long text columns that the reader sees.
fn sections(workspace: &'static Workspace, is_previewing: bool) -> Vec<&'static Column> {
    let mut sections = application::sections(workspace.table(), &workspace.session().shortened);
    sections.retain(|column| !(is_previewing && workspace.hidden_columns().contains(&column.name)));
    sections
}

/// Names the open row. A facilitator who previews gets the name that members know it by.
pub fn title(row: RowId) -> String {
    let (workspace, applications) = (use_store::<Workspace>(), use_store::<Applications>());
    let name = workspace.row_name(row);
    let label = workspace
        .table()
        .label_column()
        .map(|label| &workspace.table().column(label).name);
    match label.filter(|_| applications.is_previewing()) {
        Some(label) if workspace.hidden_columns().contains(label) => {
            name.split(" · ").next().unwrap_or_default().to_owned()
        }
        Some(label) => facts::fetched_text(applications, row, label).unwrap_or_default(),
        None => name,
    }
}

/// Lets a facilitator under blind review see rows as members do.
#[component]
pub fn PreviewSwitch() -> impl IntoView {
    let (workspace, applications) = (use_store::<Workspace>(), use_store::<Applications>());
    (workspace.is_facilitator() && !workspace.hidden_columns().is_empty()).then(|| {
        check(
            "As members see it",
            move || applications.is_previewing(),
            move |is_on| applications.set_previewing(is_on),
        )
    })
}

/// Each row gets one of these, so it opens at the top. `tab` may name a tab to begin on.
#[component]
pub fn ApplicationTabs(row: RowId, tab: RwSignal<Tab>) -> impl IntoView {
    let (workspace, applications) = (use_store::<Workspace>(), use_store::<Applications>());
    Effect::new(move || applications.fetch(row));
    let names = Memo::new(move |_| {
        Vec::from_iter(
            sections(workspace, applications.is_previewing())
                .into_iter()
                .map(|column| column.name.as_str()),
        )
    });
    let documents = Memo::new(move |_| {
        applications
            .get(row)
            .and_then(Result::ok)
            .map(|of| of.documents.clone())
            .unwrap_or_default()
    });
    let tabs = Memo::new(move |_| {
        let mut tabs = Vec::from_iter(
            names
                .read()
                .iter()
                .map(|&name| (Tab::Section(name.to_owned()), name.to_owned())),
        );
        match tabs.first_mut() {
            Some(first) => first.0 = Tab::First,
            None => tabs.push((Tab::First, "Details".to_owned())),
        }
        tabs.extend(
            documents
                .read()
                .iter()
                .map(|document| (Tab::Document(document.id), document.name.clone())),
        );
        tabs
    });
    let open = Memo::new(move |_| {
        Some(tab.get())
            .filter(|tab| tabs.read().iter().any(|of| of.0 == *tab))
            .unwrap_or(Tab::First)
    });
    let panel = NodeRef::<html::Div>::new();
    Effect::new(move || {
        open.track();
        panel.get().inspect(|panel| panel.set_scroll_top(0));
    });
    let button = move |(this, name): (Tab, String)| {
        let (is_document, chosen) = (matches!(this, Tab::Document(_)), this.clone());
        view! {
            <button
                class:document=is_document
                title=name.clone()
                aria-pressed=move || (open.get() == this).to_string()
                on:click=move |_| tab.set(chosen.clone())
            >
                <bdi class="name">{name.clone()}</bdi>
            </button>
        }
    };
    let content = move || match (names.get(), open.get()) {
        (names, Tab::First) => {
            let first = names.first().copied();
            view! {
                <Facts row without=names />
                {first.map(|name| view! { <Section row name /> })}
            }
            .into_any()
        }
        (names, Tab::Section(name)) => names
            .iter()
            .find(|of| **of == name)
            .map(|&name| view! { <Section row name /> })
            .into_any(),
        (_, Tab::Document(id)) => {
            let info = Memo::new(move |last: Option<&Option<DocumentInfo>>| {
                documents
                    .read()
                    .iter()
                    .find(|of| of.id == id)
                    .cloned()
                    .or(last.cloned().flatten())
            });
            view! { <document::DocumentView row info /> }.into_any()
        }
    };
    let failure = move || {
        applications.get(row)?.err().map(|cause| view! { <p class="caution">"Documents and long texts are missing here. " {cause}</p> })
    };
    view! {
        <div
            class="tabs application-tabs"
            role="group"
            aria-label="Sections and documents"
            hidden=move || tabs.read().len() == 1 && names.read().is_empty()
        >
            {move || tabs.get().into_iter().map(button).collect_view()}
        </div>
        <div
            class="application-panel"
            node_ref=panel
            tabindex="0"
            role="region"
            aria-label="The application"
            data-section=move || match (names.get().first(), open.get()) {
                (_, Tab::Section(name)) => Some(name),
                (first, Tab::First) => first.map(|&name| name.to_owned()),
                (_, Tab::Document(_)) => None,
            }
            data-document=move || match open.get() {
                Tab::Document(id) => Some(id.to_string()),
                _ => None,
            }
            data-loaded=move || applications.get(row).is_some().to_string()
        >
            {failure}
            {content}
        </div>
    }
}

#[component]
fn Section(row: RowId, name: &'static str) -> impl IntoView {
    let column = use_store::<Workspace>().table().named(name).ok();
    let text = column.map(|column| facts::cell(row, column));
    let wording = column.and_then(|column| column.details.description.as_deref());
    let essay = move || match text.and_then(|text| text.get()) {
        Some(text) => {
            let link = column.and_then(|column| facts::linked(column, row, "Open its link"));
            view! { <div class="essay">{prose(&text)} {link}</div> }.into_any()
        }
        None => view! { <p class="essay blank">"This was left empty."</p> }.into_any(),
    };
    (
        wording.map(|wording| view! { <p class="section-wording">{wording}</p> }),
        essay,
    )
}
