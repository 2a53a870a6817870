//! A lesson through the routes and sockets: questions, pace, aids, answers, marks, the gradebook, copies and codes.

use serde_json::{Value, json};
use sightline_shared::claim::Claim;
use sightline_shared::crdt::ReviewDocument;
use sightline_shared::event::{Action, Event};
use sightline_shared::ids::QuestionId;
use sightline_shared::lesson::Lesson;
use sightline_shared::post::{Content, Grade};
use sightline_shared::predicate::Predicate;
use sightline_shared::protocol::{Activity, ChangeBytes, Outgoing, ToServer};
use sightline_shared::review::ReviewPart;

use crate::harness::{ADMIN, Server, loans};
use crate::member::Member;

pub fn said(text: &str) -> Claim {
    Claim {
        text: text.to_owned(),
        saved: None,
    }
}

/// Makes a class with a question of each kind, and returns it with the questions' ids.
pub fn class(server: &Server) -> (String, [QuestionId; 4]) {
    let workspace = server.create(&loans());
    assert_eq!(
        server
            .within(&workspace, "PUT", "kind", json!({"kind": "classroom"}))
            .status,
        204
    );
    server.set_privacy(&workspace, json!({"visibility": "facilitator"}));
    let questions = json!([
        {"text": "Why?", "view": {"x": "Income", "y": "Amount"}},
        {"text": "How many?", "kind": "number"},
        {"text": "Which?", "kind": "choice", "choices": ["Own", "Rent"]},
        {"text": "zzlast", "kind": "selection"},
    ]);
    let lesson: Lesson = serde_json::from_value(
        server
            .within(&workspace, "PUT", "lesson", json!({"questions": questions}))
            .json(),
    )
    .unwrap();
    (workspace, std::array::from_fn(|at| lesson.questions[at].id))
}

pub fn drafting(question: QuestionId, text: &str) -> ToServer {
    let change = ReviewDocument::new().write(&ReviewPart {
        comment: text.to_owned(),
        ..ReviewPart::default()
    });
    ToServer::Change(Outgoing {
        draft: Some(question),
        change: ChangeBytes(change.unwrap().unwrap()),
        ..Outgoing::default()
    })
}

fn gradebook(server: &Server, workspace: &str) -> Vec<String> {
    let text = server
        .within(workspace, "GET", "gradebook.csv", Value::Null)
        .text();
    text.lines().skip(1).map(str::to_owned).collect()
}

#[test]
fn answers_marks_and_drafts_outlast_a_restart_and_an_export_and_go_with_an_erased_student() {
    let mut server = Server::start();
    let (workspace, [why, many, which, rows]) = class(&server);
    let [ana, _] = ["Ana", "Bo"].map(|name| Member::join(&server, &workspace, name));
    let mut teachers =
        Member::facilitate(&server, &workspace, "Teacher").connect(&server.address());
    let mut anas = ana.connect(&server.address());
    let hand_in = |question, body: Value| {
        ana.call(
            &server,
            "PUT",
            &format!("answers/{question}"),
            body.to_string(),
        )
    };
    for (question, text, fault) in [
        (why, " ", "write an answer"),
        (many, "lots", "one number"),
        (which, "Both", "choose Own or Rent"),
        (rows, "These", "select some rows"),
    ] {
        assert!(
            hand_in(question, json!({"text": text}))
                .text()
                .contains(fault),
            "{fault}"
        );
    }
    assert_eq!(
        hand_in(rows, json!({"selected": {"rows": [1]}})).status,
        204
    );
    let first = anas
        .post(Content::Answer(why, said("=zzanswer()")))
        .unwrap();
    let second = anas.post(Content::Answer(many, said("3"))).unwrap();
    for (answer, mark) in [(first, Grade::Right), (second, Grade::NotYet)] {
        teachers
            .post(Content::Feedback {
                answer,
                mark: Some(mark),
                comment: "zzcomment".into(),
            })
            .unwrap();
    }
    anas.post(Content::Answer(many, said("-4"))).unwrap();
    anas.request(&drafting(which, "Rent")).unwrap();

    server.restart();
    let expected = [
        "Ana,'=zzanswer(),Right,zzcomment,-4,Revised since marking,zzcomment,,,,1 row: Simulated loan 1,,,3,1,0",
        "Bo,,,,,,,,,,,,,0,0,0",
    ];
    assert_eq!(gradebook(&server, &workspace), expected);
    assert_eq!(gradebook(&server.copy_of(&workspace), &workspace), expected);
    let (question, chunks) = ana
        .connect(&server.address())
        .update(|update| update.own_drafts.into_iter().next());
    let mut draft = ReviewDocument::new();
    draft
        .merge(chunks.iter().map(|chunk| &chunk.0[..]))
        .unwrap();
    assert_eq!((question, draft.value().comment.as_str()), (which, "Rent"));
    assert!(
        ana.call(&server, "GET", "my-record", "")
            .text()
            .contains("zzanswer")
    );

    assert!(server.disk_holds("zzanswer") && server.disk_holds("zzcomment"));
    assert_eq!(
        server
            .within(
                &workspace,
                "DELETE",
                &format!("members/{}/record", ana.id),
                Value::Null
            )
            .status,
        204
    );
    assert!(!server.disk_holds("zzanswer") && !server.disk_holds("zzcomment"));
    assert_eq!(gradebook(&server, &workspace), expected[1..]);
}

