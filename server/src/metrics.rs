//! What `/metrics` tells Prometheus. No label names a workspace or a person.

use std::sync::LazyLock;

use prometheus::core::Collector;
use prometheus::{
    Gauge, Histogram, HistogramOpts, HistogramVec, IntCounter, IntCounterVec, IntGauge, Opts,
    TextEncoder,
};

pub struct Metrics {
    pub requests: IntCounterVec,
    pub request_seconds: HistogramVec,
    pub sockets: IntGauge,
    pub throttled: IntCounter,
    pub open_workspaces: IntGauge,
    pub steps: IntCounter,
    pub write_seconds: Histogram,
    pub failed_writes: IntCounter,
    pub free_bytes: IntGauge,
    pub backup_age: Gauge,
    pub failed_backups: IntCounter,
    pub failed_mails: IntCounter,
}

const SECONDS: [f64; 11] = [
    0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0, 5.0, 30.0,
];

pub static METRICS: LazyLock<Metrics> = LazyLock::new(|| {
    let options = |name, help| Opts::new(name, help).namespace("sightline");
    let timing = |name, help| HistogramOpts::from(options(name, help)).buckets(SECONDS.into());
    let counter = |name, help| registered(IntCounter::with_opts(options(name, help)));
    let gauge = |name, help| registered(IntGauge::with_opts(options(name, help)));
    Metrics {
        requests: registered(IntCounterVec::new(
            options("http_requests_total", "Requests answered"),
            &["route", "status"],
        )),
        request_seconds: registered(HistogramVec::new(
            timing("http_request_seconds", "Time to answer a request"),
            &["route"],
        )),
        sockets: gauge("sockets", "Pages that are connected"),
        throttled: counter(
            "throttled_messages_total",
            "Messages after which their sender was made to wait",
        ),
        open_workspaces: gauge("open_workspaces", "Workspaces in memory"),
        steps: counter(
            "stored_steps_total",
            "Steps of members' trails that were stored",
        ),
        write_seconds: registered(Histogram::with_opts(timing(
            "write_seconds",
            "Time to put one batch on disk",
        ))),
        failed_writes: counter("failed_writes_total", "Batches that could not be stored"),
        free_bytes: gauge("disk_free_bytes", "Room left on the data folder's disk"),
        backup_age: registered(Gauge::with_opts(options(
            "backup_age_seconds",
            "Age of the newest sound scheduled backup, or infinity without one",
        ))),
        failed_backups: counter(
            "failed_backups_total",
            "Scheduled backups that failed or held damage",
        ),
        failed_mails: counter("failed_mails_total", "Attempts to send a mail that failed"),
    }
});

fn registered<T: Collector + Clone + 'static>(metric: prometheus::Result<T>) -> T {
    let registering =
        metric.and_then(|metric| prometheus::register(Box::new(metric.clone())).map(|()| metric));
    registering.expect("the metrics' names are fixed, valid and distinct")
}

/// These, and the process's memory and processor time.
pub fn text() -> prometheus::Result<String> {
    LazyLock::force(&METRICS);
    TextEncoder::new().encode_to_string(&prometheus::gather())
}
