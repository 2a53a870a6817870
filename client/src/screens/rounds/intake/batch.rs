//! The files that are being taken in. It outlasts the screen, so a facilitator can work on meanwhile.

use leptos::prelude::*;
use leptos::task::spawn_local;
use sightline_shared::api::Created;
use sightline_shared::application::{
    FileMatches, FileNames, HeldArchive, MAX_ARCHIVE_BYTES, MAX_DOCUMENT_BYTES,
};
use sightline_shared::ids::{DocumentId, RowId, UploadId};
use web_sys::File;

use crate::browser::api::{self, ApiError};
use crate::state::{Workspace, use_store};

#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    Idle,
    /// Zips are on their way, and this share of the present one has been sent.
    Uploading(f64),
    Previewing,
    Adding {
        done: usize,
        all: usize,
    },
    Done {
        added: usize,
    },
}

#[derive(Clone)]
enum Source {
    File(File),
    /// A zip that the server is holding, and the file's position in it.
    Entry(UploadId, usize),
}

#[derive(Clone, Copy)]
pub struct Batch {
    workspace: &'static Workspace,
    stage: RwSignal<Stage>,
    sources: StoredValue<Vec<Source>, LocalStorage>,
    /// The path of each source, and the row that it has been matched to.
    pub paths: RwSignal<Vec<String>>,
    pub matches: RwSignal<FileMatches>,
    /// The positions of the sources that are still to be added, the next one last.
    waiting: StoredValue<Vec<(usize, RowId)>>,
    failures: RwSignal<Vec<(String, String)>>,
}

impl Default for Batch {
    fn default() -> Self {
        let (paths, matches, waiting, failures) = Default::default();
        Self {
            workspace: use_store(),
            stage: RwSignal::new(Stage::Idle),
            sources: StoredValue::new_local(Vec::new()),
            paths,
            matches,
            waiting,
            failures,
        }
    }
}

fn too_large(limit: usize) -> ApiError {
    ApiError::new(format!("it is larger than the limit of {} MB", limit >> 20))
}

impl Batch {
    pub(super) fn stage(self) -> Stage {
        self.stage.get()
    }

    pub(super) fn is_busy(self) -> bool {
        matches!(self.stage(), Stage::Uploading(_) | Stage::Adding { .. })
    }

    /// Returns each file that could not be added, with the reason.
    pub(super) fn failures(self) -> Vec<(String, String)> {
        self.failures.get()
    }

    /// Sends any zips to the server, matches every file to a row, and then shows the preview.
    pub(super) fn begin(self, files: Vec<File>) {
        if files.is_empty() || untrack(|| self.is_busy()) {
            return;
        }
        self.release();
        self.failures.set(Vec::new());
        self.stage.set(Stage::Uploading(0.0));
        spawn_local(async move {
            for file in files {
                if let Err(error) = self.take(file.clone()).await {
                    self.failures.write().push((file.name(), error.message));
                }
            }
            let is_ready = !self.paths.read_untracked().is_empty() && self.match_by(None).await;
            self.stage.set(if is_ready {
                Stage::Previewing
            } else {
                Stage::Idle
            });
        });
    }

    async fn take(self, file: File) -> Result<(), ApiError> {
        let add = |path, source| {
            (
                self.paths.write().push(path),
                self.sources.write_value().push(source),
            )
                .0
        };
        let is_zip = file.name().to_lowercase().ends_with(".zip");
        let limit = if is_zip {
            MAX_ARCHIVE_BYTES
        } else {
            MAX_DOCUMENT_BYTES
        };
        if file.size() > limit as f64 {
            return Err(too_large(limit));
        }
        if !is_zip {
            add(file.name(), Source::File(file));
            return Ok(());
        }
        let report = move |share| self.stage.set(Stage::Uploading(share));
        let HeldArchive { id, files } =
            api::upload(&self.workspace.route("archives"), &file, report).await?;
        if files.is_empty() {
            return Err(ApiError::new("the zip has no files in it"));
        }
        files
            .into_iter()
            .for_each(|(entry, path)| add(path, Source::Entry(id, entry)));
        Ok(())
    }

    /// Matches the files by a column, or by the one that fits best. Returns whether the server answered.
    pub(super) async fn match_by(self, column: Option<String>) -> bool {
        let names = FileNames {
            names: self.paths.get_untracked(),
            column,
        };
        match api::post(&self.workspace.route("file-matches"), &names).await {
            Ok(matches) => (self.matches.set(matches), true).1,
            Err(error) => {
                (
                    self.failures
                        .write()
                        .push(("All of the files".to_owned(), error.message)),
                    false,
                )
                    .1
            }
        }
    }

    /// Adds the files that have a row, two at a time. One that fails does not stop the others.
    pub(super) fn add(self) {
        let rows = self.matches.get_untracked().rows.into_iter().enumerate();
        self.waiting.set_value(
            rows.filter_map(|(at, row)| Some((at, row?)))
                .rev()
                .collect(),
        );
        let (all, added) = (self.waiting.read_value().len(), std::cell::Cell::new(0));
        self.stage.set(Stage::Adding { done: 0, all });
        spawn_local(async move {
            let work = || async {
                while let Some((at, row)) = self.waiting.try_update_value(Vec::pop).flatten() {
                    let path = self.paths.read_untracked()[at].clone();
                    match self.add_one(at, row, &path).await {
                        Ok(_) => added.set(added.get() + 1),
                        Err(error) => self.failures.write().push((path, error.message)),
                    }
                    if let Stage::Adding { done, .. } = &mut *self.stage.write() {
                        *done += 1;
                    }
                }
            };
            futures::future::join(work(), work()).await;
            self.release();
            self.stage.set(Stage::Done { added: added.get() });
        });
    }

    async fn add_one(
        self,
        at: usize,
        row: RowId,
        path: &str,
    ) -> Result<Created<DocumentId>, ApiError> {
        let route = self.workspace.route(&format!(
            "rows/{}/documents?name={}",
            row.0,
            js_sys::encode_uri_component(path)
        ));
        let source = self.sources.read_value()[at].clone();
        match source {
            Source::File(file) => api::upload(&route, &file, drop).await,
            Source::Entry(archive, entry) => {
                api::post(&format!("{route}&archive={archive}&entry={entry}"), &()).await
            }
        }
    }

    /// Adds no more than those that are on their way.
    pub(super) fn stop(self) {
        self.waiting.set_value(Vec::new());
    }

    pub(super) fn cancel(self) {
        if self.stage.get_untracked() == Stage::Previewing {
            self.stage.set(Stage::Idle);
            self.release();
        }
    }

    /// Forgets the files, and has the server discard the zips that it is holding.
    fn release(self) {
        let held = std::mem::take(&mut *self.sources.write_value())
            .into_iter()
            .filter_map(|source| match source {
                Source::Entry(archive, _) => Some(archive),
                Source::File(_) => None,
            });
        for archive in std::collections::BTreeSet::from_iter(held) {
            spawn_local(async move {
                _ = api::delete(&self.workspace.route(&format!("uploads/{archive}"))).await
            });
        }
        self.paths.set(Vec::new());
        self.matches.set(FileMatches::default());
    }
}
