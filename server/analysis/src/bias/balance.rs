//! Builds the Balance cards of one scope.

use sightline_shared::awareness::{AttributeBalance, Balance, CoursePoint};

use super::attention;
use super::pool::Pool;
use super::scope::Scope;
use super::target::ResolvedTargets;

pub fn balance(pool: &Pool, scope: &mut Scope, targets: &ResolvedTargets) -> Balance {
    let assessment = scope.assess(pool, targets);
    let courses = scope
        .timeline
        .points(pool, targets, assessment.interactions);
    let card = |(at, mut course): (usize, Vec<CoursePoint>)| {
        let (attribute, scores) = (&pool.attributes[at], assessment.scores[at]);
        let bars = attribute.bars.count();
        let (mut rows, mut seen) = (vec![0; bars], vec![0; bars]);
        let (mut target, mut weight) = (vec![0.0; bars], vec![0.0; bars]);
        let cells = attribute.cells.iter().zip(&scope.attention.cells[at]);
        for ((cell, sums), share) in cells.zip(&targets[at].cells) {
            rows[cell.bar] += cell.span.len() as u32;
            seen[cell.bar] += sums.seen as u32;
            target[cell.bar] += share;
            weight[cell.bar] += attention::interactions(sums.weight);
        }
        course.extend(scores.distance.map(|distance| CoursePoint {
            interactions: assessment.interactions,
            distance: distance as f32,
            leaning: assessment.leans(at),
        }));
        let narrow = |figures: Vec<f64>| figures.into_iter().map(|x| x as f32).collect();
        AttributeBalance {
            column: attribute.column,
            verdict: assessment.findings[at].verdict,
            rows,
            seen,
            target: narrow(target),
            attention: narrow(weight),
            contrast: assessment.contrast(pool, at),
            coverage: scores.coverage,
            distribution: scores.distribution,
            distance: scores.distance,
            course,
        }
    };
    Balance {
        interactions: assessment.interactions,
        rows_seen: assessment.rows_seen,
        pool_rows: pool.size as u32,
        point_coverage: assessment.points.coverage,
        point_distribution: assessment.points.distribution,
        attributes: courses.into_iter().enumerate().map(card).collect(),
    }
}
