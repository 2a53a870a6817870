//! Deciding who reads what: by dealing, by hand, and by finding readers for rows that have too few.

use std::collections::{BTreeMap, BTreeSet};

use sightline_analysis::dealing::{self, Card};
use sightline_shared::bins::Bins;
use sightline_shared::ids::{MemberId, RowId};
use sightline_shared::privacy::VisibilitySetting;
use sightline_shared::round::{self, Assigning, Assignment, Dealing};

use crate::error::{Error, Result};
use crate::permissions::Requirement;
use crate::records::{CommitteeRecord, Record};
use crate::request::{Command, Context, Plan};
use crate::state::Workspace;

const MOST_DEALT_ROWS: usize = 20_000;
const MOST_READERS: usize = 100;

type Readers = BTreeMap<RowId, BTreeSet<MemberId>>;

/// Changes the current round's queues, and outputs how many rows are then still short of readers.
pub struct Assign(pub Assigning);

impl Command for Assign {
    type Output = usize;
    const REQUIREMENT: Requirement = Requirement::FacilitatorWhileOpen("say who reads what");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<usize>> {
        let (state, by) = (workspace.committee.current(), context.permissions);
        let (mut assignment, pool) = (state.assignment.clone(), workspace.pool(state));
        if pool.len() > MOST_DEALT_ROWS {
            return Err(Error::Invalid(format!(
                "at most {MOST_DEALT_ROWS} rows can be assigned. Narrow the pool first"
            )));
        }
        let mut short = 0;
        match self.0 {
            Assigning::Deal(dealing) => {
                let mut readers;
                (assignment, readers) = begin_deal(workspace, dealing)?;
                short = fill(
                    workspace,
                    &mut assignment,
                    &mut readers,
                    &pool,
                    &BTreeSet::new(),
                );
            }
            Assigning::Mend => {
                for (&member, queue) in assignment
                    .queues
                    .iter_mut()
                    .filter(|of| !workspace.is_active(*of.0))
                {
                    queue.retain(|&row| workspace.has_finished(state, row, member));
                }
                short = fill(
                    workspace,
                    &mut assignment,
                    &mut workspace.readers(state),
                    &pool,
                    &BTreeSet::new(),
                );
            }
            Assigning::Further(rows) => {
                let mut further = BTreeMap::<RowId, usize>::new();
                for row in rows {
                    workspace.require_no_conflict(by, row)?;
                    if !state.admits(row) {
                        return Err(Error::NotInRound(workspace.row_name(by, row)));
                    }
                    *further.entry(row).or_default() += 1;
                }
                // Without a deal, every member takes part, and no row is short of readers.
                assignment.dealing.get_or_insert_default();
                let rows = Vec::from_iter(further.keys().copied());
                short = fill_with(
                    workspace,
                    &mut assignment,
                    &mut workspace.readers(state),
                    &rows,
                    &BTreeSet::new(),
                    |row, _| further[&row],
                );
            }
            Assigning::Readers(readers @ 1..=MOST_READERS) => {
                assignment.dealing.get_or_insert_default().readers = readers
            }
            Assigning::Readers(_) => {
                return Err(Error::Invalid(format!(
                    "a row can have from 1 to {MOST_READERS} readers"
                )));
            }
            Assigning::Add { member, rows } => {
                let name = &workspace.member(member)?.name;
                if !workspace.is_active(member) {
                    return Err(Error::Invalid(format!(
                        "{name} is an observer or has been removed, and cannot review"
                    )));
                }
                let queue = assignment.queues.entry(member).or_default();
                for row in BTreeSet::from_iter(rows) {
                    workspace.require_no_conflict(by, row)?;
                    if !state.admits(row) {
                        return Err(Error::NotInRound(workspace.row_name(by, row)));
                    }
                    if workspace.conflict(row, member).is_some() {
                        return Err(Error::Invalid(format!(
                            "{name} has a conflict of interest on {}",
                            workspace.row_name(by, row)
                        )));
                    }
                    queue.extend((!queue.contains(&row)).then_some(row));
                }
            }
            Assigning::Remove { member, rows } => {
                let rows = BTreeSet::from_iter(rows);
                rows.iter()
                    .try_for_each(|&row| workspace.require_no_conflict(by, row))?;
                assignment
                    .queues
                    .entry(member)
                    .and_modify(|queue| queue.retain(|row| !rows.contains(row)));
            }
        }
        Plan::append(
            [CommitteeRecord::Assignment(state.id, assignment).into()],
            short,
        )
    }
}

/// Returns the readings that a deal leaves as they are: what those who take part have begun, and what
/// others have finished. Under "totals only", that would tell a facilitator whose score has changed a
/// mean, so it is then the queues of those who take part.
fn kept_by_deal(workspace: &Workspace, among: &BTreeSet<MemberId>) -> Vec<(RowId, MemberId)> {
    let state = workspace.committee.current();
    if workspace.record.privacy.visibility == VisibilitySetting::Totals {
        let queue = |&member: &MemberId| {
            workspace
                .queue(state, member)
                .into_iter()
                .map(move |row| (row, member))
        };
        return among.iter().flat_map(queue).collect();
    }
    let reviews = workspace.reviews.of_round(state.id);
    reviews
        .filter(|&(row, member, review)| {
            !workspace.is_set_aside(state, row, member)
                && (among.contains(&member) || state.round.form.is_complete(review))
        })
        .map(|(row, member, _)| (row, member))
        .collect()
}