#[test]
fn a_student_gets_only_the_open_questions_and_the_aids_that_the_teacher_allows() {
    let server = Server::start();
    let (workspace, _) = class(&server);
    let [ana, bo, cy] = ["Ana", "Bo", "Cy"].map(|name| Member::join(&server, &workspace, name));
    let change = |body| server.within(&workspace, "PUT", "lesson", body).json();
    change(json!({"pace": {"open": 1}}));
    for member in [&bo, &cy] {
        member
            .connect(&server.address())
            .act(crate::member::click(7))
            .unwrap();
    }
    let mut anas = ana.connect(&server.address());
    let first = anas.update(Some);
    let lesson = first.lesson.unwrap();
    assert_eq!((lesson.questions.len(), lesson.withheld), (1, 3));
    assert!(first.interactions.is_empty() && first.own.is_none() && first.intent.is_none());
    let pages = [
        ana.call(&server, "GET", "lesson", "").text(),
        server
            .call(
                "GET",
                &format!("/api/workspaces/{workspace}"),
                &ana.token,
                "",
            )
            .text(),
    ];
    assert!(
        pages
            .iter()
            .chain([&anas.transcript])
            .all(|text| text.contains("Why?") && !text.contains("zzlast"))
    );
    assert_eq!(ana.call(&server, "GET", "report", "").status, 403);

    change(json!({"pace": {}, "aids": {"balance": true, "traces": true}}));
    assert_eq!(
        ana.call(&server, "GET", "report", "").json()["team"]["rows_seen"],
        1
    );
    assert!(
        ana.call(&server, "GET", "lesson", "")
            .text()
            .contains("zzlast")
    );
}

#[test]
fn a_copy_and_an_exported_lesson_have_the_questions_and_nobody() {
    let server = Server::start();
    let (workspace, [why, ..]) = class(&server);
    let ana = Member::join(&server, &workspace, "zzana");
    ana.connect(&server.address())
        .post(Content::Answer(why, said("zzanswer")))
        .unwrap();
    server
        .within(
            &workspace,
            "PUT",
            "lesson",
            json!({"pace": {"paused": true}}),
        )
        .json();
    let file = server
        .within(&workspace, "GET", "lesson/export", Value::Null)
        .body;
    let other = Server::start();
    let imported = other
        .call("POST", "/api/workspaces/import", ADMIN, &file)
        .json();
    // Importing it beside its original must not merge the two.
    let beside = server
        .call("POST", "/api/workspaces/import", ADMIN, &file)
        .json();
    let copied = server
        .within(&workspace, "POST", "copy", json!({"name": "Class 2"}))
        .json();
    assert!(!other.disk_holds("zzana") && !other.disk_holds("zzanswer"));
    for (server, made) in [(&other, imported), (&server, beside), (&server, copied)] {
        let id = made["id"].as_str().unwrap();
        let lesson: Lesson =
            serde_json::from_value(server.within(id, "GET", "lesson", Value::Null).json()).unwrap();
        assert!(
            id != workspace
                && lesson.questions.len() == 4
                && lesson.questions[0].view.is_some()
                && !lesson.pace.paused
        );
        assert_eq!(gradebook(server, id), [""; 0]);
        assert_eq!(
            server
                .call(
                    "GET",
                    &format!("/api/workspaces/{id}/lesson"),
                    &ana.token,
                    ""
                )
                .status,
            401
        );
    }
}

