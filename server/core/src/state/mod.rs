//! Everything that a workspace knows. It changes only by applying the records of its log.

mod access;
mod boards;
mod committee;
mod events;
mod loading;
mod masks;
mod member_documents;
mod post_access;
mod projection;
mod readers;
mod readings;
mod review_access;
mod reviews;
mod schedule;
mod snapshot;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use sightline_shared::crdt::{Step, TrailReplica};
use sightline_shared::event::Event;
use sightline_shared::ids::{MemberId, QuestionId};
use sightline_shared::lesson::Lesson;
use sightline_shared::post::Posts;
use sightline_shared::privacy::Visibility;
use sightline_shared::protocol::{Activity, Picture};
use sightline_shared::row_set::RowSet;
use sightline_shared::settings::Settings;
use sightline_shared::table::Table;

use crate::error::{Error, Result};
use crate::fits::Fits;
use crate::records::{
    AuditEntry, CommitteeRecord, Grant, MemberRecord, Record, WorkspaceRecord, picture_file,
};
use crate::storage::Index;
use crate::token::TokenHash;
pub use access::{Invitee, require_codes, require_links};
pub use boards::{Boards, MAX_INSIGHTS, StoredBoard, with_new_ids};
pub use committee::{Committee, RoundState, conflicts_by_rule};
pub use events::{Lineage, Trails, identified_events, imported_member, replay, write_steps};
pub use loading::{compress_table, read_table};
pub use masks::{Masks, blind_table};
use member_documents::MemberDocuments;
pub use projection::{Projection, Reach, is_shown_blind};
pub use reviews::Reviews;
pub use schedule::DAY_MS;
pub use snapshot::{MOST_EVENTS_AFTER_SNAPSHOT, Snapshot};

pub const MAX_MEMBERS: usize = 5_000;
/// Others hear that a member is still active no more often than this.
const ACTIVITY_INTERVAL_MS: u64 = 15_000;

pub struct Member {
    pub record: MemberRecord,
    /// The workspace's revision when what others see of this member last changed.
    pub changed_at: u64,
    /// Roughly when they last did anything, by the server's clock.
    pub active_at_ms: Option<i64>,
    /// What their page last said that they are busy with.
    pub activity: Activity,
}

pub struct Workspace {
    pub record: WorkspaceRecord,
    pub members: BTreeMap<MemberId, Member>,
    pub grants: BTreeMap<TokenHash, Grant>,
    /// What is computed from all events, on the whole table.
    pub full: Projection,
    /// What is computed for those under blind review. It exists while some column is hidden.
    pub blind: Option<Projection>,
    pub boards: Boards,
    /// What is masked in the blind projection's table and in documents, if anything is.
    pub masks: Option<Arc<Masks>>,
    pub reviews: Reviews,
    pub committee: Committee,
    pub lesson: Lesson,
    pub drafts: MemberDocuments<QuestionId>,
    pub posts: Posts,
    /// How many bytes each member has posted.
    pub posted_bytes: HashMap<MemberId, usize>,
    /// Rises with every change that could alter a round's summary.
    pub review_revision: u64,
    pub fits: Fits,
    pub pictures: Vec<Picture>,
    pub audit: Vec<AuditEntry>,
    pub trails: Trails,
    /// Rises with every change that anyone could see.
    pub revision: u64,
    /// How many events the stored snapshot lacks.
    pub events_after_snapshot: usize,
}

impl Workspace {
    /// Makes a workspace without members or work.
    pub fn new(record: WorkspaceRecord, table: Arc<Table>, settings: &Settings) -> Result<Self> {
        let masks = Masks::of(&record, &table).map(Arc::new);
        let blind = blind_table(&record, &table)?;
        let blind = blind.map(|visible| Projection::new(Arc::new(visible), true, settings));
        let blind = blind.transpose()?;
        let (members, grants, boards, reviews, committee, pictures, trails) = Default::default();
        Ok(Self {
            record,
            members,
            grants,
            full: Projection::new(table, false, settings)?,
            blind,
            boards,
            masks,
            reviews,
            committee,
            lesson: Lesson::default(),
            drafts: MemberDocuments::default(),
            posts: Posts::default(),
            posted_bytes: HashMap::new(),
            review_revision: 0,
            fits: Fits::default(),
            pictures,
            audit: Vec::new(),
            trails,
            revision: 1,
            events_after_snapshot: 0,
        })
    }

