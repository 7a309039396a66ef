//! The page as a session's host. Its files are those of the editor.

use super::channel::{Browser, Channel};
use crate::runtime::Clock;
use crate::session::{FileKind, Host};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

pub struct PageHost {
    pub channel: Channel,
    files: RefCell<BTreeMap<PathBuf, String>>,
}

impl PageHost {
    pub fn new(browser: Rc<dyn Browser>) -> PageHost {
        PageHost { channel: Channel::new(browser), files: RefCell::default() }
    }

    pub fn replace_files(&self, files: BTreeMap<PathBuf, String>) {
        self.files.replace(files);
    }

    pub fn add_file(&self, path: &Path, text: &str) {
        self.files.borrow_mut().insert(self.canonical(path), text.to_owned());
    }

    pub fn file_names(&self) -> Vec<String> {
        self.files.borrow().keys().map(|path| path.display().to_string()).collect()
    }

    pub fn for_each_text(&self, mut visit: impl FnMut(&str)) {
        for text in self.files.borrow().values() {
            visit(text);
        }
    }
}

impl Clock for PageHost {
    fn now(&self) -> Duration {
        self.channel.browser.now()
    }

    fn is_interrupted(&self, elapsed: Duration) -> bool {
        self.channel.flush_if_due();
        self.channel.browser.is_interrupted(elapsed)
    }
}

impl Host for PageHost {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        match self.files.borrow().get(&self.canonical(path)) {
            Some(text) => Ok(text.clone().into_bytes()),
            None => Err(io::Error::new(io::ErrorKind::NotFound, "no such file is open in the editor")),
        }
    }

    fn file_kind(&self, path: &Path) -> FileKind {
        let path = self.canonical(path);
        let files = self.files.borrow();
        if files.contains_key(&path) {
            FileKind::File
        } else if files.keys().any(|file| file.starts_with(&path)) {
            FileKind::Folder
        } else {
            FileKind::Missing
        }
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        let mut canonical = PathBuf::new();
        for component in path.components() {
            match component {
                Component::Normal(name) => canonical.push(name),
                Component::ParentDir => drop(canonical.pop()),
                Component::CurDir | Component::RootDir | Component::Prefix(_) => {}
            }
        }
        canonical
    }

    fn home(&self) -> Option<PathBuf> {
        None
    }
}
