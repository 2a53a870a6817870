//! No formula, preview, link or edit of a column gives away what blind review hides or masks.

use serde_json::json;
use sightline_core::Caller;
use sightline_core::commands::{AddColumn, ReplaceTable};
use sightline_core::queries::{Precheck, preview_formula};
use sightline_shared::columns::FormulaTrial;
use sightline_shared::ids::RowId;
use sightline_shared::table::{Kind, Table};

use crate::columns::refused;
use crate::fixture::{Fixture, Member, NOW, replacement};
use crate::memory::Memory;

const STEWARD: &Caller = &Caller::STEWARD;
const APPLICANTS: &str = "Name,Age,Essay,Referee,Topics\n\
    Maria Quill,31,Maria writes on owls,Zed,Owls; Quill studies\n\
    Tom Reed,44,Tom writes on bats,Reed,Bats; Owls\n\
    Ida Moss,52,Nobody is named here,Abe,Bats\n";

/// Returns a workspace in which the names are hidden and masked, and the first essay has a link.
fn blind() -> (Fixture, Member) {
    let mut fixture = Fixture::new();
    let kinds = json!({ "kinds": { "Name": "text", "Essay": "text", "Referee": "category", "Topics": "choices" } });
    let options = serde_json::from_value(kinds).unwrap();
    let mut reading = sightline_ingest::read_table(APPLICANTS.as_bytes(), &options).unwrap();
    let mut columns = reading.table.columns().to_vec();
    columns[2]
        .details
        .links
        .insert(RowId(0), "https://example.org/Maria".into());
    reading.table = Table::new(columns, reading.table.label_column()).unwrap();
    let newer = ReplaceTable {
        original: APPLICANTS.into(),
        reading,
        options,
        ..replacement(3)
    };
    fixture.execute(STEWARD, newer).unwrap();
    fixture.set_privacy(json!({ "hidden": ["Name"] })).unwrap();
    let ana = fixture.join("Ana", "member");
    (fixture, ana)
}

#[test]
fn a_column_is_hidden_with_its_input_through_chains_and_also_afterwards() {
    let (mut fixture, ana) = blind();
    fixture.act(&ana, json!({ "at": 1, "kind": "click", "row": 0 }));
    fixture.add(STEWARD, "Initial", "LEFT(Name, 1)").unwrap();
    fixture.add(STEWARD, "Lowered", "LOWER(Initial)").unwrap();
    fixture.add(&ana.caller, "Months", "Age * 12").unwrap();
    assert_eq!(
        fixture.names(&ana.caller),
        ["Age", "Essay", "Referee", "Topics", "Months"]
    );
    assert_eq!(fixture.events(&ana.caller).lines().count(), 1);
    refused(fixture.add(&ana.caller, "Copy", "Lowered"), "Lowered");
    refused(
        fixture.edit(
            &ana.caller,
            json!({ "column": "Months", "formula": "Name" }),
        ),
        "Name",
    );
    refused(
        fixture.edit(&ana.caller, json!({ "column": "Initial", "name": "Mine" })),
        "no such column",
    );

    fixture
        .set_privacy(json!({ "hidden": ["Name", "Age"] }))
        .unwrap();
    assert_eq!(fixture.names(&ana.caller), ["Essay", "Referee", "Topics"]);
    refused(
        fixture.set_privacy(json!({ "hidden": ["Topics: Owls"] })),
        "as a whole",
    );
}

