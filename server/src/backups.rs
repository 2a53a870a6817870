//! The server's own backups: made on a schedule, read back, and removed once there are enough newer ones.

use std::fs::{self, DirBuilder, File};
use std::io::{BufReader, BufWriter};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, UNIX_EPOCH};

use anyhow::{Context, Result, anyhow, ensure};
use sightline_shared::administration::Backup;
use sightline_shared::table::DAY_SECONDS;
use sightline_store::{self as store, Store};

use crate::clock;
use crate::config::{Config, Interval};
use crate::metrics::METRICS;
use crate::runtime::storage::read_summary;

const USUALLY_KEPT: usize = 7;
/// A backup that is due when the server starts waits this long, and at least this much passes between two attempts.
const PAUSE: Duration = Duration::from_secs(5 * 60);
const ENDING: &str = ".backup";
const DAMAGED_ENDING: &str = "-damaged.backup";
/// Beside each backup, a file with this ending lists its workspaces.
const CONTENTS: &str = "json";

pub struct Backups {
    store: Arc<Store>,
    pub folder: PathBuf,
    every: Duration,
    kept: usize,
    /// Only files whose names begin with this are listed or removed, so other servers can share the folder.
    prefix: String,
    is_making: Mutex<()>,
    last_failure: Mutex<Option<String>>,
}

impl Backups {
    /// Returns `None` if backups are turned off.
    pub fn new(config: &Config, store: &Arc<Store>) -> Option<Self> {
        Some(Self {
            store: store.clone(),
            folder: config
                .backup_dir
                .clone()
                .unwrap_or_else(|| config.data().join("backups")),
            every: config.backup_every.unwrap_or(Interval::DAY).0?,
            kept: config
                .backup_keep
                .map_or(USUALLY_KEPT, |count| count.get().into()),
            prefix: format!("sightline-{}-", store.catalog().instance()),
            is_making: Mutex::default(),
            last_failure: Mutex::default(),
        })
    }

    /// Returns for how many days the backups reach back.
    pub fn days(&self) -> u32 {
        (self.every.as_secs_f64() * self.kept as f64 / DAY_SECONDS).ceil() as u32
    }

    /// Lists the backups, the newest first.
    pub fn list(&self) -> Vec<Backup> {
        let describe = |entry: fs::DirEntry| {
            let name = entry.file_name().into_string().ok();
            let name =
                name.filter(|name| name.starts_with(&self.prefix) && name.ends_with(ENDING))?;
            let (file, contents) = (
                entry.metadata().ok()?,
                fs::read(entry.path().with_extension(CONTENTS)),
            );
            Some(Backup {
                made_at: file
                    .modified()
                    .ok()?
                    .duration_since(UNIX_EPOCH)
                    .ok()?
                    .as_millis() as i64,
                bytes: file.len(),
                has_damage: name.ends_with(DAMAGED_ENDING),
                workspaces: serde_json::from_slice(&contents.unwrap_or_default())
                    .unwrap_or_default(),
                name,
            })
        };
        let mut backups = Vec::from_iter(
            fs::read_dir(&self.folder)
                .into_iter()
                .flatten()
                .flatten()
                .filter_map(describe),
        );
        backups.sort_by(|a, b| b.name.cmp(&a.name));
        backups
    }

    /// Opens one of the listed backups.
    pub fn open(&self, name: &str) -> Option<BufReader<File>> {
        let backup = self.list().into_iter().find(|backup| backup.name == name)?;
        File::open(self.folder.join(backup.name))
            .ok()
            .map(BufReader::new)
    }

    /// Returns the age of the newest backup that has no damage.
    pub fn age(&self) -> Option<Duration> {
        self.list()
            .iter()
            .filter(|backup| !backup.has_damage)
            .map(age_of)
            .min()
    }

