//! Runs the binary on a pseudo-terminal, and reads its screen as a user would.

use super::{BINARY, COLOUR_VARIABLES, Folder, HOME_VARIABLE};
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use std::io::{Read, Write};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

/// Only a broken test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);
pub const CTRL_C: &str = "\x03";

pub struct Terminal {
    child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    pub parser: vt100::Parser,
    pub raw: Vec<u8>,
}

impl Terminal {
    /// At the first prompt, on 80 columns.
    pub fn open(folder: &Folder, args: &[&str]) -> Terminal {
        let mut terminal = Terminal::start(folder, args, 80, &[]);
        terminal.await_prompt(0);
        terminal
    }

    pub fn start(folder: &Folder, args: &[&str], cols: u16, variables: &[(&str, &str)]) -> Terminal {
        let mut command = CommandBuilder::new(BINARY);
        command.args(args);
        Terminal::spawn(folder, command, cols, variables)
    }

    /// Runs a script of `sh`, in which `$0` is the binary.
    pub fn shell(folder: &Folder, script: &str) -> Terminal {
        let mut command = CommandBuilder::new("sh");
        command.args(["-c", script, BINARY]);
        Terminal::spawn(folder, command, 80, &[])
    }

    fn spawn(
        folder: &Folder,
        mut command: CommandBuilder,
        cols: u16,
        variables: &[(&str, &str)],
    ) -> Terminal {
        let rows = 400;
        let pair =
            native_pty_system().openpty(PtySize { rows, cols, pixel_width: 0, pixel_height: 0 }).unwrap();
        command.cwd(folder.path());
        command.env(HOME_VARIABLE, folder.path());
        command.env("TERM", "xterm-256color");
        COLOUR_VARIABLES.iter().chain(&["VISUAL", "EDITOR"]).for_each(|name| command.env_remove(name));
        variables.iter().for_each(|(name, value)| command.env(name, value));
        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, output)) = (pair.master.try_clone_reader().unwrap(), channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while reader
                .read(&mut buffer)
                .is_ok_and(|count| count > 0 && sender.send(buffer[..count].to_vec()).is_ok())
            {}
        });
        let (keyboard, parser) = (
            pair.master.take_writer().unwrap(),
            vt100::Parser::new(rows.try_into().unwrap(), cols.try_into().unwrap(), 0),
        );
        Terminal { child, master: pair.master, keyboard, output, parser, raw: Vec::new() }
    }

    pub fn press(&mut self, keys: &str) {
        self.send(keys.as_bytes());
    }

    pub fn send(&mut self, bytes: &[u8]) {
        self.keyboard.write_all(bytes).unwrap();
    }

    /// Tells the program of a new size. The screen that is read back keeps its own.
    pub fn resize(&mut self, rows: u16, cols: u16) {
        self.master.resize(PtySize { rows, cols, pixel_width: 0, pixel_height: 0 }).unwrap();
    }

    pub fn lines(&self) -> Vec<String> {
        let screen = self.parser.screen();
        let mut lines: Vec<String> =
            screen.rows(0, screen.size().1.get()).map(|row| row.trim_end().to_owned()).collect();
        while lines.pop_if(|line| line.is_empty()).is_some() {}
        lines
    }

    pub fn screen(&self) -> String {
        self.lines().join("\n")
    }

    #[track_caller]
    pub fn await_that(&mut self, holds: impl Fn(&Terminal) -> bool) {
        let start = Instant::now();
        while !holds(self) {
            let Ok(bytes) = self.output.recv_timeout(PATIENCE.saturating_sub(start.elapsed())) else {
                panic!("waited in vain at:\n{}", self.screen())
            };
            self.parser.process(&bytes);
            self.raw.extend(bytes);
        }
    }

    #[track_caller]
    pub fn await_text(&mut self, text: &str) {
        self.await_that(|terminal| terminal.screen().contains(text));
    }

    pub fn row(&self) -> usize {
        self.parser.screen().cursor_position().0.into()
    }

    /// Waits for an empty prompt on `row` or below.
    #[track_caller]
    pub fn await_prompt(&mut self, row: usize) {
        self.await_that(|terminal| {
            let lines = terminal.lines();
            let is_prompt = |line: &String| {
                let is_empty = line.ends_with('>') && line.len() < 12;
                line.contains("PL ") && (is_empty || line.ends_with("(Tab takes this)"))
            };
            lines.len() > row && terminal.row() + 1 == lines.len() && lines.last().is_some_and(is_prompt)
        });
    }

    /// Types lines and Enter, and gives what is shown between them and the next prompt.
    #[track_caller]
    pub fn enter(&mut self, entry: &str) -> String {
        let first = self.row() + entry.lines().count().max(1);
        self.press(&format!("{}\r", entry.replace('\n', "\r")));
        self.await_prompt(first);
        self.lines()[first..self.row()].join("\n")
    }

    /// Presses Ctrl-D, and gives the exit status.
    pub fn leave(mut self) -> u32 {
        self.press("\x04");
        self.status()
    }

    pub fn status(&mut self) -> u32 {
        self.child.wait().unwrap().exit_code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.child.kill().ok();
    }
}
