//! Changes to who belongs and who sees what. Each ends by closing the sockets whose terms it changed.

use sightline_shared::api::{Differences, Link};
use sightline_shared::awareness::Period;
use sightline_shared::ids::MemberId;
use sightline_shared::privacy::Privacy;
use sightline_shared::protocol::{Origin, Role};

use super::{Push, WorkspaceActor};
use crate::clock;
use crate::store::{Grant, MemberRecord, Write};
use crate::token::TokenHash;
use crate::workspace::matching::Matching;
use crate::workspace::{Newer, Permissions, Refusal, Workspace, erasing, replacing};

impl WorkspaceActor {
    /// Makes members, each with whatever `grant` gives them.
    pub fn enrol(
        &mut self,
        names: Vec<String>,
        role: Role,
        origin: Origin,
        mut grant: impl FnMut(MemberId) -> (TokenHash, Grant),
    ) -> Result<Vec<MemberId>, Refusal> {
        self.workspace.check_newcomers(&names)?;
        let members: Vec<_> = names
            .into_iter()
            .map(|name| {
                (
                    MemberId(rand::random()),
                    MemberRecord::new(name, role, origin),
                )
            })
            .collect();
        let writes = members.iter().flat_map(|(id, record)| {
            let (token, grant) = grant(*id);
            [Write::Member(*id, record), Write::Grant(token, grant)]
        });
        self.commit(writes)?;
        let ids = members.iter().map(|(id, _)| *id).collect();
        for (id, record) in members {
            self.workspace.put_member(id, record);
        }
        Ok(ids)
    }

    /// The link that this token opens, if it still does.
    pub fn link(&self, token: TokenHash) -> Result<Option<Link>, Refusal> {
        Ok(match self.store.grant(self.id, token)? {
            Some(Grant::Link(link)) if link.expires_at > clock::now_ms() => Some(link),
            _ => None,
        })
    }

    pub fn record_of(&self, member: MemberId) -> Result<MemberRecord, Refusal> {
        self.workspace
            .members
            .get(&member)
            .map(|member| member.record.clone())
            .ok_or_else(|| Refusal::Unknown("there is no such member".to_owned()))
    }

    /// Every token and personal link of theirs stops working, and their sockets close.
    pub fn sign_out(&mut self, member: MemberId, record: MemberRecord) -> Result<(), Refusal> {
        let revoked = self
            .store
            .grants_of(self.id, member)?
            .into_iter()
            .map(Write::RemoveGrant);
        self.commit(revoked.chain([Write::Member(member, &record)]))?;
        self.workspace.put_member(member, record);
        self.hang_up(|of| of == member);
        Ok(())
    }

    /// Nobody can do these to themselves, so a workspace always keeps a facilitator.
    pub fn managed(
        &self,
        by: Permissions,
        member: MemberId,
        deed: &str,
    ) -> Result<MemberRecord, Refusal> {
        by.require_facilitator(deed)?;
        if by.member == Some(member) {
            return Err(Refusal::Forbidden(format!(
                "it takes another facilitator to {deed} when that is you"
            )));
        }
        self.record_of(member)
    }

    pub fn set_role(
        &mut self,
        by: Permissions,
        member: MemberId,
        role: Role,
    ) -> Result<(), Refusal> {
        let record = MemberRecord {
            role,
            ..self.managed(by, member, "change someone's role")?
        };
        self.commit([Write::Member(member, &record)])?;
        self.workspace.put_member(member, record);
        self.hang_up(|of| of == member);
        Ok(())
    }

    pub fn erase(&mut self, by: Permissions, member: MemberId) -> Result<(), Refusal> {
        self.managed(by, member, "erase someone's record")?;
        erasing::erase(&self.store, &self.workspace, member)?;
        self.reload()?;
        Ok(self.store.scrub()?)
    }

    pub fn set_privacy(&mut self, by: Permissions, privacy: Privacy) -> Result<(), Refusal> {
        by.require_facilitator("change who sees what")?;
        privacy.check(&self.workspace.full.table)?;
        let mut record = self.workspace.record.clone();
        record
            .once_hidden
            .insert(std::mem::replace(&mut record.privacy, privacy).hidden);
        self.commit([Write::Record(&record)])?;
        let before = std::mem::replace(&mut self.workspace.record, record).privacy;
        self.workspace.revision += 1;
        let now = &self.workspace.record.privacy;
        if now.hidden != before.hidden {
            return self.reload();
        }
        if (now.visibility, now.independent) != (before.visibility, before.independent) {
            self.hang_up(|_| true);
        }
        Ok(())
    }

    pub fn replace_table(
        &mut self,
        by: Permissions,
        newer: &Newer,
        confirm: bool,
    ) -> Result<Differences, Refusal> {
        by.require_facilitator("replace the table")?;
        self.workspace.require_open()?;
        let matching = Matching::new(&self.workspace, newer, by)?;
        let differences = matching.differences.clone();
        if confirm {
            replacing::replace(&self.store, &self.workspace, newer, &matching)?;
            self.reload()?;
            self.store.scrub()?;
        }
        Ok(differences)
    }

    pub fn delete(&mut self, by: Permissions) -> Result<(), Refusal> {
        by.require_facilitator("delete the workspace")?;
        self.store.remove_workspace(self.id)?;
        self.is_over = true;
        self.hang_up(|_| true);
        Ok(self.store.scrub()?)
    }

    /// The server is stopping.
    pub fn adjourn(&mut self) {
        self.hang_up(|_| true);
    }

    /// A closed socket is sent nothing more, and nothing more of its own is heard.
    fn hang_up(&mut self, whose: impl Fn(MemberId) -> bool) {
        for (_, connection) in self
            .connections
            .extract_if(|_, connection| whose(connection.viewer.member))
        {
            self.intents.forget(connection.viewer.member);
            connection.outlet.push(Push::HangUp);
        }
    }

    /// Nothing that was worked out before may outlive this, whether or not loading succeeds.
    fn reload(&mut self) -> Result<(), Refusal> {
        self.hang_up(|_| true);
        self.generation += 1;
        // A fresh start is a position in the log, which is about to be another log.
        let mut restarted: Vec<_> = self.store.members(self.id).unwrap_or_default();
        restarted.retain(|(_, record)| matches!(record.preferences.period, Period::Since(_)));
        for (_, record) in &mut restarted {
            record.preferences.period = Period::AllTime;
        }
        _ = self.commit(
            restarted
                .iter()
                .map(|(member, record)| Write::Member(*member, record)),
        );
        (self.intents, self.maps, self.totals, self.is_digesting) = Default::default();
        let revision = self.workspace.revision;
        self.workspace =
            Workspace::load(&self.store, self.id).inspect_err(|_| self.is_over = true)?;
        self.workspace.revision += revision;
        Ok(())
    }
}
