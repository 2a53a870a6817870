//! The only ways to reach an open workspace: a command, a query, or a socket's connection.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

use actix::{Actor, Addr, Arbiter};
use futures_util::{Stream, StreamExt, stream};
use sightline_core::{Caller, Command, ConnectionId, Engine, Error, Notice, Query, Result};
use sightline_shared::ids::WorkspaceId;
use sightline_shared::protocol::ToServer;
use tokio::sync::mpsc;

use super::actor::{Answer, Connect, Disconnect, Execute, FromSocket, Stop, WorkspaceActor};
use super::outlet::Push;
use crate::metrics::METRICS;

struct Running {
    id: WorkspaceId,
    actor: Addr<WorkspaceActor>,
    is_stopped: Arc<AtomicBool>,
}

impl Drop for Running {
    fn drop(&mut self) {
        self.actor.do_send(Stop);
        tracing::info!(workspace = %self.id, "closed a workspace");
    }
}

/// The workspace stays in memory while a handle to it exists.
#[derive(Clone)]
pub struct Handle(Arc<Running>);

impl Handle {
    /// Starts the engine's actor on a new thread. `since` is when the workspace began to load.
    pub(super) fn start(
        id: WorkspaceId,
        engine: Engine,
        since: Instant,
        notices: mpsc::UnboundedSender<Notice>,
    ) -> Self {
        let is_stopped = Arc::new(AtomicBool::new(false));
        let shared = is_stopped.clone();
        let actor = WorkspaceActor::start_in_arbiter(&Arbiter::new().handle(), |_| {
            WorkspaceActor::new(engine, shared, notices)
        });
        tracing::info!(workspace = %id, ms = since.elapsed().as_millis() as u64, "opened a workspace");
        Self(Arc::new(Running {
            id,
            actor,
            is_stopped,
        }))
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.0.is_stopped.load(Ordering::SeqCst)
    }

    pub(super) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    pub(super) async fn stop(self) {
        _ = self.0.actor.send(Stop).await;
    }

    pub async fn execute<C: Command>(&self, caller: &Caller, command: C) -> Result<C::Output> {
        let answer = self.0.actor.send(Execute(caller.clone(), command));
        answer.await.unwrap_or(Err(Error::Stopped))
    }

    pub async fn query<Q: Query>(&self, caller: &Caller, query: Q) -> Result<Q::Output> {
        let answer = self.0.actor.send(Answer(caller.clone(), query));
        answer.await.unwrap_or(Err(Error::Stopped))
    }

    /// Connects a socket. What is to be done to it comes in the stream, which ends by hanging up.
    pub async fn connect(self, caller: Caller) -> Result<(Connection, impl Stream<Item = Push>)> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let id = ConnectionId(NEXT_ID.fetch_add(1, Ordering::Relaxed));
        METRICS.sockets.inc();
        // It exists before the request is sent, so that a caller who gives up is disconnected too.
        let connection = Connection {
            id,
            workspace: self,
        };
        let (sender, mut receiver) = mpsc::unbounded_channel();
        let answer = connection
            .workspace
            .0
            .actor
            .send(Connect(id, caller, sender));
        answer.await.unwrap_or(Err(Error::Stopped))?;
        let pushes = stream::poll_fn(move |context| receiver.poll_recv(context));
        Ok((connection, pushes.chain(stream::iter([Push::HangUp]))))
    }
}

/// One socket's way into its workspace. Dropping it disconnects the socket.
pub struct Connection {
    id: ConnectionId,
    workspace: Handle,
}

impl Connection {
    pub fn send(&self, message: ToServer) {
        self.workspace.0.actor.do_send(FromSocket(self.id, message));
    }

    /// Sends a message, and ends once the workspace has taken it and all before it.
    pub fn send_and_wait(&self, message: ToServer) -> impl Future<Output = ()> + use<> {
        let delivery = self.workspace.0.actor.send(FromSocket(self.id, message));
        async { _ = delivery.await }
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        METRICS.sockets.dec();
        self.workspace.0.actor.do_send(Disconnect(self.id));
    }
}
