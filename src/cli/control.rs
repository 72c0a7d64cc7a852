//! The Unix socket in the data folder, through which commands reach a running server.
//!
//! Both ways it carries frames: one byte for the kind, four for the length, and the bytes. The
//! server asks for each piece of the command's files, so neither side writes while the other does.

use std::fs::{self, File, Permissions};
use std::io::{self, BufRead, BufWriter, ErrorKind, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use serde::{Deserialize, Serialize};
use tokio::net::UnixListener;

use super::job::{Console, Job, Terminal};
use crate::http::App;
use crate::stand_in;
use crate::store::Environment;

const NAME: &str = "control.sock";
const LONGEST_FRAME: usize = 1 << 20;
const PIECE: usize = 128 << 10;

const ORDER: u8 = b'J';
const OUT: u8 = b'O';
const ERR: u8 = b'E';
const EXIT: u8 = b'X';
const FAILURE: u8 = b'F';
/// With the file's place in the command's list. It is answered like `READ`, with no bytes.
const OPEN: u8 = b'P';
/// Answered with `DATA`, which is empty at the file's end, or with `FAILURE`.
const READ: u8 = b'R';
const DATA: u8 = b'D';
const COUNT: u8 = b'C';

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
    let _whole = stand_in::hold_off_reset(app);
    let mut out = BufWriter::with_capacity(64 << 10, Frames(stream, OUT));
    let outcome = match serde_json::from_slice(&order) {
        Ok(Order { environment, job }) => {
            (app.catalog.store().identity().check(environment).map_err(Into::into)).and_then(|()| {
                let (err, terminal) = (&mut Frames(stream, ERR), &Remote(stream));
                job.run(app, &mut Console { out: &mut out, err, terminal })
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
    let mut file: Box<dyn Read> = Box::new(io::empty());
    let mut piece = vec![0; PIECE];
    // Not as an I/O error: a closed pipe is forgiven, but only that of standard output.
    let gone = |_| anyhow::anyhow!("the server stopped before the command had finished");
    let answer = |outcome: Result<&[u8]>| match outcome {
        Ok(bytes) => write_frame(&server, DATA, bytes),
        Err(error) => write_frame(&server, FAILURE, format!("{error:#}").as_bytes()),
    };
    loop {
        match read_frame(&server).map_err(gone)? {
            (OPEN, index) => {
                let opened = console.terminal.open(serde_json::from_slice(&index)?);
                answer(opened.map(|opened| file = opened).map(|()| &[][..])).map_err(gone)?;
            }
            (READ, _) => {
                let read = file.read(&mut piece).map(|length| &piece[..length]);
                answer(read.map_err(Into::into)).map_err(gone)?;
            }
            (COUNT, counts) => {
                let (done, total) = serde_json::from_slice(&counts)?;
                console.terminal.count(done, total);
            }
            (OUT, bytes) => console.out.write_all(&bytes)?,
            (ERR, bytes) => console.err.write_all(&bytes)?,
            (EXIT, code) if code.len() == 1 => return Ok(code[0]),
            (_, cause) => bail!("{}", String::from_utf8_lossy(&cause)),
        }
    }
}

/// The command's terminal, from inside the server.
struct Remote<'a>(&'a UnixStream);

impl Remote<'_> {
    fn ask(&self, kind: u8, bytes: &[u8]) -> io::Result<Vec<u8>> {
        write_frame(self.0, kind, bytes)?;
        match read_frame(self.0)? {
            (DATA, bytes) => Ok(bytes),
            (_, cause) => Err(io::Error::other(String::from_utf8_lossy(&cause))),
        }
    }
}

impl Terminal for Remote<'_> {
    fn open(&self, index: usize) -> Result<Box<dyn Read + '_>> {
        self.ask(OPEN, index.to_string().as_bytes())?;
        Ok(Box::new(RemoteFile { terminal: self, piece: io::Cursor::default() }))
    }

    fn count(&self, done: u64, total: u64) {
        write_frame(self.0, COUNT, format!("[{done},{total}]").as_bytes()).ok();
    }
}

struct RemoteFile<'a> {
    terminal: &'a Remote<'a>,
    piece: io::Cursor<Vec<u8>>,
}

impl Read for RemoteFile<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.piece.fill_buf()?.is_empty() {
            // Never `UnexpectedEof`, which a reader could take for a file that is cut short.
            self.piece = io::Cursor::new(self.terminal.ask(READ, &[]).map_err(io::Error::other)?);
        }
        self.piece.read(buffer)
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
