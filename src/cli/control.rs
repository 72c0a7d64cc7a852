//! The Unix socket in the data folder, through which commands reach a running server.
//!
//! Both ways it carries frames: one byte for the kind, four for the length, and the bytes.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};
use tokio::net::UnixListener;

use super::job::{Console, Job};
use crate::api::App;
use crate::store::Environment;

const NAME: &str = "control.sock";
const LONGEST_FRAME: usize = 1 << 20;

const ORDER: u8 = b'J';
const OUT: u8 = b'O';
const ERR: u8 = b'E';
const EXIT: u8 = b'X';
const FAILURE: u8 = b'F';

#[derive(Serialize, Deserialize)]
struct Order {
    environment: Option<Environment>,
    job: Job,
}

/// A socket's path may have only some 100 bytes, so a long one goes through the folder's handle.
fn at_socket<T>(folder: &Path, action: impl FnOnce(&Path) -> io::Result<T>) -> io::Result<T> {
    let path = folder.join(NAME);
    if path.as_os_str().len() < 100 {
        return action(&path);
    }
    let handle = File::open(folder)?;
    action(Path::new(&format!("/proc/self/fd/{}/{NAME}", handle.as_raw_fd())))
}

pub struct Listener {
    socket: UnixListener,
    path: PathBuf,
    owner: u32,
}

impl Listener {
    /// The caller holds the folder's lock, so a socket that is already there is a dead server's.
    pub fn bind(folder: &Path) -> Result<Self> {
        let path = folder.join(NAME);
        let bind = || {
            fs::remove_file(&path).ok();
            let socket = at_socket(folder, |path| UnixListener::bind(path))?;
            fs::set_permissions(&path, Permissions::from_mode(0o600))?;
            Ok::<_, io::Error>(Self {
                socket,
                owner: fs::metadata(&path)?.uid(),
                path: path.clone(),
            })
        };
        bind().with_context(|| format!("cannot make the control socket {}", path.display()))
    }

    pub async fn serve(self, app: Arc<App>) {
        loop {
            let Ok((stream, _)) = self.socket.accept().await else {
                tokio::time::sleep(Duration::from_millis(100)).await;
                continue;
            };
            // The socket had wider permissions for a moment after it was made.
            let is_owner =
                stream.peer_cred().is_ok_and(|peer| peer.uid() == self.owner || peer.uid() == 0);
            if let Some(stream) = stream.into_std().ok().filter(|_| is_owner) {
                let app = app.clone();
                tokio::task::spawn_blocking(move || obey(&app, &stream).ok());
            }
        }
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        fs::remove_file(&self.path).ok();
    }
}

fn obey(app: &App, stream: &UnixStream) -> io::Result<()> {
    stream.set_nonblocking(false)?;
    let (_, order) = read_frame(stream)?;
    let mut out = BufWriter::with_capacity(64 << 10, Frames(stream, OUT));
    let outcome = match serde_json::from_slice(&order) {
        Ok(Order { environment, job }) => {
            (app.catalog.store().identity().check(environment).map_err(Into::into)).and_then(|()| {
                job.run(app, &mut Console { out: &mut out, err: &mut Frames(stream, ERR) })
            })
        }
        Err(_) => Err(anyhow::anyhow!(
            "the running server is marcsmith {}, and does not know this command",
            env!("CARGO_PKG_VERSION")
        )),
    };
    out.flush()?;
    match outcome {
        Ok(code) => write_frame(stream, EXIT, &[code]),
        Err(error) => write_frame(stream, FAILURE, format!("{error:#}").as_bytes()),
    }
}

/// The server that has this folder open, if one is listening.
pub fn connect(folder: &Path) -> Result<Option<UnixStream>> {
    match at_socket(folder, |path| UnixStream::connect(path)) {
        Ok(stream) => Ok(Some(stream)),
        Err(error)
            if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::ConnectionRefused) =>
        {
            Ok(None)
        }
        Err(error) => Err(error).with_context(|| {
            format!("cannot reach the server through {}", folder.join(NAME).display())
        }),
    }
}

/// Has the server run the job, and returns its exit code.
pub fn send(
    server: UnixStream,
    job: Job,
    environment: Option<Environment>,
    console: &mut Console<'_>,
) -> Result<u8> {
    write_frame(&server, ORDER, &serde_json::to_vec(&Order { environment, job })?)?;
    loop {
        match read_frame(&server).context("the server stopped before the command had finished")? {
            (OUT, bytes) => console.out.write_all(&bytes)?,
            (ERR, bytes) => console.err.write_all(&bytes)?,
            (EXIT, code) if code.len() == 1 => return Ok(code[0]),
            (_, cause) => bail!("{}", String::from_utf8_lossy(&cause)),
        }
    }
}

/// Sends what is written to it as frames of one kind.
struct Frames<'a>(&'a UnixStream, u8);

impl Write for Frames<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = bytes.len().min(LONGEST_FRAME);
        write_frame(self.0, self.1, &bytes[..length]).map(|()| length)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn write_frame(mut stream: &UnixStream, kind: u8, bytes: &[u8]) -> io::Result<()> {
    stream.write_all(&[&[kind][..], &(bytes.len() as u32).to_be_bytes(), bytes].concat())
}

fn read_frame(mut stream: &UnixStream) -> io::Result<(u8, Vec<u8>)> {
    let mut head = [0; 5];
    stream.read_exact(&mut head)?;
    let [kind, length @ ..] = head;
    let length = u32::from_be_bytes(length) as usize;
    if length > LONGEST_FRAME {
        return Err(io::Error::other("a frame is too long"));
    }
    let mut bytes = vec![0; length];
    stream.read_exact(&mut bytes)?;
    Ok((kind, bytes))
}
