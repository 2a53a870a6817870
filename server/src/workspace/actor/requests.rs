//! What the HTTP routes ask of a workspace's actor.

use actix::prelude::*;
use actix_web::web::Bytes;
use sightline_analysis::dwell::Grid;
use sightline_ingest::LoggedEvent;
use sightline_shared::crdt::Board;
use sightline_shared::dwell::{DwellLens, Surface};
use sightline_shared::ids::{InsightId, MemberId, PictureId};
use sightline_shared::insight::Insight;
use sightline_shared::protocol::{Origin, Picture, Role};

use super::WorkspaceActor;
use crate::clock;
use crate::portable::Import;
use crate::store::{Grant, MemberRecord, Write};
use crate::token::TokenHash;
use crate::workspace::{Batch, Poster, Refusal};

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
        let batch = Batch::of_posted(&self.workspace, poster, events)?;
        self.commit(batch.writes())?;
        batch
            .apply(&mut self.workspace)
            .inspect(|_| self.all_changed(context))
    }
}

/// Answered like `PostEvents`.
#[derive(Message)]
#[rtype("Result<usize, Refusal>")]
pub struct Merge(pub Import);

impl Handler<Merge> for WorkspaceActor {
    type Result = Result<usize, Refusal>;

    fn handle(&mut self, Merge(import): Merge, context: &mut Context<Self>) -> Self::Result {
        import
            .merge(&self.store, &mut self.workspace)
            .inspect(|_| self.all_changed(context))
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

#[derive(Message)]
#[rtype("Result<Grid, Refusal>")]
pub struct GetGrid(pub Surface, pub DwellLens);

impl Handler<GetGrid> for WorkspaceActor {
    type Result = Result<Grid, Refusal>;

    fn handle(&mut self, GetGrid(surface, lens): GetGrid, _: &mut Context<Self>) -> Self::Result {
        Ok(self
            .workspace
            .dwellings
            .grid(&surface, &lens, clock::now_ms() as f64)?)
    }
}

#[derive(Message)]
#[rtype("Result<(), Refusal>")]
pub struct AddPicture {
    pub by: Poster,
    pub picture: Picture,
    pub bytes: Bytes,
}

impl Handler<AddPicture> for WorkspaceActor {
    type Result = Result<(), Refusal>;

    fn handle(
        &mut self,
        AddPicture { by, picture, bytes }: AddPicture,
        context: &mut Context<Self>,
    ) -> Self::Result {
        self.workspace.require_facilitator(by, "add a picture")?;
        self.workspace.check_room_for_pictures(1)?;
        self.commit([Write::Picture(&picture, &bytes)])?;
        self.workspace.pictures.push(picture);
        self.changed(context);
        Ok(())
    }
}

#[derive(Message)]
#[rtype("Result<(), Refusal>")]
pub struct RemovePicture {
    pub by: Poster,
    pub id: PictureId,
}

impl Handler<RemovePicture> for WorkspaceActor {
    type Result = Result<(), Refusal>;

    fn handle(
        &mut self,
        RemovePicture { by, id }: RemovePicture,
        context: &mut Context<Self>,
    ) -> Self::Result {
        self.workspace.require_facilitator(by, "remove a picture")?;
        self.commit([Write::RemovePicture(id)])?;
        self.workspace.pictures.retain(|picture| picture.id != id);
        self.changed(context);
        Ok(())
    }
}