    /// Returns why the last backup failed, if it did.
    pub fn failure(&self) -> Option<String> {
        self.last_failure
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    /// Makes a backup whenever the newest is old enough, for as long as the server runs.
    pub fn keep_making(&self) {
        let pause = PAUSE.min(self.every);
        std::thread::sleep(pause);
        loop {
            let age = self.list().iter().map(age_of).min();
            let wait = age.map_or(Duration::ZERO, |age| self.every.saturating_sub(age));
            if wait.is_zero() {
                _ = self.make();
            }
            // A long sleep would not count the time for which the machine is suspended.
            std::thread::sleep(if wait.is_zero() {
                pause
            } else {
                wait.min(pause)
            });
        }
    }

    /// Makes a backup now. One that holds a damaged workspace is kept, and reported as a failure.
    pub fn make(&self) -> Result<()> {
        let _only_one = self
            .is_making
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        let draft = self.folder.join(format!(".{}draft", self.prefix));
        let made = self.write(&draft);
        _ = fs::remove_file(draft);
        let failure = made.as_ref().err().map(|error| format!("{error:#}"));
        match &failure {
            Some(cause) => {
                METRICS.failed_backups.inc();
                tracing::error!(cause, "a backup failed");
            }
            None => tracing::info!("made a backup"),
        }
        *self
            .last_failure
            .lock()
            .unwrap_or_else(PoisonError::into_inner) = failure;
        made
    }

    fn write(&self, draft: &Path) -> Result<()> {
        let named = || self.folder.display().to_string();
        DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(&self.folder)
            .with_context(named)?;
        let ids = self.store.workspaces()?;
        // The folder may share the workspaces' disk, which a backup must not fill.
        let bytes: u64 = ids.iter().map(|&id| self.store.bytes_of(id)).sum();
        store::require_room(&self.folder, bytes)
            .map_err(|_| anyhow!("{} has no room for another backup", named()))?;
        let file = private_file(draft).with_context(named)?;
        self.store
            .back_up(BufWriter::new(&file))
            .with_context(named)?;
        file.sync_all().with_context(named)?;
        let damaged = store::verify(BufReader::new(File::open(draft)?))?;

        let time = jiff::Timestamp::now().strftime("%Y%m%dT%H%M%S%3fZ");
        let ending = if damaged.is_empty() {
            ENDING
        } else {
            DAMAGED_ENDING
        };
        let path = self.folder.join(format!("{}{time}{ending}", self.prefix));
        let contents = ids
            .iter()
            .filter_map(|&id| Some((id, read_summary(&self.store, id).ok()?.name)));
        serde_json::to_writer(
            private_file(&path.with_extension(CONTENTS))?,
            &Vec::from_iter(contents),
        )?;
        fs::rename(draft, path)?;
        File::open(&self.folder)?.sync_all()?;
        self.remove_old().with_context(named)?;
        ensure!(
            damaged.is_empty(),
            "there is damage in {}, so earlier backups are being kept",
            Vec::from_iter(damaged).join(", ")
        );
        Ok(())
    }

    /// A backup goes once there are enough newer ones. For a sound one those must be sound too, since it may be a
    /// workspace's last good copy. It must also be old enough, so that backups made by hand do not shorten the history.
    fn remove_old(&self) -> std::io::Result<()> {
        let (least_age, mut newer_sound) = (self.every * (self.kept as u32 - 1), 0);
        for (newer, backup) in self.list().into_iter().enumerate() {
            let replacements = if backup.has_damage {
                newer
            } else {
                newer_sound
            };
            newer_sound += usize::from(!backup.has_damage);
            if replacements < self.kept || age_of(&backup) < least_age {
                continue;
            }
            let path = self.folder.join(backup.name);
            fs::remove_file(&path)?;
            _ = fs::remove_file(path.with_extension(CONTENTS));
        }
        Ok(())
    }
}

fn age_of(backup: &Backup) -> Duration {
    Duration::from_millis(clock::now_ms().abs_diff(backup.made_at))
}

fn private_file(path: &Path) -> std::io::Result<File> {
    File::options()
        .write(true)
        .create(true)
        .truncate(true)
        .mode(0o600)
        .open(path)
}
