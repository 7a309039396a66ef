//! Finds the answer among a student's files, as a person would: by what the files define and by their
//! names, and never by what they would score.

use super::folder::Folder;
use super::submission;
use super::suite::Suite;
use crate::base::{Language, Source};
use crate::syntax::{Layout, Reader, decode};
use rustc_hash::FxHashSet;
use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// Words in a path that mark a file as not the final answer.
const NOT_FINAL: [&str; 12] = [
    "old", "bak", "backup", "copy", "draft", "orig", "scratch", "skeleton", "starter", "template", "test",
    "tests",
];

/// The most files of one student that are read.
const MOST_FILES: usize = 200;

/// A file to take definitions from.
pub(super) struct Answer {
    pub source: Rc<Source>,
    pub layout: Layout,
    /// The required names that it defines or tries to, itself or in what it loads.
    names: FxHashSet<String>,
    /// The origins of the files that it loads.
    loads: FxHashSet<String>,
    path: PathBuf,
}

/// The path without the `.txt` that a browser or an editor may have added.
pub(super) fn script_name(path: &Path) -> PathBuf {
    match path.extension() {
        Some(extension) if extension.eq_ignore_ascii_case("txt") => path.with_extension(""),
        _ => path.to_owned(),
    }
}

pub(super) fn layout_of(path: &Path, language: Language) -> Layout {
    let name = script_name(path);
    let own_language = if decode::is_script_name(&name) { decode::language_of(&name) } else { language };
    if own_language == Language::Dpl && language == Language::Dpl { Layout::Free } else { Layout::Lines }
}

impl Answer {
    fn new(path: PathBuf, source: Rc<Source>, folder: &dyn Folder, suite: &Suite, memory: usize) -> Answer {
        let mut answer = Answer {
            layout: layout_of(&path, suite.language),
            source: source.clone(),
            names: FxHashSet::default(),
            loads: FxHashSet::default(),
            path,
        };
        let mut pending = vec![source];
        while let Some(source) = pending.pop() {
            // By lines, a definition is found whether or not the one before it ends in `;`.
            let mut reader = Reader::new(source, Layout::Lines).within(memory);
            while let Some(entry) = reader.next(suite.language) {
                let names = entry.defined_names(suite.language).into_iter().map(|name| name.to_string());
                answer.names.extend(names.filter(|name| suite.required.contains(name)));
                if answer.loads.len() < MOST_FILES
                    && let Some(Ok(loaded)) = submission::loaded_file(&entry, folder)
                    && answer.loads.insert(loaded.origin.to_string())
                {
                    pending.push(loaded);
                }
            }
        }
        answer
    }

    pub fn name(&self) -> String {
        self.path.display().to_string()
    }

    fn is_loaded_by(&self, other: &Answer) -> bool {
        other.loads.contains(&self.source.origin.to_string())
            && !self.loads.contains(&other.source.origin.to_string())
    }

    /// The least is the likeliest answer. Among equals the last by name wins, as `a3_v2` does over `a3`.
    fn rank(&self, language: Language) -> impl Ord + use<> {
        let path = self.name().to_lowercase();
        let is_not_final = path.split(|c: char| !c.is_alphabetic()).any(|word| NOT_FINAL.contains(&word))
            || path.ends_with('~');
        let name = script_name(&self.path);
        let is_misnamed = !decode::is_script_name(&name) || decode::language_of(&name) != language;
        (
            self.names.is_empty(),
            is_not_final,
            is_misnamed,
            Reverse(self.names.len()),
            self.path.components().count(),
            !path.contains("final"),
            Reverse(path),
        )
    }
}

/// The files to mark: the likeliest one, and then any that define required names which those before lack.
pub(super) fn choose(
    folder: &dyn Folder,
    suite: &Suite,
    memory: usize,
    notes: &mut Vec<String>,
) -> Vec<Answer> {
    let mut candidates = candidates(folder, suite, memory, notes);
    let is_loaded: Vec<bool> =
        candidates.iter().map(|answer| candidates.iter().any(|other| answer.is_loaded_by(other))).collect();
    let mut is_loaded = is_loaded.into_iter();
    candidates.retain(|_| is_loaded.next() == Some(false));
    candidates.sort_by_cached_key(|answer| answer.rank(suite.language));

    let mut chosen: Vec<Answer> = Vec::new();
    let mut rivals = Vec::new();
    for answer in candidates {
        let is_defined = |name: &String| chosen.iter().any(|earlier| earlier.names.contains(name));
        if chosen.iter().any(|earlier| earlier.source.text == answer.source.text) {
            continue;
        }
        if answer.names.iter().any(is_defined) {
            rivals.push(answer.name());
        } else if chosen.is_empty() || !answer.names.is_empty() {
            chosen.push(answer);
        }
    }
    let names = chosen.iter().map(Answer::name).collect::<Vec<_>>().join(" and ");
    if !rivals.is_empty() {
        notes.push(format!(
            "the choice of file was not clear: marked {names}, and not {}",
            rivals.join(" or ")
        ));
    } else if chosen.len() > 1 {
        notes.push(format!("the answer is in several files: marked {names}"));
    }
    chosen
}

/// The scripts, and any other text that defines a required name.
fn candidates(folder: &dyn Folder, suite: &Suite, memory: usize, notes: &mut Vec<String>) -> Vec<Answer> {
    let mut files = folder.files(notes);
    let is_script = |path: &PathBuf| decode::is_script_name(&script_name(path));
    files.sort_by_key(|path| (!is_script(path), path.components().count()));
    if files.len() > MOST_FILES {
        notes.push(format!("only {MOST_FILES} of its files were looked at"));
        files.truncate(MOST_FILES);
    }
    let mut candidates = Vec::new();
    let mut passed_over = Vec::new();
    for path in files {
        match folder.read(&path) {
            Ok(source) => {
                let is_script = is_script(&path);
                let mentions_required = suite.required.iter().any(|name| source.text.contains(name));
                let answer = (is_script || mentions_required)
                    .then(|| Answer::new(path.clone(), source, folder, suite, memory));
                match answer.filter(|answer| is_script || !answer.names.is_empty()) {
                    Some(answer) => candidates.push(answer),
                    None => passed_over.push(path),
                }
            }
            Err(error) if is_script(&path) => notes.push(error.title),
            Err(_) => passed_over.push(path),
        }
    }
    if candidates.is_empty() {
        let mut others: Vec<String> =
            passed_over.iter().take(3).map(|path| path.display().to_string()).collect();
        if passed_over.len() > others.len() {
            others.push("...".to_owned());
        }
        notes.push(match others.is_empty() {
            true => "no answer was found".to_owned(),
            false => format!("no answer was found in {}", others.join(", ")),
        });
    }
    candidates
}