    /// Applies the records of the log, in order. They were validated before they were stored, so an
    /// error means that the log is damaged. `live_at_ms` is the time if a member is making these
    /// records right now, as opposed to posting a file of earlier events.
    pub fn apply(&mut self, records: Vec<Record>, live_at_ms: Option<i64>) -> Result<()> {
        let mut changes_exemptions = false;
        for record in records {
            self.revision += 1;
            if !matches!(
                record,
                Record::Step(..)
                    | Record::Board(..)
                    | Record::Draft(..)
                    | Record::Post(_)
                    | Record::Audit(_)
            ) {
                self.review_revision += 1;
            }
            match record {
                Record::Workspace(record) => self.record = *record,
                Record::Settings(settings) => self
                    .projections_mut()
                    .try_for_each(|projection| projection.configure(&settings))?,
                Record::Member(id, record) => self.put_member(id, record),
                Record::Grant(token, grant) => _ = self.grants.insert(token, grant),
                Record::RemoveGrant(token) => _ = self.grants.remove(&token),
                Record::Step(_, step) => self.apply_step(*step, live_at_ms),
                Record::Board(id, sender, change) => self.boards.add(id, sender, change)?,
                Record::RemoveBoard(id) => self.boards.remove(id),
                Record::Review(key, member, chunk) => {
                    self.reviews.documents.add(key, member, chunk)
                }
                Record::ReviewValue(key, member, edit) => self.reviews.edit(key, member, edit),
                Record::Committee(record) => {
                    changes_exemptions |= matches!(
                        *record,
                        CommitteeRecord::Assignment(..) | CommitteeRecord::Added(_)
                    );
                    self.committee.apply(*record, &self.full.table)?
                }
                Record::Picture(picture) => self.pictures.push(picture),
                Record::RemovePicture(id) => self.pictures.retain(|picture| picture.id != id),
                Record::Lesson(lesson) => self.lesson = lesson,
                Record::Audit(entry) => self.audit.push(entry),
                Record::Draft(question, member, chunk) => self.drafts.add(question, member, chunk),
                Record::Post(post) => {
                    *self.posted_bytes.entry(post.author).or_default() += post.bytes();
                    self.posts.add(post);
                }
            }
        }
        if changes_exemptions {
            self.update_exemptions();
        }
        Ok(self.boards.merge_changes()?)
    }

    /// Tells the measures of attention which rows were assigned, and which came later.
    fn update_exemptions(&mut self) {
        let queues = self
            .committee
            .rounds()
            .iter()
            .flat_map(|state| &state.assignment.queues);
        let queues = BTreeSet::from_iter(
            queues.flat_map(|(&member, rows)| rows.iter().map(move |&row| (member, row))),
        );
        let added = RowSet::of(self.full.table.rows(), self.committee.added.iter().copied());
        for projection in self.projections_mut() {
            projection.tally.set_queues(queues.clone());
            projection.tally.set_added(added.clone());
            projection.settings_revision += 1;
        }
    }

    fn put_member(&mut self, id: MemberId, record: MemberRecord) {
        let member = Member {
            record,
            changed_at: self.revision,
            active_at_ms: self.members.get(&id).and_then(|member| member.active_at_ms),
            activity: self
                .members
                .get(&id)
                .map(|member| member.activity)
                .unwrap_or_default(),
        };
        self.members.insert(id, member);
    }

    fn apply_step(&mut self, step: Step, live_at_ms: Option<i64>) {
        let author = step.author;
        for event in self.trails.receive(step, TrailReplica::new) {
            let blind = self.blind.as_ref().map(|blind| &*blind.table);
            let blind = blind.filter(|blind| is_shown_blind(&self.record, &event, blind));
            let reach = Reach::of(&event, &self.full.table, blind);
            self.apply_event(author, event, reach, live_at_ms);
            self.events_after_snapshot += 1;
        }
    }

    /// `now_ms` is the time, if the event is happening now.
    fn apply_event(
        &mut self,
        author: MemberId,
        mut event: Event,
        reach: Reach,
        now_ms: Option<i64>,
    ) {
        let Some(member) = self.members.get_mut(&author) else {
            return;
        };
        self.revision += 1;
        let blind = self.blind.as_mut().zip(reach.blind);
        for (projection, rows) in [(&mut self.full, reach.full)].into_iter().chain(blind) {
            let author = (author, member.record.name.as_str());
            projection.apply(author, &mut event, rows, self.revision, now_ms);
        }
        let is_news = |now_ms: i64| {
            member
                .active_at_ms
                .is_none_or(|then| now_ms.abs_diff(then) >= ACTIVITY_INTERVAL_MS)
        };
        if now_ms.is_some_and(is_news) {
            (member.active_at_ms, member.changed_at) = (now_ms, self.revision);
        }
    }

