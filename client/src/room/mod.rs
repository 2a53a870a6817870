//! One member's presence in one workspace: all the state that its screens share.

mod attention;
mod boards;
mod disclosing;
mod exploring;
mod history;
mod leaving;
mod looking;
mod news;
mod notices;
mod people;
mod reviewing;
mod selecting;
mod selection;
mod shared;
mod shell;

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::Session;
use sightline_shared::bins::Bins;
use sightline_shared::ids::{ColumnId, MemberId, RowId};
use sightline_shared::privacy::Others;
use sightline_shared::protocol::{Person, Role, ToServer, Watch};
use sightline_shared::row_set::RowSet;
use sightline_shared::table::Table;
use sightline_shared::view;

use crate::sync::{self, Link};
use crate::{address, api, browser};

pub use attention::{Attention, Ledger, Reader};
pub use boards::Boards;
pub use exploring::Exploring;
pub use history::{History, Pace, Visiting};
pub use looking::{Group, Looking, Subject};
pub use news::News;
pub use people::{Avatar, HereNow, PersonName, person_name, person_part, person_title};
pub use reviewing::Reviewing;
pub use selection::{Combine, Edit};
pub use shared::Shared;
pub use shell::Place;

use crate::charts::TraceStyle;
use crate::dwell::{self, Dwelling};
use crate::widgets::Asker;

pub struct Room {
    /// As the page found it. The page loads again whenever its terms change.
    pub session: &'static Session,
    pub me: MemberId,
    pub table: &'static Table,
    pub link: Link,
    pub news: News,
    /// The rows that are measured.
    pub pool: Memo<Shared<RowSet>>,
    pub attention: Attention,
    pub boards: Boards,
    pub exploring: Exploring,
    pub looking: Looking,
    pub history: History,
    pub dwelling: Dwelling,
    pub reviewing: Reviewing,
    pub traces: RwSignal<TraceStyle>,
    pub watch: RwSignal<Watch>,
    pub place: RwSignal<Place>,
    pub dark: Signal<bool>,
    /// A passing message.
    toast: RwSignal<Option<String>>,
    pub asker: Asker,
    card_bins: Vec<std::sync::OnceLock<Bins>>,
}

/// The room that the calling component is in.
pub fn room() -> &'static Room {
    expect_context()
}

pub fn open(session: Session, me: MemberId, table: &'static Table) -> AnyView {
    let session: &'static Session = Box::leak(Box::new(session));
    let news = News::default();
    let settings = news.settings;
    let pool = Memo::new(move |_| settings.read().pool.clone());
    let room: &'static Room = Box::leak(Box::new(Room {
        link: Link::new(session, me),
        session,
        me,
        table,
        news,
        pool: Memo::new(move |_| {
            Shared::new(view::passing(&pool.read()).rows(table).unwrap_or_default())
        }),
        attention: Attention::new(table, me),
        boards: Boards::default(),
        exploring: Exploring::new(table, &session.privacy.hidden),
        looking: Looking::default(),
        history: History::default(),
        dwelling: Dwelling::default(),
        reviewing: Reviewing::default(),
        traces: browser::remembered("sightline.traces", TraceStyle::default()),
        watch: RwSignal::default(),
        place: RwSignal::new(Place::of_path(&address::path())),
        dark: browser::prefers_dark(),
        toast: RwSignal::default(),
        asker: Asker::default(),
        card_bins: table.columns().iter().map(|_| Default::default()).collect(),
    }));
    provide_context(room);
    room.news.privacy.set(session.privacy.clone());
    room.take_over();
    room.follow_recording();
    room.reopen_row();
    room.follow_visits();
    dwell::start(room);
    Effect::new(move || _ = room.link.send(ToServer::Watch(room.watch.get())));
    spawn_local(sync::run(room.link, move |heard| room.hear(heard)));
    view! { <shell::Shell /> }.into_any()
}

impl Room {
    /// The path of one of this workspace's routes.
    pub fn route(&self, rest: &str) -> String {
        format!("/api/workspaces/{}/{rest}", self.session.workspace.id)
    }

    /// One of those routes, for a link or an image.
    pub fn href(&self, rest: &str) -> String {
        address::href(&self.route(rest))
    }

    pub fn is_facilitator(&self) -> bool {
        self.session.role == Role::Facilitator
    }

    pub fn sees_individuals(&self) -> bool {
        self.session.access.visibility.others == Others::Individuals
    }

    /// Whether this member's exploring is shown here. The server sends nothing of the others'.
    pub fn sees(&self, person: &Person) -> bool {
        let is_kept_from_the_blind =
            self.session.access.visibility.is_blind && person.role == Role::Facilitator;
        person.id == self.me
            || (self.sees_individuals() && !is_kept_from_the_blind && person.role != Role::Observer)
    }

    /// Whether this member may rate, comment and write notes.
    pub fn may_contribute(&self) -> bool {
        self.session.role != Role::Observer && !self.news.privacy.read().closed
    }

    pub fn is_paused(&self) -> bool {
        self.news
            .people
            .read()
            .get(&self.me)
            .is_some_and(|me| me.is_paused)
    }

    pub fn is_recording(&self) -> bool {
        self.may_contribute() && !self.is_paused()
    }

    /// Everyone else whose exploring is shown here, by name.
    pub fn teammates(&self) -> Vec<MemberId> {
        let people = self.news.people.read();
        let mut others: Vec<_> = people
            .values()
            .filter(|person| person.id != self.me && self.sees(person))
            .collect();
        others.sort_by_cached_key(|person| person.name.to_lowercase());
        others.into_iter().map(|person| person.id).collect()
    }

    /// A facilitator also gets the number by which members know a row whose name is hidden.
    pub fn row_name(&self, row: RowId) -> String {
        self.table.row_name_among(row, &self.session.privacy.hidden)
    }

    pub fn card_bins(&self, column: ColumnId) -> &Bins {
        self.card_bins[column.index()].get_or_init(|| Bins::for_card(self.table.column(column)))
    }

    pub fn tell(&self, message: &str) {
        self.toast.set(Some(api::sentence(message)));
    }

    /// Asks the server for something that cannot wait for a connection.
    pub fn request(&self, message: ToServer) {
        if !self.link.send(message) {
            self.tell("this needs the server, and you are offline. Try again once you are back");
        }
    }

    /// Makes a call in the background, and tells of its failure.
    pub fn attempt(&'static self, call: impl Future<Output = Result<(), api::Trouble>> + 'static) {
        spawn_local(async move {
            _ = call
                .await
                .inspect_err(|failure| self.tell(&failure.message))
        });
    }

    /// Asks the server for more for as long as the calling component is shown.
    pub fn watch_while_shown(&'static self, wish: fn(&mut Watch) -> &mut bool) {
        self.watch.update(|watch| *wish(watch) = true);
        on_cleanup(move || self.watch.update(|watch| *wish(watch) = false));
    }
}
