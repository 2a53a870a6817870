//! Erasing a member: one batch in the store, after which the workspace is loaded again.

use sightline_shared::ids::MemberId;

use super::boards::Refounded;
use super::{Refusal, Workspace, chronicle};
use crate::store::{Store, WorkspaceRecord, Write};

/// What they typed into other people's notes stays there as plain text, no longer theirs.
pub fn erase(store: &Store, workspace: &Workspace, member: MemberId) -> Result<(), Refusal> {
    let id = workspace.record.summary.id;
    let record = WorkspaceRecord {
        erasures: workspace.record.erasures + 1,
        ..workspace.record.clone()
    };
    let mut queues = workspace.committee.queues.clone();
    queues.remove(&member);
    let mut writes = vec![
        Write::Record(&record),
        Write::RemoveMember(member),
        Write::Queues(&queues),
        Write::Scrub,
    ];
    writes.extend(
        store
            .grants_of(id, member)?
            .into_iter()
            .map(Write::RemoveGrant),
    );
    for stored in chronicle::steps(store, id, 0) {
        let (position, step) = stored?;
        writes.extend((step.author == member).then_some(Write::RemoveStep(position)));
    }
    writes.extend(
        workspace
            .committee
            .all()
            .filter(|(_, of, _)| *of == member)
            .map(|(row, ..)| Write::Review(row, member, None)),
    );
    let (theirs, others): (Vec<_>, Vec<_>) = workspace
        .boards
        .all()
        .iter()
        .partition(|shelved| shelved.board.insight().author == member);
    writes.extend(
        theirs
            .into_iter()
            .map(|shelved| Write::RemoveBoard(shelved.id)),
    );
    let written_in = others
        .into_iter()
        .filter(|shelved| shelved.is_written_by(member));
    let refounded = written_in
        .map(|shelved| Refounded::of(shelved, shelved.board.insight()))
        .collect::<Result<Vec<_>, _>>()?;
    Ok(store.commit(
        id,
        writes
            .into_iter()
            .chain(refounded.iter().flat_map(Refounded::writes)),
    )?)
}
