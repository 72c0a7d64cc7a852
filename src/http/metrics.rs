//! What Prometheus collects. No label comes from a client, so the number of series is bounded.

use prometheus_client::encoding::{EncodeLabelSet, text};
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::ConstGauge;
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::{Registry, Unit};

use super::Exchange;

const BUCKET_SECONDS: [f64; 14] =
    [0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0, 2.5, 10.0];

#[derive(Debug, Clone, Hash, PartialEq, Eq, EncodeLabelSet)]
struct Operation {
    operation: &'static str,
}

#[derive(Debug, Clone, Hash, PartialEq, Eq, EncodeLabelSet)]
struct Outcome {
    operation: &'static str,
    status: u16,
}

pub struct Metrics {
    requests: Family<Outcome, Counter>,
    failures: Family<Operation, Counter>,
    durations: Family<Operation, Histogram>,
}

/// A value that is looked up for each scrape: its name, what it means, and the value if known.
pub type Reading = (&'static str, &'static str, Option<u64>);

impl Default for Metrics {
    fn default() -> Self {
        let durations = Family::<_, _>::new_with_constructor(|| Histogram::new(BUCKET_SECONDS));
        Self { requests: Family::default(), failures: Family::default(), durations }
    }
}

impl Metrics {
    pub fn count(&self, Exchange { response, took, .. }: &Exchange<'_>) {
        let operation =
            Some(response.note.operation).filter(|it| !it.is_empty()).unwrap_or("other");
        let status = response.status.as_u16();
        let so_far = self.requests.get_or_create(&Outcome { operation, status }).inc();
        self.durations.get_or_create(&Operation { operation }).observe(took.as_secs_f64());
        let failed = response.note.failure.is_some() || status >= 400;
        // A series that starts at 0 lets `rate` see the first failure.
        if failed || so_far == 0 {
            self.failures.get_or_create(&Operation { operation }).inc_by(failed.into());
        }
    }

    /// In the OpenMetrics text format.
    pub fn report(&self, readings: &[Reading]) -> String {
        let mut registry = Registry::with_prefix("marcsmith");
        registry.register("requests", "Requests, by HTTP status", self.requests.clone());
        registry.register(
            "failures",
            "Requests that failed, also where the protocol says so with HTTP 200",
            self.failures.clone(),
        );
        registry.register_with_unit(
            "request_duration",
            "From a request's headers until its reply is ready",
            Unit::Seconds,
            self.durations.clone(),
        );
        for (name, meaning, value) in readings {
            if let Some(value) = value.and_then(|value| i64::try_from(value).ok()) {
                registry.register(*name, *meaning, ConstGauge::new(value));
            }
        }
        let mut report = String::new();
        text::encode(&mut report, &registry).expect("a string takes any text");
        report
    }
}
