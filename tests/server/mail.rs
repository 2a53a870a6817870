//! Invitations, reminders and mentions, through a real mail server.

use serde_json::{Value, json};
use sightline_shared::post::{Content, Remark};

use crate::harness::{ADMIN, Server, sightline};
use crate::lessons::said;
use crate::member::Member;
use crate::panel::{ROWS, table};
use crate::peers::MailServer;
use crate::post_rights::save_finding;

pub const PUBLIC_URL: &str = "https://intranet.test";

pub fn server_with(mail: &MailServer) -> Server {
    Server::launch(
        tempfile::tempdir().unwrap(),
        &["--public-url", PUBLIC_URL],
        mail.sender(sightline()),
    )
}

/// Invites someone by email, who then follows the link in that mail.
pub fn invited(
    server: &Server,
    mail: &MailServer,
    workspace: &str,
    name: &str,
    role: &str,
) -> Member {
    let address = format!("{}@example.test", name.to_lowercase());
    let made = server
        .within(
            workspace,
            "POST",
            "invitations",
            json!({"emails": [format!("{name} <{address}>")], "role": role}),
        )
        .json();
    assert_eq!(made["mailed"], json!([address]));
    let text = mail.receives(&address, "Invitation to").text;
    let link = text
        .lines()
        .find_map(|line| line.strip_prefix(PUBLIC_URL))
        .unwrap();
    assert!(link.starts_with(&format!("/join/{workspace}#")), "{text}");
    Member::of(
        &Member::follow(server, &link.replace('#', "/"), ""),
        workspace,
    )
}

#[test]
fn reminders_and_mentions_reach_those_who_want_them_and_hold_nothing_of_the_table() {
    let mail = MailServer::taking(100_000);
    let server = server_with(&mail);
    let created = server
        .call(
            "POST",
            "/api/workspaces?name=Stipendier%20%C3%A5r%202",
            ADMIN,
            table(0..ROWS),
        )
        .json();
    let workspace = created["id"].as_str().unwrap();
    let [ana, bo, cy] =
        ["Ana", "Bo", "Cy"].map(|name| invited(&server, &mail, workspace, name, "member"));
    assert_eq!(
        cy.call(&server, "PUT", "mail", r#"{"wanted": false}"#)
            .status,
        204
    );

    let (finding, mut bos) = (
        save_finding(&server, &bo, "Simulated 3 stands out"),
        bo.connect(&server.address()),
    );
    for _ in 0..2 {
        bos.post(Content::Finding(
            finding,
            Remark::Reply {
                claim: said("@Ana @Cy Simulated 3?"),
                mentions: vec![cy.id, ana.id],
            },
        ))
        .unwrap();
    }
    let mention = mail.receives("ana@example.test", "Bo mentioned you in Stipendier år 2");
    assert!(
        mention
            .text
            .contains(&format!("{PUBLIC_URL}/w/{workspace}/findings"))
    );

    for (member, rows) in [
        (&ana, json!([0, 1, 2])),
        (&bo, json!([0])),
        (&cy, json!([1])),
    ] {
        server
            .within(
                workspace,
                "POST",
                "assignments",
                json!({"add": {"member": member.id, "rows": rows}}),
            )
            .json();
    }
    bos.rate(0, 4, "Simulated 0 is strong");
    let due = (jiff::Timestamp::now() + jiff::SignedDuration::from_hours(24))
        .strftime("%F")
        .to_string();
    assert_eq!(
        server
            .within(workspace, "PUT", "round", json!({"due": due}))
            .status,
        204
    );
    assert!(
        mail.receives("ana@example.test", "Reviews are due")
            .text
            .contains("3 reviews left")
    );
    let all = mail.all();
    assert_eq!(all.len(), 5, "{all:#?}");
    assert!(
        all.iter()
            .all(|mail| !format!("{mail:?}").contains("Simulated"))
    );
}

#[test]
fn a_mail_server_that_refuses_or_is_down_is_named_and_the_invitations_hold() {
    let mail = MailServer::taking(10);
    let server = server_with(&mail);
    let workspace = server.create(&table(0..ROWS));
    let invite =
        |emails: Value| server.within(&workspace, "POST", "invitations", json!({"emails": emails}));
    assert_eq!(
        invite(json!(["Eve\r\nBcc: eve@example.test <ana@example.test>"])).status,
        400
    );
    let refused = invite(json!(["ana@example.test"])).json();
    assert_eq!(
        refused["unsent"],
        json!([[
            "ana@example.test",
            "the mail server refused it, with code 552"
        ]])
    );
    assert_eq!(
        Member::follow(&server, refused["path"].as_str().unwrap(), "Ana").status,
        201
    );
    drop(mail);
    let unsent = invite(json!(["bo@example.test", "cy@example.test"])).json()["unsent"].clone();
    assert!(
        unsent[1][1].as_str().unwrap().contains("could not be used"),
        "{unsent}"
    );
    assert_eq!(server.metric("sightline_failed_mails_total"), 2.0);
    assert!(
        server.call("GET", "/api/administration", ADMIN, "").json()["faults"]
            .to_string()
            .contains("last mail was not sent")
    );
    assert!(!server.process.log().contains("example.test"));
}
