//! Sends invitations and notices through the administrator's mail server. A message is plain text,
//! and is made only of names of members and workspaces, counts, dates and a link.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail};
use lettre::message::Mailbox;
use lettre::message::header::ContentType;
use lettre::{Message, SmtpTransport, Transport};
use sightline_core::{Notice, NoticeKind, token};
use sightline_shared::figures::{self, counted};
use tokio::sync::mpsc::UnboundedReceiver;

use crate::config::Config;
use crate::metrics::METRICS;

const TIMEOUT: Duration = Duration::from_secs(15);
/// A notice is tried after each of these waits, until the mail server takes it or refuses it for good.
const WAITS: [Duration; 4] = [
    Duration::ZERO,
    Duration::from_mins(1),
    Duration::from_mins(10),
    Duration::from_hours(1),
];
/// Someone hears of one mention in a workspace in this time, however many there are.
const MENTION_INTERVAL: Duration = Duration::from_mins(15);
const HOW_TO_STOP: &str =
    "To stop these mails, untick “Send me reminders and mentions” in the workspace's Settings.";

pub struct Mailer {
    transport: SmtpTransport,
    from: Mailbox,
    /// Where people reach the server.
    url: String,
    last_failure: Mutex<Option<String>>,
}

/// Why a mail was not sent. It does not quote the mail server, whose answer can hold an address.
#[derive(Clone)]
pub struct Unsent {
    pub cause: String,
    /// Whether it is this mail that was refused, so that trying it again is useless.
    pub is_final: bool,
}

impl Mailer {
    /// Returns `None` if no mail server is set.
    pub fn new(config: &Config) -> Result<Option<Self>> {
        let (server, from, url) = match (&config.smtp_url, &config.mail_from, &config.public_url) {
            (None, None, _) => return Ok(None),
            (Some(server), Some(from), Some(url)) => (server, from, url),
            _ => bail!(
                "mail needs all of SIGHTLINE_SMTP_URL, --mail-from and --public-url, which its links begin with"
            ),
        };
        // The library's own message could quote the password.
        let transport = SmtpTransport::from_url(server).map_err(|_| {
            anyhow!(
                "SIGHTLINE_SMTP_URL is not an address such as smtps://user:password@mail.example"
            )
        })?;
        Ok(Some(Self {
            transport: transport.timeout(Some(TIMEOUT)).build(),
            from: from.parse().context("--mail-from")?,
            url: url.to_string(),
            last_failure: Mutex::default(),
        }))
    }

    /// Returns why the last mail was not sent, if it was not.
    pub fn failure(&self) -> Option<String> {
        self.last_failure
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    /// `link` is the path that the addressee is to open. This waits for the mail server.
    pub fn invite(
        &self,
        to: &str,
        inviter: Option<&str>,
        workspace: &str,
        link: &str,
    ) -> Result<(), Unsent> {
        let opening = inviter.map_or("You are invited".to_owned(), |name| {
            format!("{name} invites you")
        });
        let advice = match link.contains('#') {
            true => "The link signs you in, so do not pass it on.",
            false => "Sign in there with the account that has this address.",
        };
        let text = format!(
            "{opening} to “{workspace}” in Sightline:\n\n{}{link}\n\n{advice}\n",
            self.url
        );
        self.send(to, format!("Invitation to {workspace}"), text)
    }

    fn notify(&self, notice: &Notice) -> Result<(), Unsent> {
        let (name, page) = (
            &notice.workspace_name,
            format!("{}/w/{}", self.url, notice.workspace),
        );
        let (subject, text) = match &notice.about {
            NoticeKind::Mention { by } => (
                format!("{by} mentioned you in {name}"),
                format!(
                    "{by} mentioned you in a reply to a finding in “{name}”:\n\n{page}/findings\n\n{HOW_TO_STOP}\n"
                ),
            ),
            NoticeKind::ReviewsDue { left, day } => (
                format!("Reviews are due on {day}: {name}"),
                format!(
                    "You have {} left in “{name}”, due on {day}:\n\n{page}\n\n{HOW_TO_STOP}\n",
                    counted(*left, "review")
                ),
            ),
            NoticeKind::Deletion { at } => {
                let day = figures::day(*at as f64);
                (
                    format!("{name} will be deleted on {day}"),
                    format!(
                        "The time for which “{name}” is kept ends on {day}. It is then deleted, with its table, its documents and everyone's work.\n\nSave its record, or keep it for longer, here:\n\n{page}/settings\n"
                    ),
                )
            }
        };
        self.send(&notice.to, subject, text)
    }

    fn send(&self, to: &str, subject: String, text: String) -> Result<(), Unsent> {
        let message = to.parse().ok().and_then(|to| {
            let id = format!("<{}@{}>", token::generate(), self.from.email.domain());
            let head = Message::builder()
                .from(self.from.clone())
                .to(Mailbox::new(None, to))
                .message_id(Some(id));
            head.subject(subject)
                .header(ContentType::TEXT_PLAIN)
                .body(text)
                .ok()
        });
        let message = message.ok_or(Unsent {
            cause: "that is no address that mail can go to".to_owned(),
            is_final: true,
        })?;
        let sent = self
            .transport
            .send(&message)
            .map(drop)
            .map_err(|error| Unsent {
                cause: match error.status() {
                    Some(code) => format!("the mail server refused it, with code {code}"),
                    None => format!("the mail server could not be used: {error}"),
                },
                is_final: error.is_permanent(),
            });
        let failure = sent.as_ref().err().map(|unsent| unsent.cause.clone());
        if let Some(cause) = &failure {
            METRICS.failed_mails.inc();
            tracing::error!(cause, "a mail was not sent");
        }
        *self
            .last_failure
            .lock()
            .unwrap_or_else(PoisonError::into_inner) = failure;
        sent
    }

    /// Sends notices as they come, one at a time. Those that are waiting when the server stops are lost.
    pub async fn keep_notifying(self: Arc<Self>, mut notices: UnboundedReceiver<Notice>) {
        let (mut mentioned, turn) = (HashMap::new(), Arc::new(tokio::sync::Mutex::new(())));
        while let Some(notice) = notices.recv().await {
            mentioned.retain(|_, at: &mut Instant| at.elapsed() < MENTION_INTERVAL);
            if matches!(notice.about, NoticeKind::Mention { .. }) {
                let key = (notice.workspace, notice.to.clone());
                if mentioned.contains_key(&key) {
                    continue;
                }
                mentioned.insert(key, Instant::now());
            }
            let (mailer, turn) = (self.clone(), turn.clone());
            tokio::spawn(async move {
                for wait in WAITS {
                    tokio::time::sleep(wait).await;
                    let (_turn, mailer, notice) =
                        (turn.lock().await, mailer.clone(), notice.clone());
                    let sent = tokio::task::spawn_blocking(move || mailer.notify(&notice)).await;
                    if !matches!(
                        sent,
                        Ok(Err(Unsent {
                            is_final: false,
                            ..
                        }))
                    ) {
                        return;
                    }
                }
            });
        }
    }
}
