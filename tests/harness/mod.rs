//! The real binary on a free port, and clients for its routes.

mod description;

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Resource, Rlimit, Signal, kill_process, prlimit};
use serde_json::{Value, json};
use tempfile::{NamedTempFile, TempDir};

pub const ADMIN: &str = "the-administrators-token";
pub const PATIENCE: Duration = Duration::from_secs(60);

/// Asks until there is an answer.
#[track_caller]
pub fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + PATIENCE;
    loop {
        if let Some(answer) = attempt() {
            return answer;
        }
        assert!(Instant::now() < deadline, "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(40));
    }
}

pub fn sightline() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sightline"));
    for (name, _) in
        std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("SIGHTLINE_"))
    {
        command.env_remove(name);
    }
    command.stdin(Stdio::null());
    command
}

/// A running `sightline`, which is killed when this is dropped.
pub struct Process {
    child: Child,
    /// The sign-in link that it printed.
    pub link: String,
    log: NamedTempFile,
}

impl Process {
    pub fn start(command: &mut Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(log.reopen().unwrap())
            .spawn()
            .unwrap();
        let mut link = String::new();
        BufReader::new(child.stdout.take().unwrap())
            .read_line(&mut link)
            .unwrap();
        assert!(
            link.starts_with("http"),
            "the server did not start: {:?} {:?}",
            child.wait(),
            std::fs::read_to_string(&log)
        );
        Self {
            child,
            link: link.trim().to_owned(),
            log,
        }
    }

    pub fn address(&self) -> String {
        self.link.split('/').nth(2).unwrap().to_owned()
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Its standard error so far.
    pub fn log(&self) -> String {
        std::fs::read_to_string(&self.log).unwrap()
    }

    /// Makes every write to a file fail, as a quota would, or lets them through again.
    pub fn forbid_writing(&self, forbids: bool) {
        let limit = Rlimit {
            current: forbids.then_some(0),
            maximum: None,
        };
        prlimit(Some(Pid::from_child(&self.child)), Resource::Fsize, limit).unwrap();
    }

    /// SIGTERM, and how it then ended.
    pub fn terminate(&mut self) -> ExitStatus {
        kill_process(Pid::from_child(&self.child), Signal::TERM).unwrap();
        self.child.wait().unwrap()
    }

    /// SIGKILL: nothing gets a chance to be flushed.
    pub fn kill(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
    }
}

pub struct Server {
    pub process: Process,
    pub data: TempDir,
    flags: Vec<String>,
}

pub struct Reply {
    pub status: u16,
    pub headers: ureq::http::HeaderMap,
    pub body: Vec<u8>,
}

impl Reply {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        assert!(
            (200..300).contains(&self.status),
            "{}: {}",
            self.status,
            self.text()
        );
        serde_json::from_slice(&self.body).unwrap()
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers
            .get(name)
            .map_or("", |value| value.to_str().unwrap())
    }
}

pub fn request(
    address: &str,
    method: &str,
    path: &str,
    headers: &[(&str, &str)],
    body: &[u8],
) -> Reply {
    let agent = ureq::Agent::config_builder()
        .http_status_as_error(false)
        .max_redirects(0)
        .proxy(None)
        .build()
        .new_agent();
    let request = ureq::http::Request::builder()
        .method(method)
        .uri(format!("http://{address}{path}"));
    let request = headers.iter().fold(request, |request, (name, value)| {
        request.header(*name, *value)
    });
    let reply = if body.is_empty() {
        agent.run(request.body(()).unwrap())
    } else {
        agent.run(request.body(body).unwrap())
    };
    let (head, body) = reply.unwrap().into_parts();
    let reply = Reply {
        status: head.status.as_u16(),
        headers: head.headers,
        body: body
            .into_with_config()
            .limit(u64::MAX)
            .read_to_vec()
            .unwrap(),
    };
    description::check(method, path, &reply);
    reply
}

impl Server {
    pub fn start() -> Self {
        Self::on(tempfile::tempdir().unwrap())
    }

    pub fn with(flags: &[&str]) -> Self {
        Self::launch(tempfile::tempdir().unwrap(), flags, sightline())
    }

    pub fn on(data: TempDir) -> Self {
        Self::launch(data, &[], sightline())
    }

    /// `program` is given the arguments of `sightline`.
    pub fn launch(data: TempDir, flags: &[&str], program: Command) -> Self {
        let flags: Vec<_> = flags.iter().map(ToString::to_string).collect();
        Self {
            process: Self::spawn(program, data.path(), &flags),
            data,
            flags,
        }
    }

    fn spawn(mut program: Command, data: &Path, flags: &[String]) -> Process {
        Process::start(
            program
                .args(["serve", "--listen", "127.0.0.1:0", "--data"])
                .arg(data)
                .args(flags)
                .env("SIGHTLINE_ADMIN_TOKEN", ADMIN),
        )
    }

    /// Kills it, and starts it again on the same folder and a new port.
    pub fn restart(&mut self) {
        self.restart_as(sightline());
    }

    pub fn restart_as(&mut self, program: Command) {
        self.process.kill();
        self.process = Self::spawn(program, self.data.path(), &self.flags);
    }

