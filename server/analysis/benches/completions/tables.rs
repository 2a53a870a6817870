//! Generated scatterplots, each with one pattern that a simulated person means.

use std::f64::consts::{PI, TAU};

use rand::Rng;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

pub type Point = [f64; 2];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    SeparateCluster,
    OverlappingCluster,
    Outliers,
    Trend,
    Skyline,
}

impl Meaning {
    pub const ALL: [Self; 5] = [
        Self::SeparateCluster,
        Self::OverlappingCluster,
        Self::Outliers,
        Self::Trend,
        Self::Skyline,
    ];
}

pub struct Task {
    /// Both axes run from 0 to 1, as on screen.
    pub points: Vec<Point>,
    pub meant: Vec<usize>,
}

fn normal(rng: &mut ChaCha8Rng) -> f64 {
    rng.sample(StandardNormal)
}

/// A Gaussian cloud, which may be long and tilted.
struct Cloud {
    centre: Point,
    spreads: [f64; 2],
    angle: f64,
}

impl Cloud {
    fn new(rng: &mut ChaCha8Rng, centre: Point) -> Self {
        let (size, length) = (
            rng.gen_range(0.75..1.3),
            if rng.gen_bool(0.55) {
                1.0
            } else {
                rng.gen_range(1.0..1.8)
            },
        );
        Self {
            centre,
            spreads: [size * length, size / length],
            angle: rng.gen_range(0.0..PI),
        }
    }

    fn point(&self, rng: &mut ChaCha8Rng) -> Point {
        let ([along, across], (sin, cos)) = (
            self.spreads.map(|spread| spread * normal(rng)),
            self.angle.sin_cos(),
        );
        [
            self.centre[0] + along * cos - across * sin,
            self.centre[1] + along * sin + across * cos,
        ]
    }

    /// Returns how many standard deviations a point is from the centre.
    fn deviations(&self, point: Point) -> f64 {
        let ((x, y), (sin, cos)) = (
            (point[0] - self.centre[0], point[1] - self.centre[1]),
            self.angle.sin_cos(),
        );
        ((x * cos + y * sin) / self.spreads[0]).hypot((y * cos - x * sin) / self.spreads[1])
    }

    /// Returns the gap between two centres, in the clouds' mean standard deviation along that line.
    fn gap(&self, other: &Self) -> f64 {
        2.0 / (1.0 / self.deviations(other.centre) + 1.0 / other.deviations(self.centre))
    }
}

/// Places clouds so that each is `gap` from its nearest, or somewhat more.
fn clouds(rng: &mut ChaCha8Rng, count: usize, gap: f64) -> Vec<Cloud> {
    let mut clouds = vec![Cloud::new(rng, [0.0; 2])];
    while clouds.len() < count {
        let (from, distance, (sin, cos)) = (
            clouds[rng.gen_range(0..clouds.len())].centre,
            gap * rng.gen_range(0.6..2.2),
            rng.gen_range(0.0..TAU).sin_cos(),
        );
        let cloud = Cloud::new(rng, [from[0] + distance * cos, from[1] + distance * sin]);
        let nearest = clouds
            .iter()
            .map(|other| other.gap(&cloud))
            .fold(f64::MAX, f64::min);
        clouds.extend((gap..1.4 * gap).contains(&nearest).then_some(cloud));
    }
    clouds
}

