//! The server's log, on standard error. A thread of its own does the writing, so that a slow or
//! stuck reader never holds up a request.

use std::io::{self, BufWriter, Write};
use std::time::Duration;

use tracing::level_filters::LevelFilter;
use tracing_appender::non_blocking::{ErrorCounter, NonBlockingBuilder, WorkerGuard};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

const MOST_WAITING_LINES: usize = 32_768;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    Text,
    Json,
}

/// Sleeps after each flush, so that a busy server's lines go out in batches. Without that, waking the
/// log's thread for nearly every line takes a sixth of the processor time of a `build`.
struct Batching<W>(W);

impl<W: Write> Write for Batching<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()?;
        std::thread::sleep(Duration::from_millis(10));
        Ok(())
    }
}

/// The guard writes out the last lines when it is dropped.
pub fn start(format: Format, level: LevelFilter) -> WorkerGuard {
    let (writer, guard) = NonBlockingBuilder::default()
        .buffered_lines_limit(MOST_WAITING_LINES)
        .finish(Batching(BufWriter::with_capacity(64 << 10, io::stderr())));
    let dropped = writer.error_counter();
    // The libraries' own chatter is of no use to an operator.
    let filter =
        Targets::new().with_default(level.min(LevelFilter::WARN)).with_target("marcsmith", level);
    let lines =
        tracing_subscriber::fmt::layer().with_writer(writer).with_target(false).with_ansi(false);
    let subscriber = tracing_subscriber::registry().with(filter);
    match format {
        Format::Text => subscriber.with(lines).init(),
        Format::Json => subscriber.with(lines.json().flatten_event(true)).init(),
    }
    // The default message would break a JSON log.
    std::panic::set_hook(Box::new(|panic| {
        tracing::error!("{}", panic.to_string().replace('\n', " "));
    }));
    std::thread::spawn(move || report_gaps(&dropped));
    guard
}

/// The warning may be dropped as well. That raises the count, so it is repeated until it gets through.
fn report_gaps(dropped: &ErrorCounter) {
    let mut reported = 0;
    loop {
        std::thread::sleep(Duration::from_secs(1));
        let count = dropped.dropped_lines();
        if count > std::mem::replace(&mut reported, count) {
            tracing::warn!(
                "{count} lines were left out of the log so far, because it was not being read"
            );
        }
    }
}
