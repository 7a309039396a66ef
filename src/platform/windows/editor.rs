//! Starts the user's editor. `cmd.exe` is not asked to, since it would run parts of a file's name, and would
//! look for the program in the current folder first.

use super::console::screen_for_child;
use std::ffi::OsStr;
use std::os::windows::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::{env, io};

/// The editor for a user who has set none.
pub const DEFAULT_EDITOR: Option<&str> = Some("notepad");

/// What Windows can start. VS Code's `code` is a `.cmd`.
const EXTENSIONS: [&str; 4] = ["com", "exe", "bat", "cmd"];

/// Runs a command line of the user's, with `file` as one more argument.
pub fn run_with_file(command_line: &OsStr, file: &Path) -> io::Result<ExitStatus> {
    let folders: Vec<PathBuf> = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
    let command_line = command_line.to_string_lossy();
    let (program, arguments) = split(command_line.trim(), &folders).ok_or(io::ErrorKind::NotFound)?;
    let mut command = Command::new(program);
    if !arguments.is_empty() {
        command.raw_arg(arguments);
    }
    if let Some(screen) = screen_for_child() {
        command.stdout(screen);
    }
    command.arg(file).status()
}

/// The program that a command line starts with, and the rest. A path with spaces needs no quotes.
fn split<'a>(line: &'a str, folders: &[PathBuf]) -> Option<(PathBuf, &'a str)> {
    if let Some(quote) = line.chars().next().filter(|first| matches!(first, '"' | '\'')) {
        let (name, rest) = line[1..].split_once(quote)?;
        return Some((find_program(name, folders)?, rest.trim_start()));
    }
    // The longest first, so that `C:\Program.exe` cannot stand in for something in `C:\Program Files`.
    let spaces = line.rmatch_indices(' ').map(|(at, _)| at);
    let mut ends = std::iter::once(line.len()).chain(spaces);
    ends.find_map(|end| Some((find_program(&line[..end], folders)?, line[end..].trim_start())))
}

fn find_program(name: &str, folders: &[PathBuf]) -> Option<PathBuf> {
    if name.contains(std::path::is_separator) {
        return with_extension(name.into());
    }
    folders.iter().filter(|folder| folder.is_absolute()).find_map(|folder| with_extension(folder.join(name)))
}

fn with_extension(path: PathBuf) -> Option<PathBuf> {
    let own = path.extension().unwrap_or_default();
    if EXTENSIONS.iter().any(|extension| own.eq_ignore_ascii_case(extension)) {
        return path.is_file().then_some(path);
    }
    EXTENSIONS.iter().map(|extension| path.with_added_extension(extension)).find(|path| path.is_file())
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::fs;

    #[test]
    fn a_program_is_found_by_name_or_path_with_or_without_quotes() {
        let root = tempfile::tempdir().unwrap();
        let folders = [root.path().join("Program Files")];
        let code = folders[0].join("code.cmd");
        fs::create_dir(&folders[0]).unwrap();
        for file in [&code, &folders[0].join("code"), &root.path().join("Program.exe")] {
            fs::write(file, "").unwrap();
        }
        let path = code.display();
        for name in ["code".to_owned(), "code.cmd".to_owned(), path.to_string(), format!("\"{path}\"")] {
            assert_eq!(split(&name, &folders), Some((code.clone(), "")));
            assert_eq!(split(&format!("{name} --wait -n"), &folders), Some((code.clone(), "--wait -n")));
        }
        assert_eq!(split("nano -w", &folders), None);
    }
}
