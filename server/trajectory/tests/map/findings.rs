//! What the map says of journeys with a known shape.

use std::collections::HashSet;

use sightline_shared::map::FindingKind::{self, *};

use super::generated::{at_least, brush, class, scatter, table};
use super::*;

/// Builds journeys from words. Each letter is a state, as far from every other as can be. A capital
/// goes back to the node that first had that state, as undo does.
fn spelled(members: &[&str]) -> Journeys {
    let search = |letter: char| {
        filtering([Filter::Search {
            text: letter.into(),
        }])
    };
    let mut journeys = acting(
        members
            .iter()
            .map(|word| word.chars().map(search).collect()),
    );
    for (word, (_, path)) in members.iter().zip(&mut journeys.paths) {
        for (at, letter) in word
            .char_indices()
            .filter(|(_, letter)| letter.is_uppercase())
        {
            path[at] = path[word.find(letter.to_ascii_lowercase()).unwrap()];
        }
    }
    journeys
}

/// Returns the members of each finding of a kind, and its points as letters.
fn found(members: &[&str], kind: FindingKind) -> Vec<(Vec<u64>, String)> {
    let map = drawn(&table(10), &spelled(members), Layout::Mds);
    let letters: Vec<char> = members.concat().chars().collect();
    let letter = |&point: &u32| letters[map.points[point as usize].node.0 as usize];
    let findings = map.findings.iter().filter(|finding| finding.kind == kind);
    findings
        .map(|finding| {
            let members = finding.members.iter().map(|member| member.0);
            (
                members.collect(),
                finding.points.iter().map(letter).collect(),
            )
        })
        .collect()
}

#[test]
fn coming_back_by_another_way_is_a_loop() {
    assert_eq!(found(&["ax", "abcdbe"], Loop), [(vec![1], "bcdb".into())]);
    for retraced in ["abcdcbe", "abcdCBe", "abcdBe"] {
        assert_eq!(found(&[retraced], Loop), []);
    }
}

#[test]
fn a_branch_that_nobody_continued_is_a_dead_end() {
    for retreat in ["abcdcbe", "abcdCBe", "abcdBe", "abcdCB"] {
        assert_eq!(found(&[retreat], DeadEnd), [(vec![0], "bcd".into())]);
    }
    for open in [
        &["abcBe"][..],
        &["abcdCBCDe"],
        &["abcdBe", "adf"],
        &["abcdBe", "ad"],
    ] {
        assert_eq!(found(open, DeadEnd), []);
    }
}

#[test]
fn switching_back_and_forth_is_toggling() {
    assert_eq!(found(&["abcbcbcd"], Toggling(5)), [(vec![0], "bc".into())]);
    assert_eq!(
        drawn(&table(10), &spelled(&["abcBCd"]), Layout::Mds).findings,
        []
    );
}

#[test]
fn a_shared_path_is_told_once_and_at_full_length() {
    let members = ["axbcdey", "abcdez", "awbcde", "aedcb"];
    assert_eq!(
        found(&members, SharedPath),
        [(vec![0, 1, 2], "bcde".into())]
    );
}

#[test]
fn sharing_only_the_opening_state_is_no_finding() {
    let map = drawn(
        &table(10),
        &spelled(&["abc", "ade", "afg", "ahi", "a", "a", "ajA", "akA"]),
        Layout::Mds,
    );
    assert_eq!(map.findings, []);
}

#[test]
fn ending_at_very_like_states_is_convergence() {
    let member = |(by_way_of, end)| {
        vec![
            filtering([]),
            filtering([at_least(by_way_of, 5.0)]),
            filtering([at_least("A", end)]),
        ]
    };
    let journeys = acting([("B", 50.0), ("C", 51.0), ("D", 5.0), ("E", 52.0)].map(member));
    let map = drawn(&table(10), &journeys, Layout::Mds);
    let finding = &map.findings[0];
    assert_eq!(finding.kind, Convergence);
    assert_eq!(finding.members, [0, 1, 3].map(MemberId));
    assert_eq!(
        (finding.points.len(), finding.points[0]),
        (3, map.curves[1].1[2])
    );
}

#[test]
fn members_who_brush_the_same_region_are_alike() {
    let (table, view) = (table(1_000), scatter("A", "B"));
    let member = |member: u32| {
        let region = f64::from(member % 2) * 55.0;
        let screen = |step| {
            (
                None,
                brush(
                    &table,
                    &view,
                    [region + f64::from(member), region + step],
                    30.0,
                ),
            )
        };
        vec![selecting(&[]), screen(0.0), screen(4.0), screen(8.0)]
    };
    let map = drawn(&table, &acting((0..7).map(member)), Layout::Mds);
    let groups = map.findings.iter().filter(|finding| finding.kind == Alike);
    let groups: Vec<&[MemberId]> = groups.map(|finding| &finding.members[..]).collect();
    assert_eq!(
        groups,
        [&[0, 2, 4, 6].map(MemberId)[..], &[1, 3, 5].map(MemberId)]
    );
}

#[test]
fn random_explorers_are_not_put_into_groups() {
    let table = table(200);
    let map = drawn(&table, &class(&table, 8, 240), Layout::Mds);
    assert!(
        map.findings.iter().all(|finding| finding.kind != Alike),
        "{:?}",
        map.findings
    );
}

#[test]
fn a_busy_map_has_twelve_findings_and_leads_with_one_of_each_kind() {
    let members = [
        "abcdbefefefghiGz",
        "abcdbefghz",
        "ajkljmnmnmnopqOy",
        "ajkljmnopy",
        "arstruvuvuvw01Wx",
        "arstruvw0x",
    ];
    let findings = drawn(&table(10), &spelled(&members), Layout::Mds).findings;
    assert_eq!(findings.len(), 12);
    let kinds = findings[..5]
        .iter()
        .map(|finding| std::mem::discriminant(&finding.kind));
    assert_eq!(kinds.collect::<HashSet<_>>().len(), 5);
}
