//! The query for the charts that are worth a look.

use std::sync::{Arc, OnceLock};

use sightline_analysis::relations;
use sightline_shared::relation::Relation;
use sightline_shared::table::Table;

use crate::error::Result;
use crate::permissions::Requirement;
use crate::request::{Context, Query};
use crate::state::Workspace;

pub struct GetRelations;

/// The caller's table, and its relations if they are known already.
pub struct Relations(Arc<Table>, Arc<OnceLock<Vec<Relation>>>);

impl Relations {
    /// This takes up to a second the first time, so it must not run on the workspace's thread.
    pub fn find(&self) -> Vec<Relation> {
        self.1.get_or_init(|| relations::find(&self.0)).clone()
    }
}

impl Query for GetRelations {
    type Output = Relations;
    const REQUIREMENT: Requirement = Requirement::Insider;

    fn answer(self, workspace: &mut Workspace, context: Context) -> Result<Relations> {
        let (by, none) = (context.permissions, Arc::new(OnceLock::from(Vec::new())));
        let projection = workspace.projection(by.visibility);
        Ok(Relations(
            projection.table.clone(),
            if workspace.aids(by.role).charts {
                projection.relations.clone()
            } else {
                none
            },
        ))
    }
}
