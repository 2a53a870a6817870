//! A facilitator's commands for the workspace as a whole.

use std::collections::BTreeSet;

use sightline_shared::administration::AuditAction;
use sightline_shared::ids::{PictureId, RoundId};
use sightline_shared::kind::{Purpose, WorkspaceKind};
use sightline_shared::privacy::Privacy;
use sightline_shared::protocol::ToClient;
use sightline_shared::settings::Settings;
use sightline_shared::view::View;

use crate::error::{Error, Result, check_limit};
use crate::permissions::Requirement;
use crate::pictures::{self, MAX_PICTURES};
use crate::records::{Changed, CommitteeRecord, Record, WorkspaceRecord, picture_file};
use crate::request::{Command, Context, Plan};
use crate::state::Workspace;

pub struct SetPrivacy(pub Privacy);

impl Command for SetPrivacy {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Facilitator("change who sees what");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let round = workspace.committee.current().id;
        Plan::append(privacy_records(workspace, &context, round, self.0)?, ())
    }
}

/// Returns the records that change who sees what, and that note the change in a round's history.
pub(super) fn privacy_records(
    workspace: &Workspace,
    context: &Context,
    round: RoundId,
    mut privacy: Privacy,
) -> Result<Vec<Record>> {
    privacy.check(&workspace.full.table)?;
    let (before, mut record, mut records) = (
        &workspace.record.privacy,
        workspace.record.clone(),
        Vec::new(),
    );
    privacy.mask = privacy.mask.or(before.mask);
    privacy.mask_pronouns = privacy.mask_pronouns.or(before.mask_pronouns);
    privacy.mask_photographs = privacy.mask_photographs.or(before.mask_photographs);
    privacy.figures = privacy.figures.or(before.figures);
    if before.hidden != privacy.hidden {
        for (&id, member) in &workspace.members {
            let reset = member.record.clone().without_fresh_start();
            let has_changed = reset.preferences != member.record.preferences;
            records.extend(has_changed.then_some(Record::Member(id, reset)));
        }
    }
    let changes_masks = before.hidden != privacy.hidden || before.masking() != privacy.masking();
    record.mask_revision = record.mask_revision.wrapping_add(changes_masks.into());
    if changes_masks || before.independent != privacy.independent {
        records.push(context.log_in(round, None, Changed::Privacy(privacy.clone())));
    }
    if privacy != *before {
        records.push(
            context
                .audit(
                    AuditAction::PrivacyChanged,
                    describe_change(before, &privacy),
                )
                .into(),
        );
    }
    if privacy.independent || privacy.closed {
        records.push(CommitteeRecord::Meeting(None).into());
    }
    // A committee stays one after its reveal.
    if record.purpose.is_none() && workspace.kind() == WorkspaceKind::Committee {
        record.purpose = Some(Purpose {
            kind: WorkspaceKind::Committee,
            noun: None,
        });
    }
    record.once_hidden.insert(before.hidden.clone());
    record.privacy = privacy;
    records.push(Record::Workspace(record.into()));
    Ok(records)
}

/// Lists the fields that differ, as the routes name them, each with its old and its new value.
fn describe_change(before: &Privacy, now: &Privacy) -> String {
    let [before, now] = [before, now].map(|privacy| serde_json::json!(privacy));
    let fields = now.as_object().into_iter().flatten();
    let changed = fields.filter(|(name, value)| before[name.as_str()] != **value);
    Vec::from_iter(
        changed.map(|(name, value)| format!("{name} from {} to {value}", before[name.as_str()])),
    )
    .join("; ")
}

/// Sets the workspace's kind, and what it calls its rows.
pub struct SetPurpose(pub Purpose);

impl Command for SetPurpose {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Facilitator("change the kind of workspace");

    fn plan(self, workspace: &Workspace, _: Context) -> Result<Plan<()>> {
        self.0.check()?;
        let record = WorkspaceRecord {
            purpose: Some(self.0),
            ..workspace.record.clone()
        };
        Plan::append([Record::Workspace(record.into())], ())
    }
}

pub struct Configure(pub Settings);

impl Command for Configure {
    type Output = ();
    const REQUIREMENT: Requirement =
        Requirement::FacilitatorWhileOpen("change the team's settings");

    fn plan(self, workspace: &Workspace, _: Context) -> Result<Plan<()>> {
        self.0.check(&workspace.full.table)?;
        Plan::append([Record::Settings(self.0)], ())
    }
}

/// Marks the attributes on which outcomes are compared.
pub struct SetProtected(pub BTreeSet<String>);

impl Command for SetProtected {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::FacilitatorWhileOpen("mark protected attributes");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        Configure(Settings {
            protected: self.0,
            ..workspace.full.settings.clone()
        })
        .plan(workspace, context)
    }
}

pub struct DeleteWorkspace;

impl Command for DeleteWorkspace {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::Facilitator("delete the workspace");

    fn plan(self, _: &Workspace, _: Context) -> Result<Plan<()>> {
        Ok(Plan::Delete(()))
    }
}

pub struct AddPicture {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl Command for AddPicture {
    type Output = PictureId;
    const REQUIREMENT: Requirement = Requirement::FacilitatorWhileOpen("add a picture");

    fn plan(self, workspace: &Workspace, _: Context) -> Result<Plan<PictureId>> {
        let id = PictureId(rand::random());
        let picture = pictures::describe(id, &self.name, &self.bytes)?;
        let count = workspace.pictures.len() + 1;
        check_limit(count, MAX_PICTURES, "pictures. Remove one first")?;
        let file = (picture_file(id), self.bytes);
        Ok(Plan::Append(vec![file], vec![Record::Picture(picture)], id))
    }
}

pub struct RemovePicture(pub PictureId);

impl Command for RemovePicture {
    type Output = ();
    const REQUIREMENT: Requirement = Requirement::FacilitatorWhileOpen("remove a picture");

    fn plan(self, _: &Workspace, _: Context) -> Result<Plan<()>> {
        Plan::append([Record::RemovePicture(self.0)], ())
    }
}

/// Brings everyone who is connected to a view.
pub struct Gather(pub Box<View>);

impl Command for Gather {
    type Output = ();
    const REQUIREMENT: Requirement =
        Requirement::FacilitatorWhileOpen("bring everyone to one view");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let (from, view) = (context.permissions.joined()?, self.0);
        view.check(&workspace.full.table)?;
        check_for_members(workspace, &view)?;
        Ok(Plan::Announce(ToClient::Gather { from, view }, ()))
    }
}

/// Refuses a facilitator's view that members could not be shown.
pub(super) fn check_for_members(workspace: &Workspace, view: &View) -> Result<()> {
    // A search or a list of rows could have been made from a hidden column too.
    let has_other_filters = view.filters.iter().any(|filter| filter.column().is_none());
    if let Some(blind) = &workspace.blind
        && (has_other_filters || view.check(&blind.table).is_err())
    {
        return Err(Error::Invalid(
            "while columns are hidden, a view that others are shown cannot use a hidden column, \
             a search or a list of rows"
                .to_owned(),
        ));
    }
    Ok(())
}