#[test]
fn a_personal_code_brings_back_its_own_student_until_the_teacher_makes_another() {
    let server = Server::start();
    let (workspace, _) = class(&server);
    let [ana, bo] = ["Ana", "Bo"].map(|name| Member::join(&server, &workspace, name));
    let route = format!("members/{}/code", ana.id);
    assert_eq!(bo.call(&server, "POST", &route, "").status, 403);
    let own = ana.call(&server, "POST", &route, "").json();
    assert_eq!(ana.call(&server, "POST", "sign-out", "{}").status, 204);
    assert_eq!(ana.call(&server, "GET", "lesson", "").status, 401);
    let redeem = |code: &Value| server.call("POST", "/api/code", "", code.to_string());
    let come_back = |code: &Value| {
        Member::of(
            &Member::follow(
                &server,
                redeem(code).json()["path"].as_str().unwrap(),
                "Anyone",
            ),
            &workspace,
        )
    };
    assert_eq!(come_back(&own).id, ana.id);
    let back = come_back(&own);

    let new = server
        .within(&workspace, "POST", &route, Value::Null)
        .json();
    assert!(redeem(&own).status >= 400 && back.call(&server, "GET", "lesson", "").status == 401);
    assert_eq!(come_back(&new).id, ana.id);
}

#[test]
fn a_view_that_was_shown_is_a_step_and_counts_for_nothing() {
    let server = Server::start();
    let workspace = server.create(&loans());
    let mut anas = Member::join(&server, &workspace, "Ana").connect(&server.address());
    for shown in [true, false] {
        let rows = Predicate::Range {
            column: "Income".into(),
            min: None,
            max: Some(if shown { 50.0 } else { 30.0 }),
            below: None,
        };
        let change = anas
            .trail
            .write(&[Event {
                shown,
                ..Event::new(1, Action::Select { rows })
            }])
            .unwrap();
        anas.submit(None, &change).unwrap();
        let update = anas.update(|update| (!update.entries.is_empty()).then_some(update));
        assert_eq!(update.interactions.is_empty(), shown);
    }
}

#[test]
fn a_page_says_how_long_its_student_has_been_idle_so_that_a_restart_does_not_hide_it() {
    let server = Server::start();
    let (workspace, [why, ..]) = class(&server);
    let ana = Member::join(&server, &workspace, "Ana");
    let mut anas = ana.connect(&server.address());
    anas.request(&ToServer::Activity(Activity {
        quiet_ms: 300_000,
        question: Some(why),
        is_typing: false,
    }))
    .unwrap();
    let mut teachers =
        Member::facilitate(&server, &workspace, "Teacher").connect(&server.address());
    let person =
        teachers.update(|update| update.people.into_iter().find(|person| person.id == ana.id));
    assert!(
        person.question == Some(why) && person.quiet_ms >= Some(300_000),
        "{person:?}"
    );
}

#[test]
fn the_ready_lessons_and_the_demo_are_labelled_as_simulated() {
    let server = Server::start();
    for route in [
        "/api/lessons/seedlings",
        "/api/lessons/journeys",
        "/api/demo?of=class",
    ] {
        let id = server.call("POST", route, ADMIN, "").json()["id"]
            .as_str()
            .unwrap()
            .to_owned();
        let session = server.within(&id, "GET", "", Value::Null).json();
        assert!(
            session["workspace"]["simulated"] == true
                && session["lesson"]["questions"].as_array().unwrap().len() == 4,
            "{session}"
        );
        let students = gradebook(&server, &id);
        assert_eq!(
            students.iter().any(|line| line.contains("(simulated)")),
            route.contains("demo")
        );
    }
}

#[test]
fn a_shared_answer_names_no_student() {
    let server = Server::start();
    let (workspace, [why, ..]) = class(&server);
    let [zoe, bo] = ["Zoë Quist", "Will Vogt"].map(|name| Member::join(&server, &workspace, name));
    let words = said("Will and I think that it will rise, ask zoe");
    let answer = zoe
        .connect(&server.address())
        .post(Content::Answer(why, words))
        .unwrap();
    Member::facilitate(&server, &workspace, "Teacher")
        .connect(&server.address())
        .post(Content::Share {
            answer,
            is_shared: true,
        })
        .unwrap();
    let shared = bo
        .connect(&server.address())
        .update(|update| update.shared_answers);
    assert_eq!(
        shared[0].1.text,
        "••• and I think that it will rise, ask •••"
    );
}
