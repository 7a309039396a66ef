//! What a front end must keep to make a session again, after its process has ended.

use super::file_name;
use super::state::Session;
use crate::base::Origin;
use std::path::Path;

/// To return here, play `name` with `:demo` and run so many of its items.
pub struct LessonPosition {
    pub name: String,
    pub items: usize,
}

impl Session {
    /// A script that makes the definitions and the settings again, and evaluates nothing.
    pub fn restoring_script(&self) -> String {
        let mut script = self.top.script();
        for (key, value) in self.all_settings() {
            script += &format!(":set {key} {value}\n");
        }
        for declaration in self.top.definitions().pending().declarations() {
            script += &format!("{};\n", declaration.span.text().replace('\n', "\n  "));
        }
        script
    }

    /// Where a lesson is paused, if one is.
    pub fn lesson_position(&self) -> Option<LessonPosition> {
        let lesson = &self.paused.as_ref()?.lesson;
        let name = match &lesson.reader.rest().source.origin {
            Origin::Lesson(file) => Path::new(file).file_stem()?.display().to_string(),
            file => file_name::escape(&file.to_string()),
        };
        Some(LessonPosition { name, items: lesson.history.len() })
    }
}
