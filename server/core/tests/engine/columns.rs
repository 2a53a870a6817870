//! Calculated columns, and edits of a table's columns: who may make them, and that nothing is lost.

use std::io::{Cursor, Read};

use serde_json::{Value, json};
use sightline_core::commands::{
    AddColumn, ChangeColumn, ChangeConflicts, EraseMember, Import, RemoveColumn, ReplaceTable,
};
use sightline_core::queries::{ExportWorkspace, GetColumnFile, GetTable};
use sightline_core::{Caller, Error, Result};
use sightline_shared::columns::{ColumnChange, MAX_CALCULATED_COLUMNS, NewColumn};
use sightline_shared::crdt::TrailWriter;
use sightline_shared::event::Event;
use sightline_shared::ids::RowId;
use sightline_shared::protocol::{ToClient, ToServer};
use sightline_shared::table::{Kind, Table};

use crate::fixture::{Fixture, Member, NOW, change, replacement};
use crate::memory::Memory;

const STEWARD: &Caller = &Caller::STEWARD;

impl Fixture {
    pub fn add(&mut self, by: &Caller, name: &str, formula: &str) -> Result<()> {
        let column = NewColumn {
            name: name.into(),
            formula: formula.into(),
            description: String::new(),
        };
        self.execute(by, AddColumn(column))
    }

    pub fn edit(&mut self, by: &Caller, change: Value) -> Result<()> {
        let change: ColumnChange = serde_json::from_value(change).unwrap();
        let mut retyped = None;
        if let Some(kind) = change.kind {
            let column = change.column.clone();
            let file = self.engine.query(by, GetColumnFile { column, kind }, NOW)?;
            retyped = file.map(|file| file.read()).transpose()?;
        }
        self.execute(by, ChangeColumn { change, retyped })
    }

    /// Returns the bytes of the table that a page is sent.
    pub fn packed_table(&mut self, by: &Caller) -> Vec<u8> {
        let (compressed, mut bytes) = (self.query(by, GetTable).read().unwrap(), Vec::new());
        let mut decoder = flate2::read::GzDecoder::new(&compressed[..]);
        decoder.read_to_end(&mut bytes).unwrap();
        bytes
    }

    pub fn table(&mut self, by: &Caller) -> Table {
        Table::unpack(&self.packed_table(by)).unwrap()
    }

    pub fn names(&mut self, by: &Caller) -> Vec<String> {
        let table = self.table(by);
        table.columns().iter().map(|of| of.name.clone()).collect()
    }

    pub fn cell(&mut self, by: &Caller, column: &str, row: u32) -> String {
        let cell = self.table(by).named(column).unwrap().cell(RowId(row));
        cell.unwrap_or_default()
    }

    /// Returns the message in which a page would send an event now.
    pub fn step(&mut self, by: &Member, event: Value) -> ToServer {
        let mut event: Event = serde_json::from_value(event).unwrap();
        let session = self.session(by);
        event.hidden_columns = session.privacy.hidden_columns(session.access.visibility);
        let mut outgoing = change("step", TrailWriter::new(by.id).write(&[event]).unwrap());
        outgoing.edition = session.workspace.edition;
        ToServer::Change(outgoing)
    }

    #[track_caller]
    pub fn store(&mut self, by: &Member, message: ToServer) {
        let answers = self.send(by, message);
        assert!(
            matches!(answers[..], [ToClient::Stored { .. }]),
            "{answers:?}"
        );
    }

    #[track_caller]
    pub fn act(&mut self, by: &Member, event: Value) {
        let message = self.step(by, event);
        self.store(by, message);
    }

    /// Returns the view and the selection with which a member's page opens.
    pub fn position(&mut self, member: &Member) -> Value {
        let socket = self.connect(member);
        self.engine.disconnect(socket);
        match self.messages(socket).remove(0) {
            ToClient::Welcome {
                view, selection, ..
            } => json!({ "view": view, "selection": selection }),
            other => panic!("{other:?}"),
        }
    }

    fn configure(&mut self, chair: &Member, settings: Value) {
        let settings = serde_json::from_value(settings).unwrap();
        assert!(self.send(chair, ToServer::Configure(settings)).is_empty());
    }