#[test]
fn formulas_read_the_masked_text_and_tell_nobody_whether_a_guess_was_right() {
    let (mut fixture, ana) = blind();
    fixture.add(STEWARD, "Start", "LEFT(Essay, 3)").unwrap();
    fixture
        .add(STEWARD, "Is her", "LEFT(Essay, 5) = \"Maria\"")
        .unwrap();
    fixture.add(&ana.caller, "Guess", "\"Tom\"").unwrap();
    assert_eq!(fixture.cell(STEWARD, "Start", 0), "Mar");
    assert_eq!(fixture.cell(&ana.caller, "Start", 0), "[ma");
    assert_eq!(fixture.cell(&ana.caller, "Is her", 0), "No");
    assert_eq!(fixture.cell(&ana.caller, "Guess", 1), "Tom");

    let sent = String::from_utf8_lossy(&fixture.packed_table(&ana.caller)).into_owned();
    assert!(sent.contains("LEFT(Essay, 3)") && sent.contains("\"Tom\""));
    assert!(
        ["Mar", "Quill", "Reed", "example.org"]
            .iter()
            .all(|word| !sent.contains(word)),
        "{sent}"
    );
    assert_eq!(
        fixture
            .table(STEWARD)
            .named("Essay")
            .unwrap()
            .details
            .links
            .len(),
        1
    );

    let table = fixture.query(&ana.caller, Precheck::<AddColumn>::default());
    let preview = |formula: &str| {
        let trial = FormulaTrial {
            formula: formula.into(),
            column: None,
        };
        json!(preview_formula(&table, &trial).unwrap())
    };
    assert_eq!(
        preview("Essay")["values"]["first_cells"][1],
        "[masked] writes on bats"
    );
    assert_eq!(
        preview("1 & Name")["error"]["span"],
        json!({ "start": 4, "end": 8 })
    );
}

#[test]
fn a_selection_that_outlives_its_formula_lists_the_rows_that_its_member_saw() {
    let (mut fixture, ana) = blind();
    fixture
        .add(&ana.caller, "Probe", "IF(LEFT(Essay, 3) = \"Tom\", 1, 0)")
        .unwrap();
    fixture.act(
        &ana,
        json!({ "at": 1, "kind": "select", "range": { "column": "Probe", "min": 1 } }),
    );
    fixture
        .edit(&ana.caller, json!({ "column": "Probe", "formula": "Age" }))
        .unwrap();
    assert_eq!(fixture.position(&ana)["selection"], json!({ "rows": [] }));
}

#[test]
fn work_on_a_masked_category_can_be_exported_and_imported() {
    let (mut fixture, ana) = blind();
    let masked = json!({ "column": "Referee", "values": ["[masked]"] });
    fixture.act(&ana, json!({ "at": 1, "kind": "select", "one_of": masked }));
    let mut memory = Memory::default();
    fixture.export().create(None, &mut memory, NOW).unwrap();
    assert_eq!(
        Fixture::on(memory).position(&ana)["selection"],
        json!({ "rows": [1] })
    );
}

#[test]
fn masked_categories_keep_their_order_and_masked_choices_stay_choices() {
    let (mut fixture, ana) = blind();
    fixture
        .edit(
            STEWARD,
            json!({ "column": "Referee", "order": ["Zed", "Reed", "Abe"] }),
        )
        .unwrap();
    let table = fixture.table(&ana.caller);
    assert_eq!(
        table.named("Referee").unwrap().labels(),
        ["Zed", "[masked]", "Abe"]
    );
    assert_eq!(table.named("Topics").unwrap().kind(), Kind::Choices);
    assert_eq!(
        fixture.cell(&ana.caller, "Topics", 0),
        "Owls; [masked] studies"
    );
}

#[test]
fn a_renamed_hidden_column_stays_hidden_and_masked_and_blind_work_stays_in_sight() {
    let (mut fixture, ana) = blind();
    fixture.act(&ana, json!({ "at": 1, "kind": "click", "row": 0 }));
    let unsent = fixture.step(&ana, json!({ "at": 2, "kind": "click", "row": 1 }));
    fixture
        .edit(STEWARD, json!({ "column": "Name", "name": "Applicant" }))
        .unwrap();
    fixture.store(&ana, unsent);
    assert_eq!(fixture.events(&ana.caller).lines().count(), 2);
    assert_eq!(
        fixture.names(&ana.caller),
        ["Age", "Essay", "Referee", "Topics"]
    );
    assert_eq!(
        fixture.cell(&ana.caller, "Essay", 0),
        "[masked] writes on owls"
    );
    refused(
        fixture.edit(
            STEWARD,
            json!({ "column": "Applicant", "kind": "category" }),
        ),
        "masked",
    );
    refused(
        fixture.edit(STEWARD, json!({ "column": "Age", "name": "Name" })),
        "hidden column",
    );
}
