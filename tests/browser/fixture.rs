//! A server with a workspace of the loans table, and the actions that several tests share.

use std::sync::{Mutex, MutexGuard, PoisonError};

use sightline_shared::api::private_link;

use crate::drivers::Engine;
use crate::harness::{ADMIN, Server, eventually, loans};
use crate::person::{Person, Point};

pub const LAPTOP: (u32, u32) = (1280, 860);
/// The middles of the three clusters on the opening chart, as shares of the canvas.
pub const CLUSTERS: [Point; 3] = [(0.24, 0.71), (0.53, 0.19), (0.82, 0.62)];

/// Several browsers at once would starve each other on a small machine.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

pub struct Fixture {
    pub server: Server,
    pub workspace: String,
    _lock: MutexGuard<'static, ()>,
}

impl Fixture {
    pub fn new() -> Self {
        Self::with(&loans())
    }

    pub fn with(csv: &str) -> Self {
        Self::on(Server::start(), csv)
    }

    pub fn committee(csv: &str) -> Self {
        Self::with(csv).of_kind("committee")
    }

    pub fn of_kind(self, kind: &str) -> Self {
        let reply = self.server.within(
            &self.workspace,
            "PUT",
            "kind",
            serde_json::json!({ "kind": kind }),
        );
        assert_eq!(reply.status, 204);
        self
    }

    pub fn on(server: Server, csv: &str) -> Self {
        let _lock = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
        Self {
            workspace: server.create(csv),
            server,
            _lock,
        }
    }

    pub fn member(&self, name: &str) -> Person {
        self.member_at(name, LAPTOP)
    }

    pub fn member_at(&self, name: &str, window: (u32, u32)) -> Person {
        let person = Person::at(self.server.address(), window);
        person.open(&private_link(&self.server.invite(&self.workspace)));
        person.join(name);
        person
    }

    pub fn administrator(&self) -> Person {
        let person = Person::at(self.server.address(), LAPTOP);
        person.open(&format!("/sign-in#token={ADMIN}"));
        person.sees(".top-bar", "Administration");
        person
    }

    pub fn facilitator(&self, name: &str) -> Person {
        let person = self.administrator();
        person.open(&format!("/w/{}", self.workspace));
        person.join(name);
        person
    }

    /// Waits for a field of a member's part of the report to have a value.
    #[track_caller]
    pub fn reports(&self, name: &str, field: &str, value: usize) {
        eventually(&format!("{name}'s {field} to be {value}"), || {
            (self.server.scope(&self.workspace, name)[field] == value).then_some(())
        });
    }
}

impl Person {
    #[track_caller]
    pub fn on_chart(&self, shares: Point) -> Point {
        self.within(".stage canvas", "", shares)
    }

    /// Rests the pointer on `count` different marks of a cluster, each until it counts as seen.
    #[track_caller]
    pub fn read_marks(&self, cluster: usize, count: usize) {
        for step in 0..count {
            let (seen, mut aimed_at) = (self.coverage()[0], None);
            eventually("a pause to count as a look", || {
                if self.coverage()[0] > seen {
                    return Some(());
                }
                // A notice that appears meanwhile moves the chart.
                let (x, y) = self.on_chart(CLUSTERS[cluster]);
                if aimed_at.replace((x, y)) != Some((x, y)) {
                    self.point_at((
                        x + 30.0 * (step % 3) as f64 - 30.0,
                        y + 30.0 * (step / 3) as f64 - 30.0,
                    ));
                }
                None
            });
        }
        self.look_away();
    }

    pub fn look_away(&self) {
        self.point_at((600.0, 20.0));
    }

    /// Drags a rectangle over the left two thirds of a cluster.
    #[track_caller]
    pub fn brush_cluster(&self, cluster: usize) {
        let (x, y) = CLUSTERS[cluster];
        self.drag(&[
            self.on_chart((x - 0.14, y - 0.17)),
            self.on_chart((x, y)),
            self.on_chart((x + 0.03, y + 0.17)),
        ]);
        self.look_away();
        self.sees(".details h2", "rows selected");
    }

    /// Counts the rows seen by this member, only by others, and by nobody.
    #[track_caller]
    pub fn coverage(&self) -> [usize; 3] {
        eventually("the coverage", || {
            self.texts(".coverage dd")
                .iter()
                .map(|text| text.parse().ok())
                .collect::<Option<Vec<usize>>>()?
                .try_into()
                .ok()
        })
    }

    #[track_caller]
    pub fn sees_coverage(&self, expected: [usize; 3]) {
        eventually(&format!("the coverage to be {expected:?}"), || {
            (self.coverage() == expected).then_some(())
        });
    }

    /// The first chart's pixels, if it is drawn.
    pub fn picture(&self) -> String {
        self.run("return find('.stage canvas')?.toDataURL()", &[])
            .to_string()
    }

    /// Waits for the first chart to look different after something is done.
    #[track_caller]
    pub fn sees_redraw(&self, action: impl FnOnce()) {
        let before = self.picture();
        action();
        eventually("the chart to change", || {
            (self.picture() != before).then_some(())
        });
    }

    /// Types a room's code, or a personal one, on the home page.
    #[track_caller]
    pub fn enter_code(&self, code: &str) {
        self.open("/");
        self.type_in(
            "input[name=code]",
            &format!("{code}{}", fantoccini::key::Key::Enter),
        );
    }

    #[track_caller]
    pub fn personal_code(&self) -> String {
        eventually("a personal code", || {
            self.texts(".personal-code output")
                .pop()
                .filter(|code| !code.is_empty())
        })
    }

    /// Follows a link to a file, and returns that. WebKit's test browser would ask where to save it, so there the page fetches it.
    #[track_caller]
    pub fn download(&self, press: fn(&Self, &str, &str), link: &str, filename: &str) -> String {
        if self.engine() == Engine::WebKit {
            self.sees("a[download]", link);
            let fetch = "return fetch(find('a[download]', arguments[0]).href).then(answer => answer.text())";
            return self.run(fetch, &[link.into()]).as_str().unwrap().to_owned();
        }
        press(self, "a", link);
        String::from_utf8(self.downloaded(filename)).unwrap()
    }

    /// The bytes of a finished download.
    #[track_caller]
    pub fn downloaded(&self, filename: &str) -> Vec<u8> {
        eventually(filename, || {
            std::fs::read(self.folder.path().join(filename))
                .ok()
                .filter(|bytes| !bytes.is_empty())
        })
    }
}