    pub fn export(&mut self) -> Import {
        let mut file = Vec::new();
        self.query(STEWARD, ExportWorkspace)
            .write(&mut file)
            .unwrap();
        Import::read(Cursor::new(file)).unwrap()
    }

    fn settings(&mut self) -> Value {
        let mut file = Vec::new();
        self.query(STEWARD, ExportWorkspace)
            .write(&mut file)
            .unwrap();
        json!(
            sightline_core::portable::Portable::read(&file[..])
                .unwrap()
                .settings()
        )
    }
}

#[track_caller]
pub fn refused(outcome: Result<()>, words: &str) {
    let message = outcome.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn a_member_adds_a_column_for_everyone_and_only_they_or_a_facilitator_change_it() {
    let mut fixture = Fixture::new();
    let [ana, bo, guest] = [("Ana", "member"), ("Bo", "member"), ("Guest", "observer")]
        .map(|(name, role)| fixture.join(name, role).caller);
    fixture.add(&ana, "Months", "Age * 12").unwrap();
    assert_eq!(fixture.cell(&guest, "Months", 1), "324");

    refused(fixture.add(&guest, "More", "1"), "observer");
    refused(fixture.add(&bo, "months", "1"), "already");
    refused(fixture.add(&bo, "Broken", "Agee * 2"), "Agee");
    let shorter = json!({ "column": "Months", "formula": "Age * 10" });
    refused(fixture.edit(&bo, shorter.clone()), "someone else's");
    refused(
        fixture.execute(&bo, RemoveColumn("Months".into())),
        "someone else's",
    );
    refused(
        fixture.edit(&ana, json!({ "column": "Age", "name": "Years" })),
        "only a facilitator",
    );

    fixture.add(&bo, "Days", "Months * 30").unwrap();
    fixture.edit(&ana, shorter).unwrap();
    assert_eq!(fixture.cell(&bo, "Days", 1), "8100");
    refused(
        fixture.edit(&ana, json!({ "column": "Months", "formula": "Days" })),
        "Days",
    );
    refused(
        fixture.execute(&ana, RemoveColumn("Months".into())),
        "\"Days\" is calculated",
    );

    // A formula may use a later column, as long as that is not made from it.
    fixture.add(&bo, "Twelve", "12").unwrap();
    fixture
        .edit(
            &ana,
            json!({ "column": "Months", "formula": "Age * Twelve" }),
        )
        .unwrap();
    assert_eq!(fixture.names(&bo)[3..], ["Twelve", "Months", "Days"]);
    fixture
        .execute(STEWARD, RemoveColumn("Days".into()))
        .unwrap();
    fixture
        .execute(&ana, RemoveColumn("Months".into()))
        .unwrap();
    assert_eq!(fixture.names(&bo), ["Name", "Age", "Team", "Twelve"]);

    fixture.set_privacy(json!({ "closed": true })).unwrap();
    refused(fixture.add(&ana, "Late", "1"), "closed");
}

#[test]
fn the_number_of_calculated_columns_is_limited() {
    let mut fixture = Fixture::new();
    for number in 0..MAX_CALCULATED_COLUMNS {
        fixture
            .add(STEWARD, &format!("Copy {number}"), "Age")
            .unwrap();
    }
    let outcome = fixture.add(STEWARD, "One more", "Age");
    assert!(matches!(outcome, Err(Error::TooMany { .. })));
}

#[test]
fn a_member_cannot_lift_their_conflict_of_interest_by_editing_its_column() {
    let mut fixture = Fixture::new();
    let ana = fixture.join("Ana", "member");
    fixture.add(&ana.caller, "Side", "Team").unwrap();
    let rule = json!({ "add_rule": { "member": ana.id, "column": "Side", "contains": "Red" } });
    fixture
        .execute(
            STEWARD,
            ChangeConflicts(serde_json::from_value(rule).unwrap()),
        )
        .unwrap();
    let blank = json!({ "column": "Side", "formula": "\"None\"" });
    refused(
        fixture.edit(&ana.caller, blank.clone()),
        "only a facilitator",
    );
    refused(fixture.edit(STEWARD, blank), "conflicts of interest");
    fixture
        .edit(STEWARD, json!({ "column": "Side", "name": "Club" }))
        .unwrap();
    refused(
        fixture.execute(STEWARD, RemoveColumn("Club".into())),
        "conflicts of interest",
    );
}

/// Returns a workspace in which Age is charted, filtered, selected, targeted and protected.
fn relying_on_age() -> (Fixture, Member) {
    let mut fixture = Fixture::new();
    let (chair, ana) = (
        fixture.join("Chair", "facilitator"),
        fixture.join("Ana", "member"),
    );
    let filter = json!({ "filter": "range", "column": "Age", "min": 20, "max": 22 });
    let settings = json!({ "pool": [filter], "targets": { "Age": [[20, 1], [22, 3]] }, "protected": ["Age"], "deliberate": ["Age"] });
    fixture.configure(&chair, settings);
    let view = json!({ "chart": "strip", "x": "Age", "filters": [filter] });
    fixture.act(&ana, json!({ "at": 1, "kind": "view", "view": view }));
    fixture.act(
        &ana,
        json!({ "at": 2, "kind": "select", "range": { "column": "Age", "max": 20 } }),
    );
    (fixture, ana)
}

#[test]
fn a_renamed_column_keeps_all_that_names_it_including_steps_that_were_not_sent_yet() {
    let (mut fixture, ana) = relying_on_age();
    fixture.add(&ana.caller, "Months", "age * 12").unwrap();
    let before = json!([fixture.settings(), fixture.position(&ana)]);
    let unsent = fixture.step(&ana, json!({ "at": 3, "kind": "select", "missing": "Age" }));
    fixture
        .edit(STEWARD, json!({ "column": "Age", "name": "Years" }))
        .unwrap();
    fixture
        .edit(STEWARD, json!({ "column": "Years", "name": "Years lived" }))
        .unwrap();

    let after = json!([fixture.settings(), fixture.position(&ana)]);
    assert_eq!(
        after.to_string(),
        before.to_string().replace("Age", "Years lived")
    );
    let table = fixture.table(STEWARD);
    let months = table.named("Months").unwrap().details.calculation.clone();
    assert_eq!(months.unwrap().formula, "[Years lived] * 12");

    fixture.store(&ana, unsent.clone());
    fixture.store(&ana, unsent);
    assert_eq!(
        fixture.position(&ana)["selection"],
        json!({ "missing": "Years lived" })
    );
    assert_eq!(fixture.events(&ana.caller).lines().count(), 3);
}

#[test]
fn a_retyped_column_keeps_the_rows_of_its_filters_and_the_weights_of_its_target() {
    let (mut fixture, ana) = relying_on_age();
    refused(
        fixture.edit(STEWARD, json!({ "column": "Age", "kind": "text" })),
        "target",
    );
    fixture
        .edit(STEWARD, json!({ "column": "Age", "kind": "category" }))
        .unwrap();
    assert_eq!(
        fixture.table(STEWARD).named("Age").unwrap().kind(),
        Kind::Category
    );
    let (settings, position) = (fixture.settings(), fixture.position(&ana));
    assert_eq!(settings["pool"][0]["values"], json!(["20", "21", "22"]));
    assert_eq!(position["view"]["filters"], settings["pool"]);
    assert_eq!(position["selection"], json!({ "rows": [0, 31] }));
    let weights = ["20", "21", "50"].map(|age| settings["targets"]["Age"][age].clone());
    assert_eq!(json!(weights), json!([1.0, 2.0, 3.0]));

    fixture
        .edit(STEWARD, json!({ "column": "Age", "kind": "number" }))
        .unwrap();
    let settings = fixture.settings();
    assert_eq!(
        json!([settings["pool"][0]["min"], settings["pool"][0]["max"]]),
        json!([20.0, 22.0])
    );
    assert_eq!(settings["targets"]["Age"][1], json!([21.0, 2.0]));
}

/// Returns a workspace with one edit of each kind.
fn edited() -> (Fixture, Member) {
    let mut fixture = Fixture::new();
    let ana = fixture.join("Ana", "member");
    let team = json!({ "column": "Team", "name": "Side", "description": "Whom do you play for?", "order": ["Red", "Gold"] });
    fixture.edit(STEWARD, team).unwrap();
    fixture
        .edit(STEWARD, json!({ "column": "Name", "kind": "category" }))
        .unwrap();
    fixture.add(&ana.caller, "Months", "Age * 12").unwrap();
    (fixture, ana)
}

#[test]
fn edits_outlast_a_restart_a_repair_and_an_export() {
    let (mut fixture, ana) = edited();
    let (table, packed) = (
        fixture.table(&ana.caller),
        fixture.packed_table(&ana.caller),
    );
    let side = table.named("Side").unwrap();
    assert_eq!(side.labels(), ["Red", "Gold", "Blue"]);
    assert!(side.details.is_ordered && side.details.description.is_some());

    fixture.cut_power();
    assert_eq!(fixture.packed_table(&ana.caller), packed);

    fixture
        .memory
        .disk()
        .files
        .retain(|name, _| !name.starts_with("table"));
    sightline_core::repair(&mut fixture.memory.clone(), |_| true).unwrap();
    fixture.cut_power();
    assert_eq!(fixture.packed_table(&ana.caller), packed);

    let mut memory = Memory::default();
    fixture.export().create(None, &mut memory, NOW).unwrap();
    let mut copy = Fixture::on(memory);
    assert_eq!(copy.packed_table(&ana.caller), packed);
    copy.edit(&ana.caller, json!({ "column": "Months", "formula": "Age" }))
        .unwrap();

    let earlier = fixture.export();
    fixture.add(&ana.caller, "Days", "Months * 30").unwrap();
    assert_eq!(fixture.execute(STEWARD, earlier).unwrap(), 0);
}

#[test]
fn a_newer_table_takes_the_edits_and_a_formula_that_does_not_fit_is_reported() {
    let (mut fixture, ana) = edited();
    fixture.execute(STEWARD, replacement(50)).unwrap();
    assert_eq!(fixture.names(STEWARD), ["Name", "Age", "Side", "Months"]);
    assert_eq!(fixture.cell(STEWARD, "Months", 49), "264");

    let original = b"Name,Team\nSimulated 0,Blue\nSimulated 1,Red\n".to_vec();
    let without_age = ReplaceTable {
        reading: sightline_ingest::read_table(&original, &Default::default()).unwrap(),
        original,
        ..replacement(2)
    };
    let lost = fixture.execute(STEWARD, without_age).unwrap().lost_formulas;
    assert!(
        lost.len() == 1 && lost[0].contains("Months = Age * 12"),
        "{lost:?}"
    );
    assert!(fixture.session(&ana).notes.contains(&lost[0]));
    assert_eq!(fixture.names(STEWARD), ["Name", "Side"]);
}

#[test]
fn attention_on_a_category_follows_it_to_its_new_place() {
    let mut fixture = Fixture::new();
    let ana = fixture.join("Ana", "member");
    let labels = fixture
        .table(STEWARD)
        .named("Team")
        .unwrap()
        .labels()
        .to_vec();
    let dwell = json!({ "at": 1, "kind": "dwell", "source": "pointer", "x": "Team", "measure": "Mean Age", "samples": [[2.25, 0.5, 100]] });
    fixture.act(&ana, dwell);
    fixture
        .edit(STEWARD, json!({ "column": "Team", "order": [labels[2]] }))
        .unwrap();
    fixture
        .edit(STEWARD, json!({ "column": "Age", "name": "Years" }))
        .unwrap();
    let dwell: Value = serde_json::from_str(&fixture.events(STEWARD)).unwrap();
    assert_eq!(
        json!([dwell["samples"], dwell["measure"]]),
        json!([[[0.25, 0.5, 100.0]], "Mean Years"])
    );
}

#[test]
fn an_erased_members_column_stays_without_an_author() {
    let (mut fixture, ana) = edited();
    fixture.execute(STEWARD, EraseMember(ana.id)).unwrap();
    let table = fixture.table(STEWARD);
    let months = table.named("Months").unwrap().details.calculation.clone();
    assert_eq!(months.unwrap().author, None);
    assert!(!fixture.memory.disk().holds(&ana.id.to_string()));
}
