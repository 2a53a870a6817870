//! Tests recent activity, a fresh start, and the timeline.

use sightline_shared::awareness::{Balance, Period};
use sightline_shared::settings::Target;

use crate::committee::*;

fn halves(rows: usize) -> Committee {
    let halves = runs("Half", &[("a", rows / 2), ("b", rows / 2)]);
    Committee::of(vec![halves, numbers("n", 0..rows as u32)])
}

fn without_timelines(mut balance: Balance) -> Balance {
    balance
        .attributes
        .iter_mut()
        .for_each(|card| card.course.clear());
    balance
}

#[test]
fn recent_is_the_members_own_last_fifty() {
    let (mut long, mut short) = (halves(400), halves(400));
    long.click(ANA, 0..70);
    long.balance(Period::Recent);
    long.click(ANA, 200..230);
    long.click(BEN, 300..400);
    short.click(ANA, (50..70).chain(200..230));
    assert_eq!(long.balance(Period::Recent), short.balance(Period::AllTime));
}

/// With this many groups on this many rows, the window slides instead of being replayed.
#[test]
fn interactions_leave_the_recent_window_without_a_trace() {
    let act = |committee: &mut Committee, step: u32| match step % 4 {
        0 => committee.click(ANA, [step % 24]),
        _ => committee.select(ANA, listed(step * 7..step * 9)),
    };
    let (mut long, mut short) = (halves(30_000), halves(30_000));
    for step in 0..120 {
        act(&mut long, step);
        if step % 17 == 0 {
            long.balance(Period::Recent);
        }
    }
    (70..120).for_each(|step| act(&mut short, step));
    let recent = long.balance(Period::Recent);
    assert_eq!(recent.attributes[0].course.len(), 1);
    assert_eq!(
        without_timelines(recent),
        without_timelines(short.balance(Period::AllTime))
    );
}

#[test]
fn a_fresh_start_leaves_out_what_came_before_and_deletes_nothing() {
    let (mut long, mut short) = (halves(400), halves(400));
    long.click(ANA, 0..40);
    long.click(BEN, 0..5);
    let start = Period::Since(long.tally.log().len());
    assert_eq!(long.balance(start).interactions, 0);
    long.click(ANA, 190..215);
    short.click(ANA, 190..215);
    // This asks for more periods than the cache holds.
    for from in 0..300 {
        assert!(long.balance(Period::Since(1_000 + from)).interactions == 0);
    }
    assert_eq!(long.balance(start), short.balance(Period::AllTime));
    assert_eq!(long.balance(Period::AllTime).interactions, 65);
}

#[test]
fn the_timeline_shows_a_lean_come_and_go() {
    let mut committee = halves(400);
    committee.click(ANA, (0..30).chain(200..230));
    let course = committee.card("Half").course;
    for point in &course {
        let first_half = point.interactions.min(30) as f32 / point.interactions as f32;
        assert_shares(&[point.distance], &[first_half - 0.5]);
    }
    let last = course.last().unwrap();
    assert!(course.iter().any(|point| point.leaning) && !last.leaning);
    assert_eq!((course[0].interactions, last.interactions), (10, 60));

    committee.set_target("Half", Target::Categories([("a".to_owned(), 1.0)].into()));
    assert_eq!(committee.card("Half").course[0].distance, 0.0);
}

#[test]
fn a_long_history_keeps_a_short_timeline() {
    let mut committee = halves(400);
    committee.click(ANA, (0..400).cycle().take(50_000));
    let course = committee.card("n").course;
    assert!((20..=25).contains(&course.len()));
    assert!(course.is_sorted_by(|a, b| a.interactions < b.interactions));
    let growth = committee.tally.team_picture().growth;
    assert!((50..=100).contains(&growth.len()));
    assert_eq!(growth.last(), Some(&(50_000, 400)));
}
