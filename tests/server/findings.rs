//! A team's findings through the routes: what is new for whom, and the page that hands them on.

use serde_json::json;
use sightline_shared::post::{Content, News, Remark, Status};

use crate::harness::{Server, loans};
use crate::lessons::said;
use crate::member::Member;
use crate::post_rights::{reply, save_finding};

#[test]
fn news_is_what_others_have_done_until_it_is_read() {
    let server = Server::start();
    let workspace = server.create(&loans());
    let [ana, bo] = ["Ana", "Bo"].map(|name| Member::join(&server, &workspace, name));
    let news = |member: &Member| {
        serde_json::from_value::<News>(member.call(&server, "GET", "news", "").json())
            .unwrap()
            .phrases()
    };
    let (finding, mut bos) = (
        save_finding(&server, &ana, "Three clusters"),
        bo.connect(&server.address()),
    );
    let mention = bos
        .post(Content::Finding(
            finding,
            Remark::Reply {
                claim: said("@Ana?"),
                mentions: vec![ana.id],
            },
        ))
        .unwrap();
    bos.post(Content::Finding(finding, Remark::Owner(Some(ana.id))))
        .unwrap();
    assert_eq!(
        news(&ana),
        ["1 mention of you", "1 question for you", "1 reply"]
    );
    assert_eq!(news(&bo), ["1 new finding"]);
    ana.connect(&server.address())
        .post(Content::Read(vec![mention]))
        .unwrap();
    assert_eq!(news(&ana), ["1 question for you"]);
}

#[test]
fn the_page_has_the_chosen_findings_in_order_with_charts_and_each_reply_under_its_own_name() {
    let server = Server::start();
    let workspace = server.create(&loans());
    let [ana, bo] = ["Ana", "Bo"].map(|name| Member::join(&server, &workspace, name));
    let [first, second, third] =
        ["zzfirst", "<b>zzsecond", "zzthird"].map(|title| save_finding(&server, &ana, title));
    let mut bos = bo.connect(&server.address());
    bos.post(reply(first, said("<script>I doubt it"))).unwrap();
    let regretted = bos.post(reply(first, said("zzregretted"))).unwrap();
    bos.post(Content::Withdraw(regretted)).unwrap();
    bos.post(Content::Finding(third, Remark::Status(Status::Dropped)))
        .unwrap();
    let page = || ana.call(&server, "GET", "findings.html", "").text();
    assert!(page().find("zzfirst") < page().find("zzsecond") && !page().contains("zzthird"));

    bos.post(Content::Arrangement(vec![second, first])).unwrap();
    let page = page();
    assert!(
        page.find("zzsecond") < page.find("zzfirst") && page.matches("<svg").count() == 2,
        "{page}"
    );
    assert!(
        page.contains("<strong>Bo</strong> replied on")
            && page.contains("&lt;script&gt;I doubt it")
    );
    for absent in [
        "<script",
        "<b>",
        "zzregretted",
        "src=\"http",
        "href=\"http",
        "href=\"/",
    ] {
        assert!(!page.contains(absent), "{absent}");
    }
}

#[test]
fn a_chosen_order_takes_in_later_findings_and_lets_dropped_ones_go() {
    let server = Server::start();
    let ana = Member::join(&server, &server.create(&loans()), "Ana");
    let [_, kept, dropped] =
        ["zzunticked", "zzkept", "zzdropped"].map(|title| save_finding(&server, &ana, title));
    let mut anas = ana.connect(&server.address());
    anas.post(Content::Arrangement(vec![dropped, kept]))
        .unwrap();
    save_finding(&server, &ana, "zzlater");
    anas.post(Content::Finding(dropped, Remark::Status(Status::Dropped)))
        .unwrap();
    let page = ana.call(&server, "GET", "findings.html", "").text();
    assert!(
        page.contains("1. zzkept") && page.contains("2. zzlater"),
        "{page}"
    );
    assert!(!page.contains("zzunticked") && !page.contains("zzdropped"));
}

#[test]
fn a_table_on_the_page_has_its_order_and_no_row_that_its_filters_hide() {
    let server = Server::start();
    let table = "Film,Gross\nzzalpha one,5\nzzalpha two,9\nzzbeta,7\n";
    let ana = Member::join(&server, &server.create(table), "Ana");
    let view = json!({"chart": "table", "sorted_by": "Gross", "descending": true, "filters": [{"filter": "search", "text": "zzalpha"}]});
    let finding = json!({"title": "The top", "view": view, "selected": {"rows": [2]}});
    ana.call(&server, "POST", "insights", finding.to_string())
        .json();
    let page = ana.call(&server, "GET", "findings.html", "").text();
    assert!(
        page.find("zzalpha two").unwrap() < page.find("zzalpha one").unwrap()
            && !page.contains("zzbeta"),
        "{page}"
    );
    assert!(
        page.contains("of which the filters hide 1") && page.contains("rests on only 2 rows"),
        "{page}"
    );
}