fn clusters(rng: &mut ChaCha8Rng, gap: f64) -> Task {
    let (count, usual, unevenness) = (
        rng.gen_range(2..=6),
        rng.gen_range(25.0..90.0),
        rng.gen_range(0.0..0.4),
    );
    let (meant, mut task) = (
        rng.gen_range(0..count),
        Task {
            points: Vec::new(),
            meant: Vec::new(),
        },
    );
    for (at, cloud) in clouds(rng, count, gap).iter().enumerate() {
        let size = (usual * (unevenness * normal(rng)).exp()).max(12.0) as usize;
        task.meant
            .extend((task.points.len()..).take(if at == meant { size } else { 0 }));
        task.points.extend((0..size).map(|_| cloud.point(rng)));
    }
    let strays = if rng.gen_bool(0.2) {
        task.points.len() / 25
    } else {
        0
    };
    task.points = scaled(task.points);
    task.points
        .extend((0..strays).map(|_| rng.r#gen::<Point>()));
    task
}

/// Returns a line, or a parabola, for x from 0 to 1.
fn curve(rng: &mut ChaCha8Rng) -> impl Fn(f64) -> f64 + use<> {
    let sign = if rng.r#gen() { 1.0 } else { -1.0 };
    let (bend, middle) = (
        rng.gen_bool(0.4).then(|| rng.gen_range(2.0..4.0)),
        rng.gen_range(0.3..0.7),
    );
    move |x| sign * bend.map_or(x, |bend: f64| bend * (x - middle).powi(2))
}

fn outliers(rng: &mut ChaCha8Rng) -> Task {
    let (rows, count, least) = (
        rng.gen_range(80..320),
        rng.gen_range(2..=12),
        rng.gen_range(3.3..5.5),
    );
    let most = least * rng.gen_range(1.2..2.2);
    let mut points = Vec::new();
    if rng.gen_bool(0.6) {
        let bulk = rng.gen_range(1..=3);
        let clouds = clouds(rng, bulk, 6.0);
        points.extend((0..rows).map(|row| clouds[row % bulk].point(rng)));
        while points.len() < rows + count {
            let point = [(); 2].map(|()| rng.gen_range(-30.0..30.0));
            points.extend(
                (least..most)
                    .contains(
                        &clouds
                            .iter()
                            .map(|cloud| cloud.deviations(point))
                            .fold(f64::MAX, f64::min),
                    )
                    .then_some(point),
            );
        }
    } else {
        let (curve, spread) = (curve(rng), rng.gen_range(0.02..0.08));
        for row in 0..rows + count {
            let off = if row < rows {
                normal(rng)
            } else {
                rng.gen_range(least..most) * normal(rng).signum()
            };
            let x = rng.r#gen();
            points.push([x, curve(x) + spread * off]);
        }
    }
    Task {
        points: scaled(points),
        meant: (rows..rows + count).collect(),
    }
}

fn trend(rng: &mut ChaCha8Rng) -> Task {
    let (rows, curve, spread) = (
        rng.gen_range(80..260),
        curve(rng),
        rng.gen_range(0.015..0.06),
    );
    let strays = (rows as f64 * rng.gen_range(0.03..0.35)) as usize;
    let point = |row| {
        let x = rng.r#gen();
        [
            x,
            curve(x)
                + if row < rows {
                    spread * normal(rng)
                } else {
                    normal(rng).signum() * rng.gen_range(3.0 * spread..0.6)
                },
        ]
    };
    Task {
        points: scaled((0..rows + strays).map(point).collect()),
        meant: (0..rows).collect(),
    }
}

fn skyline(rng: &mut ChaCha8Rng) -> Task {
    let (rows, is_even) = (rng.gen_range(80..300), rng.gen_bool(0.4));
    let cloud = Cloud::new(rng, [0.0; 2]);
    let points = scaled(
        (0..rows)
            .map(|_| {
                if is_even {
                    rng.r#gen()
                } else {
                    cloud.point(rng)
                }
            })
            .collect(),
    );
    let better = [(); 2].map(|()| if rng.gen_bool(0.7) { 1.0 } else { -1.0 });
    let is_beaten = |point: &Point| {
        points
            .iter()
            .any(|other| (0..2).all(|axis| better[axis] * (other[axis] - point[axis]) > 0.0))
    };
    Task {
        meant: (0..rows).filter(|&row| !is_beaten(&points[row])).collect(),
        points,
    }
}

fn scaled(mut points: Vec<Point>) -> Vec<Point> {
    for axis in 0..2 {
        let (least, most) =
            sightline_shared::table::extent(points.iter().map(|point| point[axis])).unwrap();
        points
            .iter_mut()
            .for_each(|point| point[axis] = (point[axis] - least) / (most - least));
    }
    points
}

pub fn task(rng: &mut ChaCha8Rng, meaning: Meaning) -> Task {
    let (wide, narrow) = (rng.gen_range(4.5..9.0), rng.gen_range(2.8..4.5));
    match meaning {
        Meaning::SeparateCluster => clusters(rng, wide),
        Meaning::OverlappingCluster => clusters(rng, narrow),
        Meaning::Outliers => outliers(rng),
        Meaning::Trend => trend(rng),
        Meaning::Skyline => skyline(rng),
    }
}