    /// What another server on this folder says as it fails to start.
    pub fn refusal_to_serve(&self) -> String {
        let output = sightline()
            .args(["serve", "--listen", "127.0.0.1:0", "--data"])
            .arg(self.data.path())
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(1));
        String::from_utf8(output.stderr).unwrap()
    }

    /// The value of one line of `/metrics`.
    pub fn metric(&self, name: &str) -> f64 {
        let all = self.call("GET", "/metrics", ADMIN, "").text();
        all.lines()
            .find_map(|line| line.strip_prefix(name)?.strip_prefix(' ')?.parse().ok())
            .expect(&all)
    }

    /// The link that it prints has the public address instead, if it has been told one.
    pub fn address(&self) -> String {
        let announced = || {
            std::fs::read_to_string(self.data.path().join("ADDRESS"))
                .unwrap()
                .split(' ')
                .next()
                .unwrap()
                .to_owned()
        };
        if self.flags.is_empty() {
            self.process.address()
        } else {
            announced()
        }
    }

    pub fn call(&self, method: &str, path: &str, token: &str, body: impl AsRef<[u8]>) -> Reply {
        request(
            &self.address(),
            method,
            path,
            &[("Authorization", &format!("Bearer {token}"))],
            body.as_ref(),
        )
    }

    /// The new workspace's id.
    pub fn create(&self, csv: &str) -> String {
        let created = self
            .call(
                "POST",
                "/api/workspaces?name=Round&filename=round.csv",
                ADMIN,
                csv,
            )
            .json();
        created["id"].as_str().unwrap().to_owned()
    }

    /// The administrator calls one of a workspace's routes.
    pub fn within(&self, workspace: &str, method: &str, route: &str, body: Value) -> Reply {
        let body = if body.is_null() {
            String::new()
        } else {
            body.to_string()
        };
        self.call(
            method,
            format!("/api/workspaces/{workspace}/{route}").trim_end_matches('/'),
            ADMIN,
            body,
        )
    }

    #[track_caller]
    pub fn set_privacy(&self, workspace: &str, privacy: Value) {
        let reply = self.within(workspace, "PUT", "privacy", privacy);
        assert_eq!(reply.status, 204, "{}", reply.text());
    }

    /// Another server, into which this workspace has been exported.
    #[track_caller]
    pub fn copy_of(&self, workspace: &str) -> Self {
        let (copy, export) = (
            Self::start(),
            self.within(workspace, "GET", "export", Value::Null),
        );
        copy.call("POST", "/api/workspaces/import", ADMIN, export.body)
            .json();
        copy
    }

    /// Whether any file of the data folder holds this text as it stands.
    pub fn disk_holds(&self, text: &str) -> bool {
        fn holds(path: &Path, text: &str) -> bool {
            match std::fs::read_dir(path) {
                Ok(entries) => entries.flatten().any(|entry| holds(&entry.path(), text)),
                Err(_) => {
                    String::from_utf8_lossy(&std::fs::read(path).unwrap_or_default()).contains(text)
                }
            }
        }
        holds(self.data.path(), text)
    }

    /// The path of a new invitation, with its token as the last part.
    pub fn invite(&self, workspace: &str) -> String {
        let invitation = self
            .call(
                "POST",
                &format!("/api/workspaces/{workspace}/invitations"),
                ADMIN,
                "{}",
            )
            .json();
        invitation["path"].as_str().unwrap().to_owned()
    }

    pub fn post_events(&self, workspace: &str, token: &str, events: &[Value]) -> Reply {
        let lines: String = events.iter().map(|event| format!("{event}\n")).collect();
        self.call(
            "POST",
            &format!("/api/workspaces/{workspace}/events"),
            token,
            lines,
        )
    }

    pub fn report(&self, workspace: &str) -> Value {
        self.call(
            "GET",
            &format!("/api/workspaces/{workspace}/report"),
            ADMIN,
            "",
        )
        .json()
    }

    /// One member's part of the report.
    pub fn scope(&self, workspace: &str, name: &str) -> Value {
        let report = self.report(workspace);
        report["members"]
            .as_array()
            .unwrap()
            .iter()
            .find(|member| member["name"] == name)
            .cloned()
            .unwrap_or_default()
    }
}

pub fn clicks(member: &str, rows: impl IntoIterator<Item = usize>) -> Vec<Value> {
    rows.into_iter().map(|row| json!({"id": format!("click-{row}"), "member": member, "at": 1, "kind": "click", "row": row})).collect()
}

pub const LOANS: usize = 150;

/// Invented loan applications in three well-separated clusters of 50, on Income and Amount. Row n
/// is in cluster n ÷ 50, and Home cycles through Own, Rent and Mortgage.
pub fn loans() -> String {
    let mut csv = "Application,Income,Amount,Home,Age,Filed\n".to_owned();
    for row in 0..LOANS {
        let (income, amount) = [(30.0, 20.0), (60.0, 80.0), (90.0, 30.0)][row / 50];
        // A sunflower's spiral keeps marks apart, so that each can be pointed at.
        let (radius, angle) = (1.6 * ((row % 50) as f64).sqrt(), 2.399_963 * row as f64);
        let (income, amount) = (
            income + radius * angle.cos(),
            amount + 1.5 * radius * angle.sin(),
        );
        let (home, age) = (
            ["Own", "Rent", "Mortgage"][row % 3],
            if row % 25 == 24 {
                String::new()
            } else {
                (22 + row * 17 % 41).to_string()
            },
        );
        csv += &format!(
            "Simulated loan {row},{income:.2},{amount:.2},{home},{age},2025-{:02}-{:02}\n",
            1 + row * 5 % 12,
            1 + row * 11 % 28
        );
    }
    csv
}

/// Two grey pixels, side by side.
pub const PIXEL_PNG: &[u8] = b"\
    \x89\x50\x4e\x47\x0d\x0a\x1a\x0a\x00\x00\x00\x0d\x49\x48\x44\x52\x00\x00\x00\x02\x00\x00\
    \x00\x01\x08\x00\x00\x00\x00\xd1\x49\x20\x56\x00\x00\x00\x0b\x49\x44\x41\x54\x78\x9c\x63\
    \x38\xd0\x00\x00\x02\x03\x01\x41\xdb\xd5\x25\xea\x00\x00\x00\x00\x49\x45\x4e\x44\xae\x42\
    \x60\x82";