/// Validates a deal. Returns the queues that it starts from, and each row's readers so far.
fn begin_deal(workspace: &Workspace, mut dealing: Dealing) -> Result<(Assignment, Readers)> {
    dealing.among.retain(|&member| workspace.is_active(member));
    if !(1..=dealing.among.len()).contains(&dealing.readers) {
        let most = dealing.among.len();
        return Err(Error::Invalid(format!(
            "each row can get from one reader to as many as take part, which is {most}"
        )));
    }
    for column in dealing
        .spread_by
        .iter()
        .chain(dealing.expertise.iter().map(|of| &of.column))
    {
        workspace.full.table.find(column)?;
    }
    let (mut assignment, mut readers) = (Assignment::default(), Readers::new());
    for (row, member) in kept_by_deal(workspace, &dealing.among) {
        readers.entry(row).or_default().insert(member);
        if dealing.among.contains(&member) {
            assignment.queues.entry(member).or_default().push(row);
        }
    }
    let members = workspace.members.keys().copied();
    assignment.left_out = members
        .filter(|&member| workspace.is_active(member) && !dealing.among.contains(&member))
        .collect();
    assignment.dealing = Some(dealing);
    Ok((assignment, readers))
}

/// Adds readers to those of `rows` that have too few, and returns how many still do. `barred` has
/// conflicts of interest that are not stored yet.
fn fill(
    workspace: &Workspace,
    assignment: &mut Assignment,
    readers: &mut Readers,
    rows: &[RowId],
    barred: &BTreeSet<(RowId, MemberId)>,
) -> usize {
    let wanted = assignment
        .dealing
        .as_ref()
        .map_or(0, |dealing| dealing.readers);
    fill_with(workspace, assignment, readers, rows, barred, |_, has| {
        wanted.saturating_sub(has)
    })
}

/// Does the same, where `lacking` says how many readers a row lacks, given how many it has.
fn fill_with(
    workspace: &Workspace,
    assignment: &mut Assignment,
    readers: &mut Readers,
    rows: &[RowId],
    barred: &BTreeSet<(RowId, MemberId)>,
    lacking: impl Fn(RowId, usize) -> usize,
) -> usize {
    let Some(dealing) = &assignment.dealing else {
        return 0;
    };
    let panel = workspace.panel(assignment);
    let table = &workspace.full.table;
    let groups = dealing
        .spread_by
        .as_ref()
        .and_then(|name| table.named(name).ok())
        .map(|column| (column, Bins::for_card(column)));
    let experts = |row| {
        let expertise = dealing.expertise.as_ref()?;
        let cell = table.named(&expertise.column).ok()?.cell(row)?;
        let knowing = expertise
            .topics
            .iter()
            .filter(|(_, known)| round::topics(&cell).any(|topic| known.contains(topic)));
        Some(knowing.map(|(&member, _)| member).collect())
    };
    let card = |&row: &RowId| {
        let reading = readers.remove(&row).unwrap_or_default();
        let readers_wanted = Some(lacking(row, reading.len())).filter(|&wanted| wanted > 0)?;
        let is_barred = |member: &MemberId| {
            reading.contains(member)
                || barred.contains(&(row, *member))
                || workspace.conflict(row, *member).is_some()
        };
        Some(Card {
            row,
            group: groups
                .as_ref()
                .and_then(|(column, bins)| bins.of_row(column, row))
                .unwrap_or(usize::MAX),
            readers_wanted,
            barred: panel.iter().copied().filter(is_barred).collect(),
            experts: experts(row).unwrap_or_default(),
        })
    };
    let cards = Vec::from_iter(rows.iter().filter_map(card));
    let short = cards
        .iter()
        .filter(|card| card.readers_wanted + card.barred.len() > panel.len())
        .count();
    let loads = panel
        .iter()
        .map(|&member| (member, assignment.queues.get(&member).map_or(0, Vec::len)));
    for (member, dealt) in dealing::deal(cards, loads.collect(), workspace.record.summary.id.0) {
        assignment.queues.entry(member).or_default().extend(dealt);
    }
    short
}

/// Returns the record that finds other readers for the rows of new conflicts of interest, if those
/// rows have lost a reader.
pub(super) fn replace_readers(
    workspace: &Workspace,
    conflicts: &BTreeSet<(RowId, MemberId)>,
) -> Option<Record> {
    let state = workspace.committee.current();
    let (mut assignment, mut readers) = (state.assignment.clone(), workspace.readers(state));
    let lost = conflicts
        .iter()
        .filter(|(row, member)| readers.get_mut(row).is_some_and(|of| of.remove(member)));
    let rows = Vec::from_iter(BTreeSet::from_iter(lost.map(|&(row, _)| row)));
    fill(workspace, &mut assignment, &mut readers, &rows, conflicts);
    (!rows.is_empty()).then(|| CommitteeRecord::Assignment(state.id, assignment).into())
}
