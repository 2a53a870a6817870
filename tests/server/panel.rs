//! A chair and three readers around a small simulated table.

use serde_json::{Value, json};

use crate::harness::{ADMIN, Reply, Server};
use crate::member::Member;

pub const ROWS: usize = 12;

pub fn table(rows: impl Iterator<Item = usize>) -> String {
    let line = |row: usize| {
        format!(
            "P{row},Simulated {row},{},{}\n",
            ["North", "South", "East"][row % 3],
            ["Soil; Water", "Air"][row % 2]
        )
    };
    format!(
        "Id,Name,Institute,Topic\n{}",
        String::from_iter(rows.map(line))
    )
}

pub struct Panel {
    pub server: Server,
    pub workspace: String,
    pub chair: Member,
    pub readers: [Member; 3],
}

impl Panel {
    pub fn new() -> Self {
        Self::with(&table(0..ROWS))
    }

    pub fn with(table: &str) -> Self {
        let server = Server::start();
        let workspace = server.create(table);
        let chair = Member::join_as(&server, &workspace, "Chair", "facilitator");
        let readers = ["Ana", "Bo", "Cy"].map(|name| Member::join(&server, &workspace, name));
        Self {
            server,
            workspace,
            chair,
            readers,
        }
    }

    pub fn try_lead(&self, method: &str, route: &str, body: Value) -> Reply {
        self.chair
            .call(&self.server, method, route, body.to_string())
    }

    #[track_caller]
    pub fn lead(&self, method: &str, route: &str, body: Value) {
        let reply = self.try_lead(method, route, body);
        assert!(reply.status < 300, "{route}: {}", reply.text());
    }

    pub fn deal(&self, readers: usize) {
        let among = self.readers.each_ref().map(|member| member.id);
        self.lead(
            "POST",
            "assignments",
            json!({"deal": {"readers": readers, "among": among}}),
        );
    }

    pub fn get(&self, by: &Member, route: &str) -> Reply {
        by.call(&self.server, "GET", route, "")
    }

    pub fn queue(&self, by: &Member) -> Vec<u32> {
        serde_json::from_value(self.get(by, "ranking").json()["queue"].clone()).unwrap()
    }

    pub fn short(&self) -> usize {
        self.get(&self.chair, "ranking").json()["oversight"]["short"]
            .as_array()
            .unwrap()
            .len()
    }

    pub fn import(&self, csv: &str) -> Reply {
        self.server.call(
            "POST",
            &format!("/api/workspaces/{}/ratings", self.workspace),
            ADMIN,
            csv,
        )
    }

    pub fn replace(&self, csv: &str) {
        let upload = self
            .chair
            .call(&self.server, "POST", "uploads?filename=newer.csv", csv)
            .json();
        self.lead(
            "PUT",
            "table",
            json!({"upload": upload["id"], "key": "Id", "confirm": true}),
        );
    }
}
