//! The way from a workspace to one socket, which keeps all that is sent in order.
//!
//! A tick's updates outnumber everything else, and an acknowledgement must not queue behind those of
//! other sockets. So an update does not wake its socket. Each thread that serves sockets has a
//! postman, who wakes a few of them at a time and lets other work go first in between.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Poll;
use std::time::{Duration, Instant};

use actix::Message;
use bytestring::ByteString;
use futures_util::Stream;
use futures_util::task::AtomicWaker;
use sightline_shared::protocol::ToClient;
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};

use crate::crowding;

const WOKEN_AT_ONCE: usize = 16;

#[derive(Message)]
#[rtype("()")]
pub enum Push {
    Send(ToClient),
    /// A message that has been written out once for several sockets.
    Circular(ByteString),
    /// The page will reconnect, and send again what was not acknowledged.
    HangUp,
    /// Its member has used up their share of the workspace's time, for this long.
    Rest(Duration),
}

/// Takes the outlets to wake, and since when they have waited.
type Postman = UnboundedSender<(Vec<Arc<Outlet>>, Instant)>;

fn hire_postman() -> Postman {
    let (postman, mut rounds): (Postman, _) = unbounded_channel();
    actix::spawn(async move {
        while let Some((outlets, since)) = rounds.recv().await {
            crowding::WORKERS.note(since.elapsed());
            for few in outlets.chunks(WOKEN_AT_ONCE) {
                few.iter().for_each(|outlet| outlet.socket.wake());
                tokio::task::yield_now().await;
            }
        }
    });
    postman
}

pub struct Outlet {
    waiting: Mutex<VecDeque<Push>>,
    socket: AtomicWaker,
    postman: Postman,
}

impl Outlet {
    /// For a socket on the calling thread.
    pub fn new() -> Arc<Self> {
        thread_local!(static POSTMAN: Postman = hire_postman());
        Arc::new(Self {
            waiting: Mutex::default(),
            socket: AtomicWaker::new(),
            postman: POSTMAN.with(Postman::clone),
        })
    }

    fn waiting(&self) -> MutexGuard<'_, VecDeque<Push>> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The socket's end.
    pub fn pushes(self: Arc<Self>) -> impl Stream<Item = Push> {
        futures_util::stream::poll_fn(move |context| {
            self.socket.register(context.waker());
            let push = self.waiting().pop_front();
            push.map_or(Poll::Pending, |push| Poll::Ready(Some(push)))
        })
    }

    pub(super) fn push(&self, push: Push) {
        self.waiting().push_back(push);
        self.socket.wake();
    }
}

/// The outlets that have been left something, by postman, who is told when this is dropped.
#[derive(Default)]
pub struct Round(Vec<(Postman, Vec<Arc<Outlet>>)>);

impl Round {
    pub fn leave(&mut self, outlet: &Arc<Outlet>, push: Push) {
        outlet.waiting().push_back(push);
        let mut known = self.0.iter_mut();
        match known.find(|(postman, _)| postman.same_channel(&outlet.postman)) {
            Some((_, outlets)) => outlets.push(outlet.clone()),
            None => self.0.push((outlet.postman.clone(), vec![outlet.clone()])),
        }
    }
}

impl Drop for Round {
    fn drop(&mut self) {
        for (postman, outlets) in self.0.drain(..) {
            _ = postman.send((outlets, Instant::now()));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;
    use std::rc::Rc;

    use futures_util::StreamExt;

    use super::*;

    #[actix::test]
    async fn an_answer_overtakes_the_updates_of_other_sockets_but_not_its_own() {
        let outlets = Vec::from_iter((0..100).map(|_| Outlet::new()));
        let heard = Rc::new(RefCell::new(Vec::new()));
        for (at, outlet) in outlets.iter().enumerate() {
            let heard = heard.clone();
            actix::spawn(outlet.clone().pushes().for_each(move |push| {
                heard.borrow_mut().push((at, matches!(push, Push::Send(_))));
                async {}
            }));
        }
        tokio::time::sleep(Duration::from_millis(1)).await;
        let mut round = Round::default();
        for outlet in &outlets {
            round.leave(outlet, Push::Circular("update".into()));
        }
        drop(round);
        outlets[99].push(Push::Send(ToClient::Pulse));
        while heard.borrow().len() <= outlets.len() {
            tokio::task::yield_now().await;
        }
        assert_eq!(heard.borrow()[..3], [(99, false), (99, true), (0, false)]);
    }
}
