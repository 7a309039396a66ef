use super::mark::{self, MarkArguments};
use super::status::Status;
use super::test::TestArguments;
use crate::base::limits::LEAST_MEMORY;
use crate::base::{Choice, Colouring, Engine, Language, Strategy, limits, printable, words};
use crate::platform;
use crate::runtime::{Bounds, EvalConfig};
use crate::session::{Options, parse_seconds};
use crate::toplevel::Prelude;
use clap::error::ErrorKind;
use clap::{ColorChoice, CommandFactory, FromArgMatches, Parser};
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

const MOST_MEMORY: usize = 1 << 40;

/// An interactive shell for learning lazy evaluation, with the teaching languages rePL and dPL.
///
/// With no FILE and no -e it opens the prompt, or runs standard input as a script.
#[derive(Parser)]
#[command(name = "repl", version, disable_help_subcommand = true, args_override_self = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub subcommand: Option<Subcommand>,

    /// Scripts to run, in order
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Run TEXT after the files; may be repeated
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    pub texts: Vec<OsString>,

    /// Stay at the prompt afterwards
    #[arg(short = 'i')]
    pub interactive: bool,

    /// When arguments, bindings and fields are evaluated [default: need]
    #[arg(long, global = true, ignore_case = true)]
    strategy: Option<Strategy>,

    /// The language, whatever the files are named [default: by the file's name, or repl]
    #[arg(long, global = true, ignore_case = true)]
    lang: Option<Language>,

    /// The evaluator [default: fast]
    #[arg(long, global = true, ignore_case = true)]
    engine: Option<Engine>,

    /// Print values without limits
    #[arg(long, global = true)]
    full: bool,

    /// Stop any item that runs longer than this
    #[arg(long, global = true, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,

    /// The limit for heap and stack together, such as 512M or 2G [default: 1G, or what fits]
    #[arg(long, global = true, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<usize>,

    /// When to use colour [default: auto]
    #[arg(long, global = true, value_name = "WHEN")]
    color: Option<Colouring>,

    /// Do not read .replrc
    #[arg(long, global = true)]
    pub no_rc: bool,

    /// Start without the prelude
    #[arg(long, global = true)]
    no_prelude: bool,
}

#[derive(clap::Subcommand)]
pub enum Subcommand {
    /// Find syntax, name and type errors without running
    Check {
        /// How to report them
        #[arg(long, default_value = "text")]
        format: super::check::Format,
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
    },
    /// Run scripts against their `// expect` comments
    Test(TestArguments),
    /// Mark each submission in a folder against a test script
    Mark(MarkArguments),
    /// Play a lesson, or list the built-in ones
    Demo {
        #[arg(value_name = "NAME|FILE")]
        lesson: Option<PathBuf>,
        /// Print the lesson as one self-contained web page
        #[arg(long, requires = "lesson")]
        html: bool,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

impl Arguments {
    pub fn from_process() -> Result<Arguments, clap::Error> {
        let words: Vec<OsString> = std::env::args_os().collect();
        let mut command = Arguments::command().color(help_colouring(&words));
        let matches = command.try_get_matches_from_mut(words)?;
        let arguments = Arguments::from_arg_matches(&matches)?;
        if let Some(name) = matches.subcommand_name()
            && (arguments.has_work() || arguments.interactive)
        {
            let message = format!("`-e`, `-i` and files to run cannot come before `{name}`");
            return Err(command.error(ErrorKind::ArgumentConflict, message));
        }
        Ok(arguments)
    }

    pub fn has_work(&self) -> bool {
        !self.files.is_empty() || !self.texts.is_empty()
    }

    /// Whether the prompt or standard input follows the files and texts.
    pub fn reads_stdin(&self) -> bool {
        !self.has_work() || self.interactive
    }

    fn default_memory(&self) -> usize {
        let usual = match self.subcommand {
            Some(Subcommand::Mark(_)) => mark::MEMORY_LIMIT,
            _ => limits::DEFAULT_MEMORY,
        };
        // Half of a container's memory leaves room for the native stack, and for the moment before a check.
        platform::memory_limit().map_or(usual, |limit| (limit / 2).clamp(LEAST_MEMORY, usual))
    }

    pub fn options(&self) -> Options {
        Options {
            language: self.lang,
            strategy: self.strategy,
            engine: self.engine,
            bounds: self.full.then_some(Bounds::NONE),
            timeout: self.timeout,
            colouring: self.color,
            config: EvalConfig {
                memory: limits::addressable_memory(self.max_memory.unwrap_or_else(|| self.default_memory())),
                ..EvalConfig::default()
            },
            prelude: if self.no_prelude { Prelude::Omitted } else { Prelude::Included },
            ..Options::default()
        }
    }
}

/// clap prints help before it has read the flags, so `--color` is looked for apart.
fn help_colouring(words: &[OsString]) -> ColorChoice {
    let mut words = words.iter().map(|word| word.to_str().unwrap_or_default());
    let mut choice = None;
    while let Some(word) = words.next() {
        match word {
            "--" => break,
            "-e" => _ = words.next(),
            "--color" => choice = words.next(),
            _ => choice = word.strip_prefix("--color=").or(choice),
        }
    }
    match choice.and_then(Colouring::parse).unwrap_or_default() {
        Colouring::Auto => ColorChoice::Auto,
        Colouring::Always => ColorChoice::Always,
        Colouring::Never => ColorChoice::Never,
    }
}

fn parse_size(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(text.find(|c: char| c.is_alphabetic()).unwrap_or(text.len()));
    let power = ["", "k", "m", "g", "t"]
        .iter()
        .position(|prefix| ["", "b", "ib"].iter().any(|end| unit.to_lowercase() == format!("{prefix}{end}")));
    let size = number
        .trim()
        .parse::<f64>()
        .ok()
        .zip(power)
        .map(|(number, power)| (number * 1024_f64.powi(power as i32)) as usize);
    match size {
        None => Err("give a size such as 512M or 2G".to_owned()),
        Some(size @ LEAST_MEMORY..=MOST_MEMORY) => Ok(size),
        Some(_) => Err(format!(
            "the size must be between {} and {}",
            words::bytes(LEAST_MEMORY),
            words::bytes(MOST_MEMORY)
        )),
    }
}

/// Prints help, the version, or what is wrong with the arguments.
pub fn complain(error: &clap::Error) -> Status {
    if !error.use_stderr() {
        let lost = error.print().is_err_and(|error| error.kind() != io::ErrorKind::BrokenPipe);
        return if lost { Status::Failed } else { Status::Success };
    }
    // The message quotes the argument, which may hold anything.
    io::stderr().write_all(printable(&error.to_string()).as_bytes()).ok();
    Status::Unusable
}

/// For a file that cannot be read, and whose name is close to a subcommand's.
pub fn misspelt_subcommand(path: &Path) -> Option<String> {
    let command = Arguments::command();
    words::nearest(path.to_str()?, command.get_subcommands().map(|subcommand| subcommand.get_name()))
        .map(|name| format!("did you mean `repl {name}`?"))
}
