//! What the HTTP routes ask of a workspace's actor.

use actix::prelude::*;
use sightline_ingest::LoggedEvent;
use sightline_shared::crdt::Board;
use sightline_shared::ids::{InsightId, MemberId};
use sightline_shared::insight::Insight;
use sightline_shared::protocol::{Origin, Role};

use super::import::{Import, Poster};
use super::{Refusal, WorkspaceActor};
use crate::clock;
use crate::store::{Grant, MemberRecord, Write};
use crate::token::TokenHash;

#[derive(Message)]
#[rtype("Result<MemberId, Refusal>")]
pub struct Join {
    pub name: String,
    pub role: Role,
    pub origin: Origin,
    pub token: TokenHash,
}

impl Handler<Join> for WorkspaceActor {
    type Result = Result<MemberId, Refusal>;

    fn handle(
        &mut self,
        Join {
            name,
            role,
            origin,
            token,
        }: Join,
        context: &mut Context<Self>,
    ) -> Self::Result {
        self.workspace.check_newcomer(&name)?;
        let id = MemberId(rand::random());
        let record = MemberRecord {
            name,
            role,
            origin,
            joined_at: clock::now_ms(),
            preferences: Default::default(),
        };
        self.commit([
            Write::Member(id, &record),
            Write::Grant(token, Grant::Member(id)),
        ])?;
        self.workspace.put_member(id, record);
        self.changed(context);
        Ok(id)
    }
}

/// Answered with how many events were new, once they are on disk.
#[derive(Message)]
#[rtype("Result<usize, Refusal>")]
pub struct PostEvents(pub Poster, pub Vec<LoggedEvent>);

impl Handler<PostEvents> for WorkspaceActor {
    type Result = Result<usize, Refusal>;

    fn handle(
        &mut self,
        PostEvents(poster, events): PostEvents,
        context: &mut Context<Self>,
    ) -> Self::Result {
        let import = Import::plan(&self.workspace, poster, events)?;
        let members = import
            .members
            .iter()
            .map(|(&id, record)| Write::Member(id, record));
        self.commit(members.chain(import.steps.iter().map(|step| Write::Step(step.bytes()))))?;
        let stored = import.events();
        for (id, record) in import.members {
            self.workspace.put_member(id, record);
        }
        for step in &import.steps {
            self.workspace.accept(step)?;
        }
        for step in &import.steps {
            self.seek(step.author, context);
        }
        self.changed(context);
        Ok(stored)
    }
}

#[derive(Message)]
#[rtype("serde_json::Result<serde_json::Value>")]
pub struct GetReport;

impl Handler<GetReport> for WorkspaceActor {
    type Result = serde_json::Result<serde_json::Value>;

    fn handle(&mut self, _: GetReport, _: &mut Context<Self>) -> Self::Result {
        self.workspace.report()
    }
}

#[derive(Message)]
#[rtype("Result<InsightId, Refusal>")]
pub struct AddInsight {
    pub insight: Insight,
    pub note: String,
}

impl Handler<AddInsight> for WorkspaceActor {
    type Result = Result<InsightId, Refusal>;

    fn handle(
        &mut self,
        AddInsight { insight, note }: AddInsight,
        context: &mut Context<Self>,
    ) -> Self::Result {
        self.workspace.boards.check_room()?;
        let (id, first) = (InsightId(rand::random()), Board::found(&insight, &note)?);
        // What could not be opened again must never be stored.
        Board::open(&first)?;
        self.commit([Write::Board(id, insight.author, &first)])?;
        self.workspace.boards.add(id, insight.author, first)?;
        self.changed(context);
        Ok(id)
    }
}

/// Answered with the insight and its note.
#[derive(Message)]
#[rtype("Result<(Insight, String), Refusal>")]
pub struct GetInsight(pub InsightId);

impl Handler<GetInsight> for WorkspaceActor {
    type Result = Result<(Insight, String), Refusal>;

    fn handle(&mut self, GetInsight(id): GetInsight, _: &mut Context<Self>) -> Self::Result {
        let board = &self.workspace.boards.get(id)?.board;
        Ok((board.insight().clone(), board.note()))
    }
}
