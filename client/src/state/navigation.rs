//! Which of the workspace's screens is open, kept in step with the address bar.

use leptos::ev;
use leptos::prelude::*;

use super::context::use_store;
use super::workspace::Workspace;
use crate::browser::address;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Screen {
    Explore,
    Shortlist,
    Team,
    Class,
    History,
    Settings,
}

impl Screen {
    pub const ALL: [Screen; 6] = [
        Screen::Explore,
        Screen::Shortlist,
        Screen::Team,
        Screen::Class,
        Screen::History,
        Screen::Settings,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Screen::Explore => "Explore",
            Screen::Shortlist => "Shortlist",
            Screen::Team => "Team",
            Screen::Class => "Class",
            Screen::History => "History",
            Screen::Settings => "Settings",
        }
    }

    /// Reads the screen from the page's address, which has the form `/w/{workspace}/{screen}`.
    fn from_address() -> Self {
        let path = address::path();
        let name = path.split('/').nth(3).unwrap_or_default();
        Self::ALL
            .into_iter()
            .find(|screen| screen.name().eq_ignore_ascii_case(name))
            .unwrap_or(Screen::Explore)
    }
}

pub struct Navigation {
    workspace: &'static Workspace,
    screen: RwSignal<Screen>,
}

impl Navigation {
    pub(super) fn new() -> Self {
        let screen = RwSignal::new(Screen::from_address());
        window_event_listener(ev::popstate, move |_| screen.set(Screen::from_address()));
        Self {
            workspace: use_store(),
            screen,
        }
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
