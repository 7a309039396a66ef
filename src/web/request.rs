//! What the page can ask for.

use crate::base::{Choice, Language, Strategy};
use crate::session::{LessonAction, Options};
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::PathBuf;

/// The text renderer needs some room, and gains nothing from a great deal.
const COLUMNS: std::ops::RangeInclusive<usize> = 24..=240;

pub enum Request {
    /// The editor's files, which are all the files that there are.
    Files(BTreeMap<PathBuf, String>),
    /// `items` ends the run after so many, to repeat what was done before a failure.
    Run {
        action: Action,
        columns: usize,
        items: Option<usize>,
    },
    View(ViewQuery),
    Check {
        file: String,
    },
    /// Runs a file against its `// expect` comments.
    Test {
        file: String,
        options: Options,
        columns: usize,
    },
    Complete {
        before: String,
        language: Language,
    },
    /// `cursor` counts UTF-16 code units, as JavaScript does.
    Colour {
        text: String,
        language: Language,
        cursor: Option<usize>,
    },
    WaitingFor {
        earlier: Option<String>,
        text: String,
        language: Language,
    },
    /// A file's language, and the command that loads it.
    Describe {
        file: String,
    },
    Decode {
        file: String,
        bytes: Vec<u8>,
    },
}

/// What changes the session.
pub enum Action {
    Enter(String),
    /// Runs a script that an earlier state gave.
    Restore(String),
    Lesson(LessonAction),
    ListLessons,
}

pub struct ViewQuery {
    /// Such as `:step 1 + 2`.
    pub command: String,
    pub strategy: Strategy,
    pub columns: usize,
    /// The step to show, if the command has steps.
    pub position: usize,
    /// How far to count the steps. The first query does, and moving among them need not.
    pub count_to: Option<usize>,
    pub with_heap: bool,
}

struct Fields(Value);

impl Fields {
    fn optional_text(&self, name: &str) -> Option<String> {
        self.0[name].as_str().map(str::to_owned)
    }

    fn text(&self, name: &str) -> Result<String, String> {
        self.optional_text(name).ok_or_else(|| format!("`{name}` must be a string"))
    }

    fn number(&self, name: &str) -> Option<usize> {
        self.0[name].as_u64().and_then(|number| usize::try_from(number).ok())
    }

    fn choice<T: Choice>(&self, name: &str) -> Result<T, String> {
        T::parse(&self.text(name)?).ok_or_else(|| format!("`{name}` must be one of {:?}", T::names()))
    }

    fn list(&self, name: &str) -> impl Iterator<Item = &Value> {
        self.0[name].as_array().into_iter().flatten()
    }

    fn columns(&self) -> usize {
        self.number("columns").unwrap_or(80).clamp(*COLUMNS.start(), *COLUMNS.end())
    }

    fn run(&self, action: Action) -> Request {
        Request::Run { action, columns: self.columns(), items: self.number("items") }
    }

    fn files(&self) -> Result<BTreeMap<PathBuf, String>, String> {
        let mut files = BTreeMap::new();
        for file in self.list("files").cloned().map(Fields) {
            files.insert(file.text("name")?.into(), file.text("text")?);
        }
        Ok(files)
    }

    fn lesson_action(&self) -> Result<LessonAction, String> {
        match &*self.text("action")? {
            "run" => Ok(LessonAction::Run),
            "back" => Ok(LessonAction::Back),
            "quit" => Ok(LessonAction::Quit),
            other => Err(format!("a lesson cannot `{other}`")),
        }
    }

    fn view_query(&self) -> Result<ViewQuery, String> {
        Ok(ViewQuery {
            command: self.text("command")?,
            strategy: self.choice("strategy")?,
            columns: self.columns(),
            position: self.number("position").unwrap_or(0),
            count_to: self.number("countTo"),
            with_heap: self.0["withHeap"] == true,
        })
    }
}

impl Request {
    pub fn parse(json: &[u8]) -> Result<Request, String> {
        let fields = Fields(serde_json::from_slice(json).map_err(|error| error.to_string())?);
        Ok(match &*fields.text("kind")? {
            "files" => Request::Files(fields.files()?),
            "enter" => fields.run(Action::Enter(fields.text("text")?)),
            "restore" => fields.run(Action::Restore(fields.text("script")?)),
            "lesson" => fields.run(Action::Lesson(fields.lesson_action()?)),
            "listLessons" => fields.run(Action::ListLessons),
            "view" => Request::View(fields.view_query()?),
            "check" => Request::Check { file: fields.text("file")? },
            "test" => Request::Test {
                file: fields.text("file")?,
                options: Options {
                    strategy: fields.choice("strategy").ok(),
                    engine: fields.choice("engine").ok(),
                    ..Options::default()
                },
                columns: fields.columns(),
            },
            "complete" => {
                Request::Complete { before: fields.text("before")?, language: fields.choice("language")? }
            }
            "colour" => Request::Colour {
                text: fields.text("text")?,
                language: fields.choice("language")?,
                cursor: fields.number("cursor"),
            },
            "waitingFor" => Request::WaitingFor {
                earlier: fields.optional_text("earlier"),
                text: fields.text("text")?,
                language: fields.choice("language")?,
            },
            "describe" => Request::Describe { file: fields.text("file")? },
            "decode" => Request::Decode {
                file: fields.text("file")?,
                bytes: fields.list("bytes").filter_map(|byte| u8::try_from(byte.as_u64()?).ok()).collect(),
            },
            other => return Err(format!("there is no request `{other}`")),
        })
    }
}
