//! A facilitator's declarations of members' conflicts of interest.

use std::collections::BTreeSet;

use sightline_shared::form::MAX_LABEL_CHARS;
use sightline_shared::round::{ConflictChange, ConflictRule, MAX_RULES};

use super::dealing::replace_readers;
use crate::error::{Error, Result, check_limit};
use crate::permissions::Requirement;
use crate::records::{Changed, CommitteeRecord};
use crate::request::{Command, Context, Plan};
use crate::state::{Workspace, conflicts_by_rule};

const MAX_DECLARED: usize = 20_000;

pub struct ChangeConflicts(pub ConflictChange);

impl Command for ChangeConflicts {
    type Output = ();
    const REQUIREMENT: Requirement =
        Requirement::FacilitatorWhileOpen("declare or lift someone's conflict of interest");

    fn plan(self, workspace: &Workspace, context: Context) -> Result<Plan<()>> {
        let (table, by) = (&workspace.full.table, context.permissions);
        let (mut declared, mut records) = (workspace.committee.declared.clone(), Vec::new());
        let is_added = matches!(
            self.0,
            ConflictChange::Declare { .. } | ConflictChange::AddRule(_)
        );
        match self.0 {
            ConflictChange::Declare { member, rows } | ConflictChange::Lift { member, rows } => {
                workspace.member(member)?;
                for row in rows {
                    table.check_row(row)?;
                    // A facilitator may correct their own declaration, which the record then shows.
                    if by.member != Some(member) {
                        workspace.require_no_conflict(by, row)?;
                    }
                    let has_changed = if is_added {
                        declared.rows.insert((row, member))
                    } else {
                        declared.rows.remove(&(row, member))
                    };
                    records.extend(has_changed.then(|| {
                        context.log(
                            workspace,
                            Some(row),
                            Changed::Conflict {
                                member,
                                is_declared: is_added,
                            },
                        )
                    }));
                }
            }
            ConflictChange::AddRule(rule) | ConflictChange::RemoveRule(rule) => {
                if is_added {
                    check_rule(workspace, &rule)?;
                }
                if declared.rules.contains(&rule) != is_added {
                    declared.rules.retain(|known| *known != rule);
                    declared.rules.extend(is_added.then(|| rule.clone()));
                    records.push(context.log(workspace, None, Changed::Rule { rule, is_added }));
                }
            }
        }
        check_limit(
            declared.rules.len(),
            MAX_RULES,
            "rules for conflicts of interest",
        )?;
        check_limit(
            declared.rows.len(),
            MAX_DECLARED,
            "declared conflicts of interest",
        )?;
        let all: BTreeSet<_> = &declared.rows | &conflicts_by_rule(&declared, table);
        records.extend(replace_readers(workspace, &all));
        records.push(CommitteeRecord::Conflicts(declared).into());
        Plan::append(records, ())
    }
}

fn check_rule(workspace: &Workspace, rule: &ConflictRule) -> Result<()> {
    workspace.member(rule.member)?;
    workspace.full.table.find(&rule.column)?;
    if !rule.contains.contains(char::is_alphanumeric)
        || rule.contains.chars().count() > MAX_LABEL_CHARS
    {
        return Err(Error::Invalid(format!(
            "a rule needs a word to look for, of at most {MAX_LABEL_CHARS} characters"
        )));
    }
    Ok(())
}
