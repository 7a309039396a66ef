//! Linux, macOS and the BSDs.

use super::{Exposure, WindowSize};
use rustix::event::{FdSetElement, Timespec, fd_set_insert, select};
use rustix::io::{Errno, ioctl_fionbio};
use rustix::process::{geteuid, getpgrp};
use rustix::stdio::{raw_stdin, stderr, stdin, stdout};
use rustix::termios::{self, LocalModes, OptionalActions, Termios};
use rustix::time::{ClockId, clock_gettime};
use rustyline::error::ReadlineError;
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
use signal_hook::{flag, low_level};
use std::ffi::{OsStr, OsString};
use std::fs::{self, File, OpenOptions};
use std::io::{self, IsTerminal};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

// Signals

/// Makes Ctrl-C set `interrupt`.
pub fn catch_interrupts(interrupt: &Arc<AtomicBool>) {
    flag::register(SIGINT, interrupt.clone()).ok();
}

/// Makes Ctrl-C end the process while `interrupt` is set. Call it before [`catch_interrupts`].
pub fn die_of_second_interrupt(interrupt: &Arc<AtomicBool>) {
    flag::register_conditional_default(SIGINT, interrupt.clone()).ok();
}

/// Ends the process as Ctrl-C would have. A shell stops its loop only for that, and not for a status.
pub fn die_of_interrupt() {
    low_level::emulate_default_handler(SIGINT).ok();
}

/// Makes a write past the limit on file sizes fail as on a full disk, and not end the process.
pub fn survive_file_size_limit() {
    flag::register(SIGXFSZ, Arc::default()).ok();
}

/// Makes the signals that end the process first put the terminal back as it is now.
#[allow(unsafe_code, reason = "a thread would lose the race with the editor when a stopped job is killed")]
pub fn restore_terminal_on_termination() {
    let Some(mode) = TerminalMode::current() else { return };
    for signal in [SIGTERM, SIGHUP, SIGQUIT] {
        let mode = mode.clone();
        let handler = move || {
            mode.leave_raw_mode();
            low_level::emulate_default_handler(signal).ok();
        };
        // SAFETY: the handler makes only async-signal-safe system calls, and neither allocates nor locks.
        unsafe { low_level::register(signal, handler) }.ok();
    }
}

// The terminal

/// The settings of the terminal on standard input.
#[derive(Clone)]
pub struct TerminalMode(Termios);

impl TerminalMode {
    pub fn current() -> Option<TerminalMode> {
        termios::tcgetattr(stdin()).ok().map(TerminalMode)
    }

    pub fn restore(&self) {
        termios::tcsetattr(stdin(), OptionalActions::Now, &self.0).ok();
    }

    /// Until [`TerminalMode::restore`], keys can be read at once and are not echoed.
    fn enter_raw_mode(&self) {
        let mut raw = self.0.clone();
        raw.make_raw();
        TerminalMode(raw).restore();
    }

    fn leave_raw_mode(&self) {
        const BRACKETED_PASTE_OFF: &[u8] = b"\x1b[?2004l\n";
        let is_ours = termios::tcgetpgrp(stdin()).is_ok_and(|group| group == getpgrp());
        let is_raw =
            TerminalMode::current().is_some_and(|now| !now.0.local_modes.contains(LocalModes::ICANON));
        if is_ours && is_raw {
            self.restore();
            if is_ready(Direction::Out, Timespec::default()) {
                rustix::io::write(stdin(), BRACKETED_PASTE_OFF).ok();
            }
        }
    }
}

/// Undoes what a program that shared the terminal may have left behind.
pub fn make_terminal_blocking() {
    for stream in [stdin(), stdout(), stderr()] {
        if stream.is_terminal() {
            ioctl_fionbio(stream, false).ok();
        }
    }
}

/// A terminal here needs no mode for them.
pub fn enable_escape_sequences() -> bool {
    true
}

/// Whether the line editor can read single keys.
pub fn can_read_keys() -> bool {
    true
}

/// The terminal itself, wherever standard output goes.
pub fn open_terminal() -> io::Result<File> {
    OpenOptions::new().write(true).open("/dev/tty")
}

/// `None` if there is no terminal, or it does not know its size.
pub fn window_size() -> Option<WindowSize> {
    let size = termios::tcgetwinsize(stdout()).or_else(|_| termios::tcgetwinsize(stdin())).ok()?;
    (size.ws_col > 0).then(|| WindowSize { columns: size.ws_col.into(), rows: size.ws_row.into() })
}

enum Direction {
    In,
    Out,
}

/// Whether standard input can be used without waiting, or has failed.
#[allow(unsafe_code, reason = "`poll` is safe, but on macOS it does not work on a terminal")]
fn is_ready(direction: Direction, patience: Timespec) -> bool {
    let mut streams = [FdSetElement::default()];
    fd_set_insert(&mut streams, raw_stdin());
    let (readers, writers) = match direction {
        Direction::In => (Some(&mut streams[..]), None),
        Direction::Out => (None, Some(&mut streams[..])),
    };
    // SAFETY: standard input stays open.
    let ready = unsafe { select(raw_stdin() + 1, readers, writers, None, Some(&patience)) };
    !matches!(ready, Ok(0) | Err(Errno::INTR))
}

