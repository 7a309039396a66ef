//! The operating system as a session's host, through the standard library alone.

use crate::base::limits;
use crate::runtime::Clock;
use crate::session::{FileKind, Host};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf, Prefix};
use std::rc::Rc;
use std::time::{Duration, Instant};

pub struct System {
    now: Box<dyn Fn() -> Duration>,
    is_interrupted: Box<dyn Fn(Duration) -> bool>,
}

impl System {
    /// `is_interrupted` answers for [`Clock::is_interrupted`].
    pub fn new(is_interrupted: impl Fn(Duration) -> bool + 'static) -> Rc<System> {
        let started = Instant::now();
        System::with_clock(move || started.elapsed(), is_interrupted)
    }

    pub fn with_clock(
        now: impl Fn() -> Duration + 'static,
        is_interrupted: impl Fn(Duration) -> bool + 'static,
    ) -> Rc<System> {
        Rc::new(System { now: Box::new(now), is_interrupted: Box::new(is_interrupted) })
    }

    pub fn uninterrupted() -> Rc<System> {
        System::new(|_| false)
    }
}

impl Clock for System {
    fn now(&self) -> Duration {
        (self.now)()
    }

    fn is_interrupted(&self, elapsed: Duration) -> bool {
        (self.is_interrupted)(elapsed)
    }
}

/// A name such as `CON` or `NUL` means a device in every folder, and has no metadata to say so.
fn is_windows_device(path: &Path) -> bool {
    let Ok(path) = std::path::absolute(path) else { return false };
    let Some(Component::Prefix(prefix)) = path.components().next() else { return false };
    matches!(prefix.kind(), Prefix::DeviceNS(_))
}

impl Host for System {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        File::open(path)?.take(limits::SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn file_kind(&self, path: &Path) -> FileKind {
        if is_windows_device(path) {
            return FileKind::Special;
        }
        match fs::metadata(path) {
            Ok(metadata) if metadata.is_file() => FileKind::File,
            Ok(metadata) if metadata.is_dir() => FileKind::Folder,
            Ok(_) => FileKind::Special,
            Err(_) => FileKind::Missing,
        }
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }

    fn home(&self) -> Option<PathBuf> {
        std::env::home_dir()
    }
}
