//! How an HTTP route asks something of a workspace's actor.

use actix::prelude::*;

use super::WorkspaceActor;
use crate::workspace::Refusal;

type Work<T> = Box<dyn FnOnce(&mut WorkspaceActor) -> Result<T, Refusal> + Send>;

/// Runs on the actor, after every step that came before it has been stored.
pub struct Ask<T>(pub Work<T>);

impl<T: 'static> Message for Ask<T> {
    type Result = Result<T, Refusal>;
}

impl<T: 'static> Handler<Ask<T>> for WorkspaceActor {
    type Result = Result<T, Refusal>;

    fn handle(&mut self, Ask(work): Ask<T>, context: &mut Context<Self>) -> Self::Result {
        if self.is_over {
            return Err(Refusal::Unknown("there is no such workspace".to_owned()));
        }
        let (before, outcome) =
            self.after_all_steps(context, |actor, _| (actor.workspace.revision, work(actor)));
        if self.is_over {
            Arbiter::current().stop();
        } else if self.workspace.revision != before {
            self.all_changed(context);
        }
        outcome
    }
}