/// Reads standard input, or gives `None` after a moment so that the caller can look for Ctrl-C.
pub fn read_briefly(buffer: &mut [u8]) -> io::Result<Option<&[u8]>> {
    if !is_ready(Direction::In, Timespec { tv_sec: 0, tv_nsec: 30_000_000 }) {
        return Ok(None);
    }
    // Ctrl-C makes a terminal discard the line that was just ready, and then a read would wait.
    let is_terminal = stdin().is_terminal();
    if is_terminal {
        ioctl_fionbio(stdin(), true)?;
    }
    let count = rustix::io::read(stdin(), &mut *buffer);
    if is_terminal {
        ioctl_fionbio(stdin(), false)?;
    }
    match count {
        Ok(count) => Ok(Some(&buffer[..count])),
        Err(Errno::INTR | Errno::AGAIN) => Ok(None),
        Err(error) => Err(error.into()),
    }
}

/// Drops the keys that arrive until none has come for `pause`.
pub fn discard_keys(pause: Duration) {
    let Some(mode) = TerminalMode::current() else { return };
    mode.enter_raw_mode();
    let mut last_arrival = Instant::now();
    while last_arrival.elapsed() < pause {
        match read_briefly(&mut [0; 4096]) {
            Ok(Some([])) | Err(_) => break,
            Ok(Some(_)) => last_arrival = Instant::now(),
            Ok(None) => {}
        }
    }
    mode.restore();
}

/// Text that is not Unicode gives [`io::ErrorKind::InvalidData`].
pub fn line_editor_error(error: ReadlineError) -> io::Error {
    match error {
        ReadlineError::Io(error) => error,
        ReadlineError::Errno(number) => number.into(),
        other => io::Error::other(other),
    }
}

// Files and programs

/// The editor for a user who has set none. A newcomer could not leave `vi`.
pub const DEFAULT_EDITOR: Option<&str> = None;

/// Whether `HW1` and `hw1` are taken to name one file.
pub const NAMES_IGNORE_CASE: bool = false;

/// Runs a command line of the user's through the shell, with `file` as one more argument.
pub fn run_with_file(command_line: &OsStr, file: &Path) -> io::Result<ExitStatus> {
    const NOT_FOUND: i32 = 127;
    let mut script = OsString::from(command_line);
    script.push(" \"$@\"");
    let mut command = Command::new("/bin/sh");
    command.arg("-c").arg(script).arg("sh").arg(file);
    if !stdout().is_terminal()
        && let Ok(terminal) = open_terminal()
    {
        command.stdout(terminal);
    }
    let status = command.status()?;
    if status.code() == Some(NOT_FOUND) { Err(io::ErrorKind::NotFound.into()) } else { Ok(status) }
}

/// Makes `options` create a file that only its owner can read.
pub fn create_privately(options: &mut OpenOptions) -> &mut OpenOptions {
    options.mode(0o600)
}

/// A temporary file with the permissions that any new file would get.
pub fn ordinary_temporary_file(folder: &Path) -> io::Result<tempfile::NamedTempFile> {
    tempfile::Builder::new().permissions(fs::Permissions::from_mode(0o666)).tempfile_in(folder)
}

/// The file to lock while changing `path`, which must exist.
pub fn open_lock(path: &Path) -> io::Result<File> {
    OpenOptions::new().append(true).open(path)
}

/// Renames `new` over `path` in one step.
pub fn replace(new: tempfile::TempPath, path: &Path) -> io::Result<()> {
    Ok(new.persist(path)?)
}

pub fn exposure(path: &Path) -> io::Result<Option<Exposure>> {
    const GROUP_WRITES: u32 = 0o020;
    const OTHERS_WRITE: u32 = 0o002;
    let user = geteuid().as_raw();
    let file = fs::metadata(path)?;
    if file.uid() != user || fs::symlink_metadata(path)?.uid() != user {
        return Ok(Some(Exposure::OwnedByOther));
    }
    let is_shared = file.mode() & OTHERS_WRITE != 0
        || file.mode() & GROUP_WRITES != 0 && !is_private_group(file.gid(), user);
    Ok(is_shared.then_some(Exposure::WritableByOthers))
}

/// Many systems give each user a group of their own name, and let it write every new file.
fn is_private_group(group: u32, user: u32) -> bool {
    let entry = |table: &str, id: u32| -> Option<Vec<String>> {
        let text = fs::read_to_string(table).ok()?;
        let line = text.lines().find(|line| line.split(':').nth(2) == Some(&id.to_string()))?;
        Some(line.split(':').map(str::to_owned).collect())
    };
    match (entry("/etc/passwd", user).as_deref(), entry("/etc/group", group).as_deref()) {
        (Some([user, ..]), Some([group, _, _, members])) => {
            group == user && (members.is_empty() || members == user)
        }
        _ => false,
    }
}

// Time

/// The processor time that this thread has used.
pub fn thread_cpu_time() -> Duration {
    Duration::try_from(clock_gettime(ClockId::ThreadCPUTime)).unwrap_or_default()
}
