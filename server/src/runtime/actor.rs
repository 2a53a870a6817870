//! The actor that owns one workspace's engine. It hands over each request as it comes, and ticks
//! while there is work: a tick flushes the log once for all that came in, and then sends the outputs.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use actix::prelude::*;
use sightline_core::{Caller, Command, ConnectionId, Engine, FinishedJob, Notice, Query, Result};
use sightline_shared::ids::MemberId;
use sightline_shared::protocol::ToServer;
use tokio::sync::mpsc::UnboundedSender;

use super::jobs;
use super::outlet::{Outlets, Push};
use super::pace::Pace;
use crate::allowance::Allowance;
use crate::clock::{now_ms, thread_time};
use crate::metrics::METRICS;

const ANIMATION_INTERVAL: Duration = Duration::from_millis(250);
/// Beyond a burst, one member's messages may take a tenth of the workspace's time.
const MEMBERS_SHARE_ONE_IN: u32 = 10;
const MEMBERS_BURST: Duration = Duration::from_secs(5);

pub struct WorkspaceActor {
    engine: Engine,
    /// It is set before the last answer is sent, so that the next request loads the workspace again.
    is_stopped: Arc<AtomicBool>,
    outlets: Outlets,
    notices: UnboundedSender<Notice>,
    allowances: HashMap<MemberId, Allowance>,
    pace: Pace,
    ticked_at: Instant,
    /// The timer of the next tick, and when that is due.
    next_tick: Option<(SpawnHandle, Instant)>,
}

impl WorkspaceActor {
    pub fn new(
        engine: Engine,
        is_stopped: Arc<AtomicBool>,
        notices: UnboundedSender<Notice>,
    ) -> Self {
        METRICS.open_workspaces.inc();
        Self {
            engine,
            is_stopped,
            outlets: Outlets::default(),
            notices,
            allowances: HashMap::new(),
            pace: Pace::default(),
            ticked_at: Instant::now(),
            next_tick: None,
        }
    }

    /// Sees to it that a tick follows, unless the engine has stopped.
    fn wake(&mut self, context: &mut Context<Self>) {
        if self.engine.is_stopped() {
            self.is_stopped.store(true, Ordering::SeqCst);
            self.deliver();
            return context.stop();
        }
        let now = Instant::now();
        match self.next_tick {
            None => {
                let due = now.max(self.ticked_at + self.pace.tick());
                self.next_tick = Some((context.run_later(due - now, Self::tick), due));
            }
            // Timers run only once the mailbox is empty, which under a flood it may never be.
            Some((timer, due)) if now > due + self.pace.tick() => {
                context.cancel_future(timer);
                self.tick(context);
            }
            Some(_) => {}
        }
    }

    fn tick(&mut self, context: &mut Context<Self>) {
        self.next_tick = None;
        self.ticked_at = Instant::now();
        self.engine.tick(self.pace.leeway(), now_ms());
        self.deliver();
        for job in self.engine.take_jobs(now_ms()) {
            let actor = context.address();
            jobs::start(job, move |finished| actor.do_send(JobDone(finished)));
        }
        let until = thread_time() + self.pace.budget();
        let mut has_more = self.engine.take_turn(now_ms());
        self.pace.set_busy(has_more);
        while has_more && thread_time() < until {
            has_more = self.engine.take_turn(now_ms());
        }
        if self.engine.is_stopped() || self.engine.has_work(now_ms()) {
            self.wake(context);
        }
    }

    fn deliver(&mut self) {
        self.outlets.deliver(self.engine.take_outputs());
        for notice in self.engine.take_notices() {
            _ = self.notices.send(notice);
        }
        METRICS.steps.inc_by(self.engine.take_stored_steps());
    }
}

impl Actor for WorkspaceActor {
    type Context = Context<Self>;

    fn started(&mut self, context: &mut Context<Self>) {
        context.run_interval(ANIMATION_INTERVAL, |actor, context| {
            if !actor.outlets.sockets.is_empty() {
                actor.engine.animate();
                actor.wake(context);
            }
        });
        self.wake(context);
    }
}

