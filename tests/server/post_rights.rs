//! Who may post answers, marks, hints and replies, and that markers planted in them reach nobody else.

use serde_json::json;
use sightline_shared::claim::{Claim, SavedView};
use sightline_shared::ids::InsightId;
use sightline_shared::post::{Content, Grade, Remark, Status};

use crate::harness::Server;
use crate::lessons::{class, drafting, said};
use crate::member::Member;
use crate::secrecy::harvest;

pub fn save_finding(server: &Server, member: &Member, title: &str) -> InsightId {
    let finding = json!({"title": title, "view": {"x": "Income", "y": "Amount"}});
    member
        .call(server, "POST", "insights", finding.to_string())
        .json()["id"]
        .as_str()
        .unwrap()
        .parse()
        .unwrap()
}

pub fn reply(finding: InsightId, claim: Claim) -> Content {
    Content::Finding(
        finding,
        Remark::Reply {
            claim,
            mentions: Vec::new(),
        },
    )
}

#[test]
fn each_post_is_taken_from_its_roles_and_none_once_closed() {
    let server = Server::start();
    let (workspace, [why, ..]) = class(&server);
    server
        .within(
            &workspace,
            "PUT",
            "lesson",
            json!({"aids": {"traces": true}}),
        )
        .json();
    server.set_privacy(&workspace, json!({}));
    let author = Member::join(&server, &workspace, "Author");
    let finding = save_finding(&server, &author, "One");
    let cast = ["observer", "member", "facilitator"]
        .map(|role| Member::join_as(&server, &workspace, role, role));
    let mut authors = author.connect(&server.address());
    let (answer, objection) = (
        authors.post(Content::Answer(why, said("So"))).unwrap(),
        authors.post(reply(finding, said("No"))).unwrap(),
    );
    // Each has the position in the cast of the least role that may post it.
    let posts = [
        (Content::Answer(why, said("Because")), 1),
        (reply(finding, said("Yes")), 1),
        (Content::Finding(finding, Remark::Status(Status::Agreed)), 1),
        (Content::Finding(finding, Remark::Owner(Some(author.id))), 1),
        (Content::Arrangement(vec![finding]), 1),
        (Content::Read(vec![objection]), 1),
        (
            Content::Feedback {
                answer,
                mark: Some(Grade::Right),
                comment: String::new(),
            },
            2,
        ),
        (
            Content::Share {
                answer,
                is_shared: true,
            },
            2,
        ),
        (
            Content::Hint {
                to: None,
                text: "Try Age".into(),
            },
            2,
        ),
        (Content::Finding(finding, Remark::Title("Two".into())), 2),
        (Content::Withdraw(objection), 2),
        (Content::Withdraw(answer), 3),
        (Content::Finding(finding, Remark::Saved), 3),
    ];
    for closed in [false, true] {
        server.set_privacy(&workspace, json!({"closed": closed}));
        for (role, member) in cast.iter().enumerate() {
            let mut socket = member.connect(&server.address());
            for (content, least) in &posts {
                assert_eq!(
                    socket.post(content.clone()).is_ok(),
                    !closed && role >= *least,
                    "{content:?} by role {role}"
                );
            }
            assert_eq!(
                socket.request(&drafting(why, "Bec")).is_ok(),
                !closed && role >= 1
            );
        }
    }
}

#[test]
fn answers_marks_hints_and_replies_reach_no_classmate() {
    let server = Server::start();
    for visibility in ["facilitator", "totals", "everyone"] {
        let (workspace, [why, ..]) = class(&server);
        server
            .within(
                &workspace,
                "PUT",
                "lesson",
                json!({"aids": {"completions": true, "balance": true, "traces": true, "charts": true}}),
            )
            .json();
        server.set_privacy(&workspace, json!({"visibility": visibility}));
        let [ana, bo] = ["Ana", "Bo"].map(|name| Member::join(&server, &workspace, name));
        let teacher = Member::facilitate(&server, &workspace, "Teacher");
        let (mut anas, mut teachers) = (
            ana.connect(&server.address()),
            teacher.connect(&server.address()),
        );
        let answer = anas.post(Content::Answer(why, said("zzanswer"))).unwrap();
        anas.request(&drafting(why, "zzdraft")).unwrap();
        anas.post(reply(save_finding(&server, &ana, "Hers"), said("zzreply")))
            .unwrap();
        teachers
            .post(Content::Feedback {
                answer,
                mark: Some(Grade::NotYet),
                comment: "zzmark".into(),
            })
            .unwrap();
        teachers
            .post(Content::Hint {
                to: Some(ana.id),
                text: "zzhint".into(),
            })
            .unwrap();
        let found = |member: &Member| {
            let seen = harvest(&server, member, &[&ana], &[]);
            assert_eq!(seen.contains("own_drafts"), member.id == ana.id);
            Vec::from_iter(
                ["zzanswer", "zzmark", "not_yet", "zzhint", "zzreply"]
                    .into_iter()
                    .filter(|marker| seen.contains(marker)),
            )
        };
        assert_eq!(found(&ana).len(), 5);
        assert_eq!(
            found(&teacher).len(),
            if visibility == "totals" { 4 } else { 5 }
        );
        assert_eq!(
            found(&bo),
            Vec::from_iter((visibility == "everyone").then_some("zzreply")),
            "under {visibility}"
        );

        teachers
            .post(Content::Share {
                answer,
                is_shared: true,
            })
            .unwrap();
        let mut bos = bo.connect(&server.address());
        assert_eq!(
            bos.update(|update| update.shared_answers),
            [(why, said("zzanswer"))]
        );
        assert!(
            !bos.transcript.contains(&answer.to_string()) && !bos.transcript.contains("zzmark")
        );
    }
}

#[test]
fn a_reply_does_not_bring_a_member_the_chart_of_a_hidden_column() {
    let server = Server::start();
    let workspace = server.create(&crate::harness::loans());
    server.set_privacy(&workspace, json!({"hidden": ["Home"]}));
    let (ana, chair) = (
        Member::join(&server, &workspace, "Ana"),
        Member::facilitate(&server, &workspace, "Chair"),
    );
    let view = json!({"x": "Income", "y": "Amount", "filters": [{"filter": "categories", "column": "Home", "values": ["Mortgage"]}]});
    let saved = Some(SavedView {
        view: serde_json::from_value(view).unwrap(),
        ..SavedView::default()
    });
    chair
        .connect(&server.address())
        .post(reply(
            save_finding(&server, &ana, "Hers"),
            Claim {
                saved,
                ..said("zzreply")
            },
        ))
        .unwrap();
    let [hers, chairs] = [&ana, &chair].map(|member| harvest(&server, member, &[&ana], &[]));
    assert!(hers.contains("zzreply") && !hers.contains("Mortgage") && chairs.contains("Mortgage"));
}
