//! The backend of a rehearsal: it reads through to a real store, and keeps its writes to itself in a
//! temporary database, so that memory does not grow with them.

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::Mutex;

use super::sqlite::Tables;
use super::transaction::Work;
use super::{Backend, Error, Read, Result, Row, Snapshot, Span, Table};

/// The first byte of a value that the rehearsal has written.
const REMOVED: u8 = 0;
const PRESENT: u8 = 1;

pub struct Rehearsal {
    real: Arc<dyn Backend>,
    own: Mutex<Tables>,
    writer: Mutex<()>,
}

impl Rehearsal {
    pub fn new(real: Arc<dyn Backend>) -> Result<Self> {
        Ok(Self { real, own: Tables::temporary()?.into(), writer: Mutex::default() })
    }
}

fn unmarked(value: &[u8]) -> Option<Vec<u8>> {
    value.strip_prefix(&[PRESENT]).map(<[u8]>::to_vec)
}

impl Read for Rehearsal {
    fn get(&self, table: Table, key: &[u8]) -> Result<Option<Vec<u8>>> {
        let own = self.own.lock().get(table, key)?;
        own.map_or_else(|| self.real.get(table, key), |value| Ok(unmarked(&value)))
    }

    fn rows(&self, table: Table, span: &Span, limit: usize) -> Result<Vec<Row>> {
        let (mut found, mut span) = (Vec::new(), span.clone());
        while found.len() < limit {
            let real = self.real.rows(table, &span, limit)?;
            let own = self.own.lock().scan(table, &span, limit)?;
            // Beyond the end of a full page, that side may have keys that are not seen yet.
            let ends = [real.get(limit - 1).map(|it| &it.0), own.get(limit - 1).map(|it| &it.0)];
            let known_to = ends.into_iter().flatten().min().cloned();
            let mut merged: BTreeMap<_, _> =
                real.into_iter().map(|(key, value)| (key, Some(value))).collect();
            merged.extend(own.into_iter().map(|(key, value)| (key, unmarked(&value).map(Ok))));
            let known = merged
                .into_iter()
                .take_while(|(key, _)| known_to.as_ref().is_none_or(|last| key <= last));
            found.extend(known.filter_map(|(key, value)| Some((key, value?))));
            let Some(last) = known_to else { break };
            span = span.after(&last);
        }
        found.truncate(limit);
        Ok(found)
    }
}

impl Backend for Rehearsal {
    fn write(&self, work: &mut Work<'_>) -> Result<()> {
        let _alone = self.writer.lock();
        let writes = work(self);
        let own = self.own.lock();
        writes.into_iter().try_for_each(|((table, key), value)| {
            let marked = value.map_or(vec![REMOVED], |it| [&[PRESENT], &it[..]].concat());
            own.put(table, &key, Some(&marked)).map(drop).map_err(Error::from)
        })
    }

    fn snapshot(&self) -> Result<Box<dyn Snapshot + '_>> {
        Err(Error::Unsuitable("a rehearsal has no snapshots".into()))
    }
}
