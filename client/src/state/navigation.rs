//! Which of the workspace's screens is open, kept in step with the address bar.

use leptos::ev;
use leptos::prelude::*;

use sightline_shared::kind::WorkspaceKind;

use super::context::use_store;
use super::workspace::Workspace;
use crate::browser::address;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Screen {
    Review,
    Ranking,
    Meeting,
    Rounds,
    Fairness,
    Explore,
    Findings,
    Team,
    Class,
    Answers,
    History,
    Settings,
}

impl Screen {
    pub fn name(self) -> &'static str {
        match self {
            Screen::Review => "Review",
            Screen::Ranking => "Ranking",
            Screen::Meeting => "Meeting",
            Screen::Rounds => "Rounds",
            Screen::Fairness => "Fairness",
            Screen::Explore => "Explore",
            Screen::Team => "Team",
            Screen::Class => "Class",
            Screen::Answers => "Answers",
            Screen::Findings => "Findings",
            Screen::History => "History",
            Screen::Settings => "Settings",
        }
    }
}

/// Returns the tabs of this member, in this kind of workspace.
fn tabs(workspace: &Workspace) -> Vec<Screen> {
    use Screen::*;
    let mut tabs = match (workspace.kind(), workspace.is_facilitator()) {
        (WorkspaceKind::Committee, false) => vec![Review, Ranking, Explore, Team],
        (WorkspaceKind::Committee, true) => vec![Rounds, Review, Ranking, Fairness, Explore, Team],
        (WorkspaceKind::Classroom, false) => vec![Explore],
        (WorkspaceKind::Classroom, true) if workspace.sees_individuals() => {
            vec![Explore, Class, Answers, History]
        }
        (WorkspaceKind::Classroom, true) => vec![Explore, Answers, History],
        (WorkspaceKind::Team, _) => vec![Explore, Findings, Team, History],
    };
    tabs.push(Settings);
    tabs
}

/// Returns the screens that have no tab in this kind of workspace, but that the member can open.
fn others(workspace: &Workspace) -> Vec<Screen> {
    let class =
        (workspace.is_facilitator() && workspace.sees_individuals()).then_some(Screen::Class);
    let is_student = workspace.kind() == WorkspaceKind::Classroom && !workspace.is_facilitator();
    let team = (!is_student || workspace.session().lesson.aids().balance).then_some(Screen::Team);
    let screens = team
        .into_iter()
        .chain([Screen::Findings, Screen::History])
        .chain(class);
    screens
        .filter(|screen| !tabs(workspace).contains(screen))
        .collect()
}

/// Reads the screen from the page's address, which has the form `/w/{workspace}/{screen}`. Without
/// one that this member can open, it is their first tab.
fn from_address(workspace: &Workspace) -> Screen {
    let (path, tabs) = (address::path(), tabs(workspace));
    // Earlier releases had the reviews at this address.
    let name = path
        .split('/')
        .nth(3)
        .unwrap_or_default()
        .replace("shortlist", "review");
    let meeting = (workspace.kind() == WorkspaceKind::Committee).then_some(Screen::Meeting);
    let mut screens = tabs.iter().copied().chain(others(workspace)).chain(meeting);
    // The demo's chair has nothing to set up, so it opens on an application.
    let first =
        tabs[usize::from(workspace.session().workspace.throwaway && tabs[0] == Screen::Rounds)];
    screens
        .find(|screen| screen.name().eq_ignore_ascii_case(&name))
        .unwrap_or(first)
}

pub struct Navigation {
    workspace: &'static Workspace,
    screen: RwSignal<Screen>,
}

impl Navigation {
    pub(super) fn new() -> Self {
        let workspace = use_store();
        let screen = RwSignal::new(from_address(workspace));
        window_event_listener(ev::popstate, move |_| screen.set(from_address(workspace)));
        Self { workspace, screen }
    }

    pub fn tabs(&self) -> Vec<Screen> {
        tabs(self.workspace)
    }

    pub fn others(&self) -> Vec<Screen> {
        others(self.workspace)
    }

    pub fn screen(&self) -> Screen {
        self.screen.get()
    }

    pub fn path_of(&self, screen: Screen) -> String {
        let id = self.workspace.session().workspace.id;
        format!("/w/{id}/{}", screen.name().to_lowercase())
    }

    pub fn go_to(&self, screen: Screen) {
        if self.screen.get_untracked() != screen {
            address::push(&self.path_of(screen));
            self.screen.set(screen);
        }
    }
}
