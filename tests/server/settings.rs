//! Targets, the pool, deliberate criteria and periods, as sockets set them.

use sightline_shared::awareness::Verdict;
use sightline_shared::ids::RowId;
use sightline_shared::protocol::{PeriodChoice, ToClient, ToServer};
use sightline_shared::settings::{Settings, Target};
use sightline_shared::view::{Blanks, Filter};

use crate::harness::{Server, loans};
use crate::member::{Member, Socket, click};

/// Home is the third attribute.
const HOME: usize = 2;

fn read_only_owners(socket: &mut Socket) {
    (0..150)
        .step_by(3)
        .take(30)
        .for_each(|row| socket.act(click(row)).unwrap());
}

fn await_verdict(socket: &mut Socket, verdict: Verdict) {
    socket.update(|update| (update.own?.attributes[HOME].verdict == verdict).then_some(()));
}

#[test]
fn only_a_facilitator_sets_the_pool_and_deliberate_criteria_and_they_last() {
    let mut server = Server::start();
    let workspace = server.create(&loans());
    let mut member = Member::join(&server, &workspace, "Ana").connect(&server.address());
    let mut facilitator =
        Member::facilitate(&server, &workspace, "Chair").connect(&server.address());
    read_only_owners(&mut member);
    await_verdict(&mut member, Verdict::Leaning);

    let homes = |values: &[&str]| {
        vec![Filter::Categories {
            column: "Home".into(),
            values: values.iter().map(|&value| value.into()).collect(),
            blanks: Blanks::Drop,
        }]
    };
    let settings = Settings {
        deliberate: ["Home".to_owned()].into(),
        pool: homes(&["Own", "Rent"]),
        ..Settings::default()
    };
    member.send(&ToServer::Configure(settings.clone()));
    assert!(member.answer().unwrap_err().contains("only a facilitator"));
    facilitator.send(&ToServer::Configure(Settings {
        pool: homes(&[]),
        ..Settings::default()
    }));
    assert!(facilitator.answer().unwrap_err().contains("no row"));
    facilitator.send(&ToServer::Configure(settings));
    await_verdict(&mut member, Verdict::Deliberate);

    server.restart();
    assert_eq!(server.report(&workspace)["pool_rows"], 100);
    assert_eq!(
        server.scope(&workspace, "Ana")["attributes"][HOME]["lean"],
        false
    );
}

#[test]
fn own_targets_and_a_fresh_start_change_ones_cards_but_not_the_record() {
    let server = Server::start();
    let workspace = server.create(&loans());
    let mut socket = Member::join(&server, &workspace, "Ana").connect(&server.address());
    read_only_owners(&mut socket);
    await_verdict(&mut socket, Verdict::Leaning);
    let before = server.report(&workspace);

    socket.send(&ToServer::AskMissed {
        for_team: false,
        column: None,
        except: Vec::new(),
    });
    let missed = socket.until(|message| {
        if let ToClient::Missed(missed) = message {
            Some(missed.rows)
        } else {
            None
        }
    });
    assert!(
        !missed.is_empty() && missed.iter().all(|RowId(row)| row % 3 != 0),
        "{missed:?}"
    );

    socket.send(&ToServer::TryTargets(
        [(
            "Home".to_owned(),
            Target::Categories([("Own".to_owned(), 1.0)].into()),
        )]
        .into(),
    ));
    await_verdict(&mut socket, Verdict::Balanced);
    socket.send(&ToServer::ChoosePeriod(PeriodChoice::FreshStart));
    await_verdict(&mut socket, Verdict::TooEarly);
    socket.send(&ToServer::ChoosePeriod(PeriodChoice::AllTime));
    socket.update(|update| (update.own?.interactions == 30).then_some(()));
    assert_eq!(server.report(&workspace), before);
}
