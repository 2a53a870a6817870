//! A workspace's rounds, declared conflicts, documents and history of changes.

use std::collections::{BTreeMap, BTreeSet};

use sightline_shared::ids::{DocumentId, MemberId, RoundId, RowId};
use sightline_shared::round::{Assignment, Conflicts, Dealing, Decision, MAX_ROUNDS, Round};
use sightline_shared::table::Table;

use crate::error::{Error, Result};
use crate::records::{Change, CommitteeRecord, Document};

pub struct RoundState {
    pub id: RoundId,
    pub round: Round,
    /// The round's rows, in ascending order. Until it is frozen, the first round has the pool of the
    /// workspace's settings instead.
    pub pool: Option<Vec<RowId>>,
    pub assignment: Assignment,
    pub set_aside: BTreeSet<(RowId, MemberId)>,
    pub decisions: BTreeMap<RowId, Decision>,
    /// How often each row's decision has been written since the workspace was loaded.
    pub decision_edits: BTreeMap<RowId, u32>,
    pub seconds: BTreeMap<(RowId, MemberId), f64>,
}

impl RoundState {
    fn new(id: RoundId, round: Round) -> Self {
        let (pool, assignment, set_aside, decisions, decision_edits, seconds) = Default::default();
        Self {
            id,
            round,
            pool,
            assignment,
            set_aside,
            decisions,
            decision_edits,
            seconds,
        }
    }

    /// Whether the row can be reviewed and decided in this round.
    pub fn admits(&self, row: RowId) -> bool {
        self.pool
            .as_ref()
            .is_none_or(|pool| pool.binary_search(&row).is_ok())
    }

    fn to_records(&self) -> impl Iterator<Item = CommitteeRecord> {
        let id = self.id;
        let decisions = self
            .decisions
            .iter()
            .map(move |(&row, of)| CommitteeRecord::Decision(id, row, Some(of.clone())));
        let seconds = self
            .seconds
            .iter()
            .map(move |(&(row, by), &seconds)| CommitteeRecord::Seconds(id, row, by, seconds));
        let whole = [
            CommitteeRecord::Round(id, self.round.clone()),
            CommitteeRecord::Assignment(id, self.assignment.clone()),
            CommitteeRecord::SetAside(id, self.set_aside.clone()),
        ];
        let pool = self
            .pool
            .clone()
            .map(|pool| CommitteeRecord::Pool(id, pool));
        whole
            .into_iter()
            .chain(pool)
            .chain(decisions)
            .chain(seconds)
    }
}

pub struct Committee {
    /// There is always at least one, and the last is the current one.
    rounds: Vec<RoundState>,
    pub declared: Conflicts,
    /// The conflicts that follow from the declared rules.
    pub by_rule: BTreeSet<(RowId, MemberId)>,
    /// The rows that newer tables have brought since the work began.
    pub added: Vec<RowId>,
    pub discussed: Option<RowId>,
    pub changes: Vec<Change>,
    /// The oldest comes first.
    pub documents: Vec<Document>,
    /// Rises with every change of the documents.
    pub documents_revision: u64,
}

impl Default for Committee {
    fn default() -> Self {
        let (declared, by_rule, added, discussed, changes, documents, documents_revision) =
            Default::default();
        let rounds = vec![RoundState::new(
            RoundId::FIRST,
            Round::numbered(RoundId::FIRST),
        )];
        Self {
            rounds,
            declared,
            by_rule,
            added,
            discussed,
            changes,
            documents,
            documents_revision,
        }
    }
}

impl Committee {
    pub fn rounds(&self) -> &[RoundState] {
        &self.rounds
    }

    pub fn current(&self) -> &RoundState {
        &self.rounds[self.rounds.len() - 1]
    }

    /// Returns the round with this id, or the current one.
    pub fn round(&self, id: Option<RoundId>) -> Result<&RoundState> {
        id.map_or(Ok(self.current()), |id| {
            self.rounds.get(id.index()).ok_or(Error::NotFound("round"))
        })
    }

    /// The same, for something that is about to change the round.
    pub fn open_round(&self, id: Option<RoundId>) -> Result<&RoundState> {
        let state = self.round(id)?;
        match state.round.frozen {
            Some(_) => Err(Error::Frozen(state.round.name.clone())),
            None => Ok(state),
        }
    }

    fn round_mut(&mut self, id: RoundId) -> Result<&mut RoundState> {
        self.rounds
            .get_mut(id.index())
            .ok_or(Error::NotFound("round"))
    }

