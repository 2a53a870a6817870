//! Who may send what, and what each person is then shown.

use serde_json::json;
use sightline_core::commands::Assign;
use sightline_core::commands::{EraseMember, RemoveMember, SaveInsight, SetRole};
use sightline_core::queries::Precheck;
use sightline_core::{Caller, Error, ErrorKind};
use sightline_shared::crdt::{MAX_NOTE_CHARS, TrailWriter};
use sightline_shared::ids::RowId;
use sightline_shared::insight::{PortableInsight, Rule};
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol::{PeriodChoice, Role, ToClient, ToServer, Update};
use sightline_shared::review::ReviewPart;
use sightline_shared::round::{Assigning, Dealing};

use crate::fixture::{Fixture, Member, NOW, click, replacement};

/// Returns all that a new socket of this member's is sent.
fn updates(fixture: &mut Fixture, member: &Member) -> Vec<Update> {
    let (socket, mut updates) = (fixture.connect(member), Vec::new());
    for _ in 0..3 {
        fixture.engine.receive(socket, ToServer::Ready, NOW);
        fixture.engine.tick(0, NOW);
        while fixture.engine.take_turn(NOW) {}
        for message in fixture.messages(socket) {
            if let ToClient::Update(update) = message {
                updates.push(*update);
            }
        }
    }
    updates
}

#[test]
fn a_refused_command_stores_nothing() {
    let mut fixture = Fixture::new();
    let [ana, bo, cy] = [("Ana", "member"), ("Bo", "observer"), ("Cy", "facilitator")]
        .map(|(name, role)| fixture.join(name, role));
    fixture
        .execute(&Caller::STEWARD, RemoveMember(cy.id))
        .unwrap();
    let before = fixture.memory.disk().log.flushed.clone();
    for (caller, kind) in [
        (&Caller::default(), ErrorKind::Unauthenticated),
        (&cy.caller, ErrorKind::Unauthenticated),
        (&ana.caller, ErrorKind::Forbidden),
        (&bo.caller, ErrorKind::Forbidden),
    ] {
        let refusals = [
            fixture
                .execute(caller, SetRole(ana.id, Role::Facilitator))
                .err(),
            fixture.execute(caller, EraseMember(cy.id)).err(),
            fixture.execute(caller, replacement(50)).err(),
        ];
        assert_eq!(refusals.map(|error| error.unwrap().kind()), [kind; 3]);
    }
    assert!(fixture.memory.disk().log.flushed == before);
}

#[test]
fn erasing_leaves_nothing_of_a_member_and_all_of_the_others() {
    let mut fixture = Fixture::new();
    let members = ["Erased person", "Kept person"].map(|name| fixture.join(name, "member"));
    for (member, text) in members.iter().zip(["erased words", "kept words"]) {
        let review = ReviewPart {
            comment: text.into(),
            ..ReviewPart::default()
        };
        fixture.review_first_row(member, review);
        fixture.send(
            member,
            ToServer::Change(click(&mut TrailWriter::new(member.id), text, 0)),
        );
    }
    let kept = fixture.record_of(&members[1]);
    fixture
        .execute(&Caller::STEWARD, EraseMember(members[0].id))
        .unwrap();
    assert_eq!(fixture.record_of(&members[1]), kept);
    let disk = fixture.memory.disk();
    assert_eq!(
        ["Erased", "erased words", "Kept", "kept words"].map(|text| disk.holds(text)),
        [false, false, true, true]
    );
    assert!(!disk.index.tokens.contains_key(&members[0].caller.tokens[0]));
}

#[test]
fn under_totals_only_no_count_says_whose_rating_changed_a_mean() {
    let mut fixture = Fixture::new();
    let chair = fixture.join("Chair", "facilitator");
    let readers = ["Ana", "Bo", "Cy"].map(|name| fixture.join(name, "member"));
    fixture
        .set_privacy(json!({ "visibility": "totals" }))
        .unwrap();
    let among = readers.iter().map(|reader| reader.id).collect();
    let deal = Assigning::Deal(Dealing {
        readers: 3,
        among,
        ..Dealing::default()
    });
    fixture.execute(&chair.caller, Assign(deal)).unwrap();
    for reader in &readers {
        let review = ReviewPart {
            rating: Some(2.0),
            ..ReviewPart::default()
        };
        fixture.review_first_row(reader, review);
    }
    let review = updates(&mut fixture, &chair)
        .into_iter()
        .find_map(|update| update.review)
        .unwrap();
    assert!(review.rows[0].scores.is_some() && review.rows[0].reviews.is_empty());
    assert_eq!(
        Vec::from_iter(
            review
                .oversight
                .unwrap()
                .progress
                .iter()
                .map(|of| (of.member, of.rated))
        ),
        [(None, 3)]
    );
}

#[test]
fn a_fresh_start_ends_when_a_new_role_puts_its_member_under_blind_review() {
    let mut fixture = Fixture::new();
    fixture.set_privacy(json!({ "hidden": ["Team"] })).unwrap();
    let chair = fixture.join("Chair", "facilitator");
    let mut trail = TrailWriter::new(chair.id);
    for row in 0..9 {
        fixture.send(
            &chair,
            ToServer::Change(click(&mut trail, &row.to_string(), row)),
        );
    }
    let period = |fixture: &mut Fixture| {
        fixture.record_of(&chair)["member"]["preferences"]["period"].clone()
    };
    let all_time = period(&mut fixture);
    assert_eq!(
        fixture.send(&chair, ToServer::ChoosePeriod(PeriodChoice::FreshStart)),
        []
    );
    assert_ne!(period(&mut fixture), all_time);
    fixture
        .execute(&Caller::STEWARD, SetRole(chair.id, Role::Member))
        .unwrap();
    assert_eq!(period(&mut fixture), all_time);
}

#[test]
fn an_insight_is_checked_against_the_limits_and_the_table_when_it_is_saved() {
    let mut fixture = Fixture::new();
    let ana = fixture.join("Ana", "member");
    let table = fixture.query(&ana.caller, Precheck::<SaveInsight>::default());
    let with_note = |length| {
        let portable = PortableInsight {
            title: "Finding".into(),
            note: "é".repeat(length),
            rule: Rule::Selection(Predicate::Rows(vec![RowId(1)])),
            view: Default::default(),
            selected: None,
            node: None,
        };
        SaveInsight::new(table.clone(), portable)
    };
    assert!(with_note(MAX_NOTE_CHARS + 1).is_err_and(|error| error.to_string().contains("5000")));
    fixture
        .execute(&ana.caller, with_note(MAX_NOTE_CHARS).unwrap())
        .unwrap();
    fixture.execute(&Caller::STEWARD, replacement(50)).unwrap();
    assert!(matches!(
        fixture.execute(&ana.caller, with_note(1).unwrap()),
        Err(Error::TableChanged)
    ));
}