    /// Notes what a member's page says that they are busy with.
    pub fn set_activity(&mut self, id: MemberId, activity: Activity, now_ms: i64) {
        if let Some(member) = self.members.get_mut(&id) {
            member.active_at_ms = member
                .active_at_ms
                .max(Some(now_ms - i64::from(activity.quiet_ms)));
            member.activity = activity;
        }
        self.mark_changed(id);
    }

    /// Notes that something about a member which is not stored, such as their presence, has changed.
    pub fn mark_changed(&mut self, id: MemberId) {
        self.revision += 1;
        if let Some(member) = self.members.get_mut(&id) {
            member.changed_at = self.revision;
        }
    }

    /// Returns the fewest records that rebuild everything but the steps, for a new log.
    pub fn to_records(&self) -> impl Iterator<Item = Record> {
        let first = [
            Record::Workspace(self.record.clone().into()),
            Record::Settings(self.full.settings.clone()),
        ];
        let members = self.members.iter();
        let grants = self.grants.iter();
        first
            .into_iter()
            .chain(members.map(|(&id, member)| Record::Member(id, member.record.clone())))
            .chain(grants.map(|(&token, grant)| Record::Grant(token, grant.clone())))
            .chain(self.pictures.iter().cloned().map(Record::Picture))
            .chain(self.boards.to_records())
            .chain(self.committee.to_records().map(Record::from))
            .chain(self.reviews.to_records())
            .chain((self.lesson != Lesson::default()).then(|| Record::Lesson(self.lesson.clone())))
            .chain(
                self.drafts
                    .to_chunks()
                    .map(|(question, member, chunk)| Record::Draft(question, member, chunk)),
            )
            .chain(self.current_posts().cloned().map(Record::Post))
            .chain(self.audit.iter().cloned().map(Record::Audit))
    }

    /// Returns the names of the files that belong to the workspace.
    pub fn files(&self) -> Vec<String> {
        let pictures = self.pictures.iter().map(|picture| picture_file(picture.id));
        let documents = self
            .committee
            .documents
            .iter()
            .flat_map(|of| [of.file(), of.text_file()]);
        Vec::from_iter(
            pictures
                .chain(documents)
                .chain([self.record.table_file(), self.record.original_file()]),
        )
    }

    pub fn index(&self) -> Index {
        let mut index = Index {
            is_partial: false,
            owner: self.record.owner,
            is_throwaway: self.record.summary.throwaway,
            tokens: BTreeMap::new(),
            delete_at: self.record.retention.map(|of| of.delete_at),
            scheduled_at: self.next_scheduled_work(),
        };
        for (&token, grant) in &self.grants {
            index
                .tokens
                .insert(token, matches!(grant, Grant::Member(_)));
        }
        index
    }

    pub fn member(&self, id: MemberId) -> Result<&MemberRecord> {
        let member = self.members.get(&id).ok_or(Error::NotFound("member"))?;
        Ok(&member.record)
    }

    /// Returns a member's name, with a label if they are simulated or imported.
    pub fn labelled_name(&self, id: MemberId) -> String {
        self.member(id)
            .map(|member| member.origin.labelled(&member.name))
            .unwrap_or_default()
    }

    pub fn projections(&self) -> impl Iterator<Item = &Projection> {
        std::iter::once(&self.full).chain(&self.blind)
    }

    fn projections_mut(&mut self) -> impl Iterator<Item = &mut Projection> {
        std::iter::once(&mut self.full).chain(&mut self.blind)
    }

    /// Returns the projection that someone with this visibility is shown.
    pub fn projection(&self, visibility: Visibility) -> &Projection {
        let blind = self.blind.as_ref().filter(|_| visibility.is_blind);
        blind.unwrap_or(&self.full)
    }

    pub fn projection_mut(&mut self, visibility: Visibility) -> &mut Projection {
        let blind = self.blind.as_mut().filter(|_| visibility.is_blind);
        blind.unwrap_or(&mut self.full)
    }
}
