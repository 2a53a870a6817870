//! Starts a child process for each request, and stops it if it takes too long.

use std::io::{Read, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use memchr::memmem;
use serde::de::DeserializeOwned;
use serde_bytes::ByteBuf;

use crate::protocol::{GREETING, Request, Task};
use crate::{Area, Contents, Error, MAX_DOCUMENT_BYTES, MAX_SECONDS, Masks, media_type};

/// No honest answer is longer: the largest is a page of noise as a PNG.
const MAX_ANSWER_BYTES: u64 = 32 << 20;
const MAX_COMPLAINT_BYTES: u64 = 4 << 10;
/// By default mimalloc reserves address space a gibibyte at a time, which would use up the limit.
const ARENA_KIBIBYTES: &str = "65536";
/// The first bytes of zipped office files, of older Word files, and of rich text.
const OFFICE_SIGNATURES: [&[u8]; 3] = [b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"{\\rtf"];

/// Reads and renders documents. Every method blocks, and starts one child process.
#[derive(Clone, Debug)]
pub struct Worker {
    program: PathBuf,
    arguments: Vec<String>,
    time_limit: Duration,
}

/// What a child wrote to its standard output and its standard error.
struct Output {
    answer: Vec<u8>,
    complaint: Vec<u8>,
}

impl Worker {
    /// `program`, given these arguments and an empty environment, must call [`crate::serve`].
    pub fn new(program: PathBuf, arguments: &[&str]) -> Self {
        Self {
            program,
            arguments: arguments.iter().map(|&argument| argument.into()).collect(),
            time_limit: Duration::from_secs(MAX_SECONDS),
        }
    }

    /// Shortens the time that a request may take from [`MAX_SECONDS`].
    pub fn with_time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = self.time_limit.min(limit);
        self
    }

    /// Returns the document's pages and text.
    pub fn read(&self, file: &[u8]) -> Result<Contents, Error> {
        self.ask(file, Task::Read)
    }

    /// Returns a page, counted from 0, as a PNG or JPEG about 1400 pixels wide. The image is always
    /// encoded afresh, so none of the file's metadata passes.
    pub fn render(&self, file: &[u8], page: usize, masks: &Masks) -> Result<Vec<u8>, Error> {
        let masks = masks.clone();
        self.ask(file, Task::Render { page, masks })
            .map(ByteBuf::into_vec)
    }

    /// Returns the sorted byte ranges of [`Contents::text`] whose glyphs lie under these boxes, each
    /// of which is given with its page.
    pub fn covered(
        &self,
        file: &[u8],
        boxes: &[(usize, Area)],
    ) -> Result<Vec<Range<usize>>, Error> {
        let boxes = boxes.to_vec();
        self.ask(file, Task::Covered { boxes })
    }

    fn ask<T: DeserializeOwned>(&self, file: &[u8], task: Task) -> Result<T, Error> {
        check(file)?;
        let request = postcard::to_stdvec(&Request { file, task }).map_err(not_started)?;
        let mut child = Command::new(&self.program)
            .args(&self.arguments)
            .env_clear()
            .env("MIMALLOC_ARENA_RESERVE", ARENA_KIBIBYTES)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .map_err(not_started)?;
        let output = exchange(&mut child, request, self.time_limit);
        // Killing a child that has already ended does nothing, and keeps its exit status.
        let _ = child.kill();
        let status = child.wait().map_err(not_started)?;
        decode(&output?, status)
    }
}

/// Refuses what can be refused without a child.
fn check(file: &[u8]) -> Result<(), Error> {
    if file.len() > MAX_DOCUMENT_BYTES {
        Err(Error::TooManyBytes)
    } else if media_type(file).is_some() {
        Ok(())
    } else if OFFICE_SIGNATURES
        .iter()
        .any(|start| file.starts_with(start))
    {
        Err(Error::OfficeFormat)
    } else {
        Err(Error::UnknownFormat)
    }
}

/// Sends the request and collects the output on another thread, since pipes have no timeout. That
/// thread ends when the child does.
fn exchange(child: &mut Child, request: Vec<u8>, limit: Duration) -> Result<Output, Error> {
    let (stdin, stdout, stderr) = (child.stdin.take(), child.stdout.take(), child.stderr.take());
    let (sender, receiver) = mpsc::channel();
    let talk = move || {
        // A broken pipe means that the child has died, and its output then says why.
        let _ = stdin.map(|mut stdin| stdin.write_all(&request));
        let _ = sender.send(Output {
            answer: read_at_most(stdout, MAX_ANSWER_BYTES),
            complaint: read_at_most(stderr, MAX_COMPLAINT_BYTES),
        });
    };
    thread::Builder::new()
        .name("document".into())
        .spawn(talk)
        .map_err(not_started)?;
    receiver.recv_timeout(limit).map_err(|_| Error::TooSlow)
}

fn read_at_most(pipe: Option<impl Read>, limit: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    let _ = pipe.map(|pipe| pipe.take(limit).read_to_end(&mut bytes));
    bytes
}

fn decode<T: DeserializeOwned>(output: &Output, status: ExitStatus) -> Result<T, Error> {
    let complaint = String::from_utf8_lossy(&output.complaint);
    let Some(greeting) = memmem::find(&output.answer, GREETING) else {
        let reason = complaint.lines().next().map(str::to_owned);
        return Err(Error::NotStarted(
            reason.unwrap_or_else(|| status.to_string()),
        ));
    };
    postcard::from_bytes(&output.answer[greeting + GREETING.len()..]).unwrap_or_else(|_| {
        // Rust aborts with this message when an allocation fails.
        Err(if complaint.contains("memory allocation of") {
            Error::TooMuchMemory
        } else {
            Error::Damaged
        })
    })
}

fn not_started(cause: impl ToString) -> Error {
    Error::NotStarted(cause.to_string())
}
