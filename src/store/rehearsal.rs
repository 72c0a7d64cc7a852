//! The backend of a rehearsal: it reads through to a real store, and keeps its writes to itself in a
//! temporary database, so that memory does not grow with them.

use std::sync::Arc;

use parking_lot::Mutex;

use super::sqlite::Tables;
use super::transaction::{Overlay, Work};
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
            let own = self.own.lock().scan(table, &span, limit)?;
            // Beyond a full page there may be more of its own writes, so that part waits a round.
            let rest = own.get(limit - 1).map(|(last, _)| span.after(last));
            span.to = rest.as_ref().map(|rest| rest.from.clone()).or(span.to);
            let writes = own.into_iter().map(|(key, it)| ((table, key), unmarked(&it))).collect();
            let view = Overlay { committed: self.real.as_ref(), writes: &writes };
            found.extend(view.rows(table, &span, limit - found.len())?);
            let Some(rest) = rest else { break };
            span = rest;
        }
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
