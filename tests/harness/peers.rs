//! The other servers that Sightline talks to, each a real one on loopback: an identity provider and a mail server.

use std::io::{BufRead, BufReader};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

use tempfile::TempDir;

use crate::harness::{Server, eventually, request, sightline};

/// Installs a package from npm, unless an earlier run has, and returns the folder that it is in.
pub fn npm_package(package: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(package);
    if !folder.join("package-lock.json").exists() {
        let mut npm = Command::new("npm");
        let fetched = npm
            .args([
                "install",
                "--ignore-scripts",
                "--no-audit",
                "--no-fund",
                package,
                "--prefix",
            ])
            .arg(&folder)
            .output();
        let fetched = fetched.expect("npm is missing: run scripts/test, which installs it");
        assert!(
            fetched.status.success(),
            "{}",
            String::from_utf8_lossy(&fetched.stderr)
        );
    }
    folder
}

/// A process that is killed when this is dropped.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// Starts a program that cannot choose a port itself, and returns the one that it listens on.
pub fn on_free_port(start: impl Fn(u16) -> Child) -> (Running, u16) {
    eventually("a port that stays free", || {
        let port = TcpListener::bind("127.0.0.1:0")
            .unwrap()
            .local_addr()
            .unwrap()
            .port();
        let mut running = Running(start(port));
        let is_up = eventually("the program to listen", || {
            match running.0.try_wait().unwrap() {
                Some(_) => Some(false),
                None => TcpStream::connect(("127.0.0.1", port)).ok().map(|_| true),
            }
        });
        is_up.then_some((running, port))
    })
}

pub struct Provider {
    pub address: String,
    _process: Running,
}

impl Provider {
    pub fn start() -> Self {
        static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| npm_package("oidc-provider@8.8.1"));
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/harness/provider.mjs");
        let mut node = Command::new("node")
            .arg(script)
            .arg(&*FOLDER)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .map(Running)
            .unwrap();
        let mut lines = BufReader::new(node.0.stdout.take().unwrap())
            .lines()
            .map_while(Result::ok);
        let port = lines
            .find_map(|line| Some(line.strip_prefix("port ")?.to_owned()))
            .expect("the provider did not start");
        std::thread::spawn(move || lines.for_each(drop));
        Self {
            address: format!("127.0.0.1:{port}"),
            _process: node,
        }
    }

    /// Has it rotate its key, or spoil its tokens in a way that `provider.mjs` names.
    pub fn order(&self, what: &str) {
        assert_eq!(
            request(&self.address, "GET", &format!("/order/{what}"), &[], b"").status,
            200
        );
    }

    /// Starts a Sightline whose administrators are the group `it`, and whose hosts are `chairs`.
    pub fn server(&self, flags: &[&str]) -> Server {
        let (issuer, mut program) = (format!("http://{}", self.address), sightline());
        program.env("SIGHTLINE_OIDC_CLIENT_SECRET", "the-clients-secret");
        let own = [
            "--oidc-issuer",
            &issuer,
            "--oidc-client-id",
            "sightline",
            "--oidc-admin-groups",
            "it",
            "--oidc-host-groups",
            "chairs,deans",
        ];
        Server::launch(
            tempfile::tempdir().unwrap(),
            &[&own, flags].concat(),
            program,
        )
    }
}

pub struct MailServer {
    port: u16,
    folder: TempDir,
    _process: Running,
}

/// Prints each mail of a Maildir as a JSON object, decoded by Python's own library.
const READ_MAIL: &str = "import email, email.policy, json, pathlib, sys
mails = [email.message_from_bytes(path.read_bytes(), policy=email.policy.default) for path in pathlib.Path(sys.argv[1]).glob('new/*')]
print(json.dumps([{'to': mail['X-RcptTo'], 'subject': mail['Subject'], 'text': mail.get_content()} for mail in mails]))";

#[derive(Debug, serde::Deserialize)]
pub struct Mail {
    pub to: String,
    pub subject: String,
    pub text: String,
}

impl MailServer {
    /// It refuses any mail that is larger than this.
    pub fn taking(bytes: usize) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (_process, port) = on_free_port(|port| {
            let mut server = Command::new("/usr/bin/python3");
            server.args([
                "-m",
                "aiosmtpd",
                "--nosetuid",
                "--size",
                &bytes.to_string(),
                "--listen",
                &format!("127.0.0.1:{port}"),
                "--class",
                "aiosmtpd.handlers.Mailbox",
            ]);
            server
                .arg(folder.path().join("box"))
                .spawn()
                .expect("aiosmtpd is missing: run scripts/test, which installs it")
        });
        Self {
            port,
            folder,
            _process,
        }
    }

    /// Returns the program with the settings by which it sends its mail here.
    pub fn sender(&self, mut program: Command) -> Command {
        program.env(
            "SIGHTLINE_SMTP_URL",
            format!("smtp://127.0.0.1:{}", self.port),
        );
        program.env("SIGHTLINE_MAIL_FROM", "Sightline <sightline@example.test>");
        program
    }

    pub fn all(&self) -> Vec<Mail> {
        let output = Command::new("/usr/bin/python3")
            .args(["-c", READ_MAIL])
            .arg(self.folder.path().join("box"))
            .output()
            .unwrap();
        serde_json::from_slice(&output.stdout).unwrap()
    }

    /// Waits for a mail to this address whose subject has these words.
    #[track_caller]
    pub fn receives(&self, to: &str, subject: &str) -> Mail {
        eventually(subject, || {
            self.all()
                .into_iter()
                .find(|mail| mail.to == to && mail.subject.contains(subject))
        })
    }
}
