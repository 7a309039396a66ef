//! The files that have been loaded and who loaded them, so that loading one again can first take back
//! all that it did.

use crate::base::{Source, Strategy};
use crate::runtime::Bounds;
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Loader {
    User,
    File(PathBuf),
}

/// The settings that can change what a file's items give.
#[derive(Clone, Copy)]
pub(super) struct RunSettings {
    pub strategy: Strategy,
    pub bounds: Bounds,
}

#[derive(Clone, Copy)]
pub(super) struct SettingsChange {
    pub before: RunSettings,
    pub after: RunSettings,
}

impl SettingsChange {
    /// `now`, without the changes that nobody has overridden since.
    pub fn undone(self, now: RunSettings) -> RunSettings {
        RunSettings {
            strategy: if now.strategy == self.after.strategy { self.before.strategy } else { now.strategy },
            bounds: if now.bounds == self.after.bounds { self.before.bounds } else { now.bounds },
        }
    }
}

#[derive(Clone)]
struct LoadedFile {
    source: Rc<Source>,
    loaders: FxHashSet<Loader>,
    settings: Option<SettingsChange>,
}

/// By their canonical paths.
#[derive(Clone, Default)]
pub(super) struct LoadedFiles(FxHashMap<PathBuf, LoadedFile>);

impl LoadedFiles {
    /// Notes a new text of a file. Gives the texts that are to be forgotten: its old one, and those of the
    /// files that only it loaded.
    pub fn replace(&mut self, path: &Path, source: Rc<Source>, loader: Loader) -> Vec<Rc<Source>> {
        let mut loaders = FxHashSet::from_iter([loader]);
        let mut outdated = Vec::new();
        let mut unloaded = Vec::new();
        if let Some(old) = self.0.remove(path) {
            loaders.extend(old.loaders);
            outdated.push(old.source);
            unloaded.push(path.to_owned());
        }
        while let Some(gone) = unloaded.pop() {
            let gone = Loader::File(gone);
            for (orphan, file) in
                self.0.extract_if(|_, file| file.loaders.remove(&gone) && file.loaders.is_empty())
            {
                outdated.push(file.source);
                unloaded.push(orphan);
            }
        }
        self.0.insert(path.to_owned(), LoadedFile { source, loaders, settings: None });
        outdated
    }

    pub fn settings_change(&self, path: &Path) -> Option<SettingsChange> {
        self.0.get(path)?.settings
    }

    pub fn note_settings_change(&mut self, path: &Path, change: SettingsChange) {
        if let Some(file) = self.0.get_mut(path) {
            file.settings = Some(change);
        }
    }

    /// The texts of a file and of all that it loads, however indirectly.
    pub fn sources_from(&self, path: &Path) -> Vec<Rc<Source>> {
        let mut reached = FxHashSet::from_iter([path]);
        let mut pending = vec![path];
        while let Some(next) = pending.pop() {
            let loader = Loader::File(next.to_owned());
            let loaded = self.0.iter().filter(|(_, file)| file.loaders.contains(&loader));
            pending.extend(loaded.map(|(path, _)| &**path).filter(|path| reached.insert(path)));
        }
        reached.into_iter().filter_map(|path| self.0.get(path)).map(|file| file.source.clone()).collect()
    }
}