/// This also runs after a panic, for which the workspace is loaded again like any that has stopped.
impl Drop for WorkspaceActor {
    fn drop(&mut self) {
        self.is_stopped.store(true, Ordering::SeqCst);
        METRICS.open_workspaces.dec();
        if let Some(thread) = Arbiter::try_current() {
            thread.stop();
        }
    }
}

pub struct Execute<C>(pub Caller, pub C);

impl<C: Command> Message for Execute<C> {
    type Result = Result<C::Output>;
}

impl<C: Command> Handler<Execute<C>> for WorkspaceActor {
    type Result = Result<C::Output>;

    fn handle(
        &mut self,
        Execute(caller, command): Execute<C>,
        context: &mut Context<Self>,
    ) -> Self::Result {
        let output = self.engine.execute(&caller, command, now_ms());
        self.deliver();
        self.wake(context);
        output
    }
}

pub struct Answer<Q>(pub Caller, pub Q);

impl<Q: Query> Message for Answer<Q> {
    type Result = Result<Q::Output>;
}

impl<Q: Query> Handler<Answer<Q>> for WorkspaceActor {
    type Result = Result<Q::Output>;

    fn handle(
        &mut self,
        Answer(caller, query): Answer<Q>,
        context: &mut Context<Self>,
    ) -> Self::Result {
        let output = self.engine.query(&caller, query, now_ms());
        self.wake(context);
        output
    }
}

#[derive(Message)]
#[rtype("Result<()>")]
pub struct Connect(pub ConnectionId, pub Caller, pub UnboundedSender<Push>);

impl Handler<Connect> for WorkspaceActor {
    type Result = Result<()>;

    fn handle(
        &mut self,
        Connect(id, caller, socket): Connect,
        context: &mut Context<Self>,
    ) -> Result<()> {
        self.engine.connect(id, caller, now_ms())?;
        self.outlets.sockets.insert(id, socket);
        self.wake(context);
        Ok(())
    }
}

#[derive(Message)]
#[rtype("()")]
pub struct Disconnect(pub ConnectionId);

impl Handler<Disconnect> for WorkspaceActor {
    type Result = ();

    fn handle(&mut self, Disconnect(id): Disconnect, context: &mut Context<Self>) {
        self.engine.disconnect(id);
        self.outlets.sockets.remove(&id);
        self.wake(context);
    }
}

#[derive(Message)]
#[rtype("()")]
pub struct FromSocket(pub ConnectionId, pub ToServer);

impl Handler<FromSocket> for WorkspaceActor {
    type Result = ();

    fn handle(&mut self, FromSocket(id, message): FromSocket, context: &mut Context<Self>) {
        let Some(member) = self.engine.member_of(id) else {
            return;
        };
        let before = thread_time();
        self.engine.receive(id, message, now_ms());
        let cost = thread_time().saturating_sub(before) * MEMBERS_SHARE_ONE_IN;
        let now = Instant::now();
        let allowance = self
            .allowances
            .entry(member)
            .or_insert_with(|| Allowance::new(MEMBERS_BURST, now));
        allowance.spend(cost.min(MEMBERS_BURST), now);
        let wait = allowance.wait(now);
        if !wait.is_zero() {
            self.outlets.push(id, Push::Rest(wait));
        }
        self.wake(context);
    }
}

#[derive(Message)]
#[rtype("()")]
struct JobDone(FinishedJob);

impl Handler<JobDone> for WorkspaceActor {
    type Result = ();

    fn handle(&mut self, JobDone(job): JobDone, context: &mut Context<Self>) {
        self.engine.finish_job(job, now_ms());
        self.wake(context);
    }
}

/// Flushes the log, acknowledges what it holds, hangs up every socket and ends the actor.
#[derive(Message)]
#[rtype("()")]
pub struct Stop;

impl Handler<Stop> for WorkspaceActor {
    type Result = ();

    fn handle(&mut self, _: Stop, context: &mut Context<Self>) {
        self.engine.stop();
        self.wake(context);
    }
}
