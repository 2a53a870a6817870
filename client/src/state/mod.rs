//! The state of an open workspace, as small stores that each have one job.
//!
//! A component takes the stores that it needs with [`use_store`]. A store's getters subscribe the
//! calling effect or view, as reading a signal does.

mod activity;
mod analysis;
mod answer_drafts;
mod appearance;
mod applications;
mod attention;
mod charting;
mod context;
mod dwell;
mod fairness;
mod history;
mod hover;
mod inbox;
mod insights;
mod lesson;
mod marks;
mod navigation;
mod people;
mod permissions;
mod posts;
mod reading;
mod reading_clock;
mod recorder;
mod replay;
mod requests;
mod resume;
mod reviews;
mod saved_views;
mod selection;
mod settings;
mod subscriptions;
mod toasts;
mod undo;
mod view;
mod workspace;

use sightline_shared::api::Session;
use sightline_shared::ids::MemberId;
use sightline_shared::table::Table;

use crate::sync::Connection;

pub use self::view::ViewStore;
pub use analysis::Analysis;
pub use answer_drafts::AnswerDrafts;
pub use appearance::Appearance;
pub use applications::Applications;
pub use attention::Attention;
pub use charting::Charting;
pub use context::{provide_store, use_store};
pub use dwell::DwellStore;
pub use fairness::FairnessStore;
pub use history::{History, Playback};
pub use hover::Hover;
pub use insights::Insights;
pub use lesson::LessonStore;
pub use marks::Marks;
pub use navigation::{Navigation, Screen};
pub use people::People;
pub use permissions::Permissions;
pub use posts::PostStore;
pub use reading::Reading;
pub use reading_clock::time_reading;
pub use recorder::Recorder;
pub use replay::Replay;
pub use requests::Requests;
pub use resume::Resume;
pub use reviews::Reviews;
pub use saved_views::SavedViews;
pub use selection::SelectionStore;
pub use settings::SettingsStore;
pub use subscriptions::Subscriptions;
pub use toasts::Toasts;
pub use undo::Undo;
pub use workspace::Workspace;

/// Creates every store, and connects to the server. A store may use only those created before it.
pub fn start(session: Session, me: MemberId, table: Table) {
    let workspace = provide_store(Workspace::new(session, me, table));
    provide_store(Connection::new(workspace.session(), me, workspace.table())).take_over();
    provide_store(Toasts::default());
    provide_store(Navigation::new());
    provide_store(Requests::new());
    provide_store(LessonStore::new());
    provide_store(Appearance::new());
    provide_store(Subscriptions::new());
    provide_store(People::new());
    provide_store(Permissions::new());
    provide_store(SettingsStore::new());
    provide_store(Analysis::new());
    provide_store(Attention::new());
    provide_store(History::new());
    provide_store(Recorder::new());
    provide_store(ViewStore::new()).start();
    provide_store(Charting::new());
    provide_store(Hover::new());
    provide_store(SelectionStore::new());
    provide_store(Replay::new()).start();
    provide_store(Undo::new()).start();
    provide_store(Resume::new()).start();
    provide_store(Marks::new());
    dwell::start(provide_store(DwellStore::new()));
    provide_store(SavedViews::new());
    provide_store(PostStore::new());
    provide_store(AnswerDrafts::new());
    provide_store(Insights::new());
    provide_store(Reviews::new());
    provide_store(Reading::new());
    provide_store(Applications::new());
    provide_store(FairnessStore::new());
    activity::report();
    inbox::listen();
}
