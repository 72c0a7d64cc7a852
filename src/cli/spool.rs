//! Writes records on a thread of its own, while the next ones are being read.

use std::io::{self, Write};
use std::mem::take;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use super::input::{Place, Report};
use crate::marc::{Loaded, Unwritable, WriteError, Writer};

/// A bundle is sent when its records took this many bytes of input.
const BUNDLE_BYTES: u64 = 128 * 1024;
/// How many bundles may be away at once. With their size, this bounds the memory.
const BACKLOG: usize = 3;

struct Item {
    number: u64,
    offset: u64,
    loaded: Loaded,
    refusal: Option<Unwritable>,
}

pub struct Spool {
    bundle: Vec<Item>,
    away: usize,
    /// `None` closes the collection. A spool that is just dropped leaves it unwritten or open.
    to_write: Sender<Option<Vec<Item>>>,
    /// Bundles come back, because memory is freed fastest by the thread that took it.
    written: Receiver<io::Result<Vec<Item>>>,
    thread: JoinHandle<io::Result<()>>,
}

impl Spool {
    pub fn new(mut writer: Writer<impl Write + Send + 'static>) -> io::Result<Self> {
        let (to_write, bundles) = mpsc::channel();
        let (done, written) = mpsc::channel();
        let thread = thread::Builder::new().name("spool".into()).spawn(move || {
            while let Some(bundle) = bundles.recv().map_err(|_| stopped())? {
                _ = done.send(write(&mut writer, bundle));
            }
            writer.finish().map(drop)
        })?;
        Ok(Self { bundle: Vec::new(), away: 0, to_write, written, thread })
    }

    /// Queues a record. If the format cannot hold it, a later call reports it as skipped.
    pub fn push(
        &mut self,
        Place { file, number, offset }: Place,
        loaded: Loaded,
        report: &mut Report<impl Write>,
    ) -> io::Result<()> {
        if self.bundle.first().is_some_and(|first| offset - first.offset >= BUNDLE_BYTES) {
            self.send(BACKLOG, file, report)?;
        }
        self.bundle.push(Item { number, offset, loaded, refusal: None });
        Ok(())
    }

    /// Waits for the queued records. It must be called at the end of each file.
    pub fn drain(&mut self, file: &str, report: &mut Report<impl Write>) -> io::Result<()> {
        self.send(0, file, report)
    }

    /// Closes the collection.
    pub fn finish(self) -> io::Result<()> {
        self.to_write.send(None).map_err(|_| stopped())?;
        self.thread.join().map_err(|_| stopped())?
    }

    /// Sends the bundle, and waits until no more than `backlog` are away.
    fn send(
        &mut self,
        backlog: usize,
        file: &str,
        report: &mut Report<impl Write>,
    ) -> io::Result<()> {
        self.to_write.send(Some(take(&mut self.bundle))).map_err(|_| stopped())?;
        self.away += 1;
        while self.away > backlog {
            self.away -= 1;
            for Item { number, offset, refusal, .. } in
                self.written.recv().map_err(|_| stopped())??
            {
                if let Some(cause) = refusal {
                    report.skip(Place { file, number, offset }, cause);
                }
            }
        }
        Ok(())
    }
}

fn write(writer: &mut Writer<impl Write>, mut bundle: Vec<Item>) -> io::Result<Vec<Item>> {
    for Item { loaded, refusal, .. } in &mut bundle {
        match writer.write(&loaded.record, loaded.flavour) {
            Ok(()) => {}
            Err(WriteError::Unwritable(cause)) => *refusal = Some(cause),
            Err(WriteError::Io(error)) => return Err(error),
        }
    }
    Ok(bundle)
}

fn stopped() -> io::Error {
    io::Error::other("the writing thread has stopped")
}