    pub fn document(&self, id: DocumentId) -> Result<&Document> {
        self.documents
            .iter()
            .find(|document| document.id == id)
            .ok_or(Error::NotFound("document"))
    }

    pub fn documents_of(&self, row: RowId) -> impl Iterator<Item = &Document> {
        self.documents
            .iter()
            .filter(move |document| document.row == row)
    }

    pub fn apply(&mut self, record: CommitteeRecord, table: &Table) -> Result<()> {
        match record {
            CommitteeRecord::Round(id, round)
                if id.index() == self.rounds.len() && id.index() < MAX_ROUNDS =>
            {
                self.rounds.push(RoundState::new(id, round))
            }
            CommitteeRecord::Round(id, round) => self.round_mut(id)?.round = round,
            CommitteeRecord::Pool(id, rows) => self.round_mut(id)?.pool = Some(rows),
            CommitteeRecord::Assignment(id, mut assignment) => {
                assignment.dealing = assignment
                    .dealing
                    .take()
                    .or_else(|| infer_dealing(&assignment));
                self.round_mut(id)?.assignment = assignment;
            }
            CommitteeRecord::SetAside(id, pairs) => self.round_mut(id)?.set_aside = pairs,
            CommitteeRecord::Decision(id, row, Some(decision)) => {
                let state = self.round_mut(id)?;
                state.decisions.insert(row, decision);
                let edits = state.decision_edits.entry(row).or_default();
                *edits = edits.wrapping_add(1);
            }
            CommitteeRecord::Decision(id, row, None) => {
                _ = self.round_mut(id)?.decisions.remove(&row)
            }
            CommitteeRecord::Seconds(id, row, by, seconds) => {
                _ = self.round_mut(id)?.seconds.insert((row, by), seconds)
            }
            CommitteeRecord::Conflicts(declared) => {
                (self.by_rule, self.declared) = (conflicts_by_rule(&declared, table), declared)
            }
            CommitteeRecord::Added(rows) => self.added = rows,
            CommitteeRecord::Meeting(row) => self.discussed = row,
            CommitteeRecord::Change(change) => self.changes.push(change),
            CommitteeRecord::Document(document) => {
                match self
                    .documents
                    .iter_mut()
                    .find(|known| known.id == document.id)
                {
                    Some(known) => *known = document,
                    None => self.documents.push(document),
                }
                self.documents_revision += 1;
            }
            CommitteeRecord::RemoveDocument(id) => {
                self.documents.retain(|document| document.id != id);
                self.documents_revision += 1;
            }
        }
        Ok(())
    }

    pub fn to_records(&self) -> impl Iterator<Item = CommitteeRecord> {
        let rounds = self.rounds.iter().flat_map(RoundState::to_records);
        rounds
            .chain([
                CommitteeRecord::Conflicts(self.declared.clone()),
                CommitteeRecord::Meeting(self.discussed),
            ])
            .chain((!self.added.is_empty()).then(|| CommitteeRecord::Added(self.added.clone())))
            .chain(self.changes.iter().cloned().map(CommitteeRecord::Change))
            .chain(
                self.documents
                    .iter()
                    .cloned()
                    .map(CommitteeRecord::Document),
            )
    }
}

pub fn conflicts_by_rule(declared: &Conflicts, table: &Table) -> BTreeSet<(RowId, MemberId)> {
    let mut conflicts = BTreeSet::new();
    for rule in &declared.rules {
        let rows = table.named(&rule.column).map(|column| rule.rows(column));
        conflicts.extend(
            rows.unwrap_or_default()
                .into_iter()
                .map(|row| (row, rule.member)),
        );
    }
    conflicts
}

/// Queues that were made by hand, or by an earlier release, do not say how many readers a row should
/// have. This takes the number that most of their rows have.
fn infer_dealing(assignment: &Assignment) -> Option<Dealing> {
    let (mut readers, mut rows) = (
        BTreeMap::<RowId, usize>::new(),
        BTreeMap::<usize, usize>::new(),
    );
    assignment
        .queues
        .values()
        .flatten()
        .for_each(|&row| *readers.entry(row).or_default() += 1);
    readers
        .into_values()
        .for_each(|readers| *rows.entry(readers).or_default() += 1);
    let (readers, _) = rows.into_iter().max_by_key(|&(_, rows)| rows)?;
    Some(Dealing {
        readers,
        among: assignment.queues.keys().copied().collect(),
        ..Dealing::default()
    })
}
