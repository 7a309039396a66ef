//! Standard output and standard error.

use crate::base::{Colouring, Diagnostic, Role, Text, printable};
use crate::platform;
use crate::render::text::diagnostic;
use crate::render::text::layout::wrap;
use crate::render::text::output::{Output, column_after};
use crate::render::text::theme::{self, Theme};
use crate::view::runtime_error::ActiveFunctions;
use std::cell::{Cell, RefCell};
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

pub struct Console {
    stdout: RefCell<BufWriter<Stdout>>,
    theme: Cell<Theme>,
    error_theme: Cell<Theme>,
    /// The prompt is on the terminal even when standard output is not.
    prompt_theme: Cell<Theme>,
    is_terminal: bool,
    /// The columns written since the last line break.
    column: Cell<usize>,
    written_since_tick: Cell<bool>,
    last_tick: Cell<Instant>,
    shows_progress: Cell<bool>,
}

/// Whether the terminal would show an escape sequence as text.
fn is_dumb() -> bool {
    static IS_DUMB: LazyLock<bool> = LazyLock::new(|| {
        !platform::enable_escape_sequences() || std::env::var_os("TERM").is_some_and(|term| term == "dumb")
    });
    *IS_DUMB
}

fn theme_for(colouring: Colouring, is_terminal: bool) -> Theme {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
    // Asked whatever the colouring, since the first call is what turns the sequences on.
    let is_screen = is_terminal && !is_dumb();
    let is_coloured = match colouring {
        Colouring::Always => true,
        Colouring::Never => false,
        Colouring::Auto if variable("NO_COLOR").is_some() => false,
        Colouring::Auto => variable("CLICOLOR_FORCE").is_some_and(|value| value != "0") || is_screen,
    };
    if is_coloured { Theme::Coloured } else { Theme::Plain }
}

impl Output for Console {
    fn write(&self, role: Role, piece: &str) -> io::Result<()> {
        self.column.set(column_after(self.column.get(), piece));
        self.written_since_tick.set(true);
        self.send(&self.theme().paint_piece(role, piece))
    }

    fn column(&self) -> usize {
        self.column.get()
    }

    fn width(&self) -> Option<usize> {
        if !self.is_terminal {
            return None;
        }
        Some(platform::window_size().map_or(80, |size| size.columns.max(10)))
    }

    fn theme(&self) -> Theme {
        self.theme.get()
    }
}

impl Console {
    pub fn new(colouring: Colouring) -> Console {
        let console = Console {
            stdout: RefCell::new(BufWriter::new(io::stdout())),
            theme: Cell::new(Theme::Plain),
            error_theme: Cell::new(Theme::Plain),
            prompt_theme: Cell::new(Theme::Plain),
            is_terminal: io::stdout().is_terminal(),
            column: Cell::new(0),
            written_since_tick: Cell::new(false),
            last_tick: Cell::new(Instant::now()),
            shows_progress: Cell::new(false),
        };
        console.set_colouring(colouring);
        console
    }

    pub fn set_colouring(&self, colouring: Colouring) {
        self.theme.set(theme_for(colouring, self.is_terminal));
        self.error_theme.set(theme_for(colouring, io::stderr().is_terminal()));
        self.prompt_theme.set(theme_for(colouring, true));
    }

    pub fn prompt_theme(&self) -> Theme {
        self.prompt_theme.get()
    }

    /// Writes where the person at the prompt sees it, and never into redirected output.
    pub fn write_to_typist(&self, text: &str) -> io::Result<()> {
        self.finish()?;
        let text = printable(text);
        if self.is_terminal {
            return self.send(&text).and_then(|()| self.flush());
        }
        match platform::open_terminal() {
            Ok(mut terminal) => terminal.write_all(text.as_bytes()),
            Err(_) => io::stderr().write_all(text.as_bytes()),
        }
    }

    /// A remark that the person at the prompt sees even when standard output is redirected.
    pub fn tell_typist(&self, words: &str) -> io::Result<()> {
        if self.is_terminal { self.remark(words) } else { self.write_to_typist(&format!("{words}\n")) }
    }

    /// Whether a person is reading standard output.
    pub fn is_terminal(&self) -> bool {
        self.is_terminal
    }

    /// Whether the cursor can be moved.
    pub fn is_screen(&self) -> bool {
        self.is_terminal && !is_dumb()
    }

    pub fn height(&self) -> usize {
        platform::window_size().map_or(0, |size| size.rows).max(24)
    }

    /// Sends text that is painted already.
    fn send(&self, painted: &str) -> io::Result<()> {
        let mut stdout = self.stdout.borrow_mut();
        if self.shows_progress.take() && self.is_screen() {
            stdout.write_all(theme::ERASE_OVERLAY.as_bytes())?;
        }
        stdout.write_all(painted.as_bytes())
    }

    /// Takes back the last lines, where the terminal can.
    pub fn erase(&self, lines: usize) -> io::Result<()> {
        if self.is_screen() { self.send(&theme::erase_lines(lines)) } else { Ok(()) }
    }

    /// Ends a line that was begun, and flushes.
    pub fn finish(&self) -> io::Result<()> {
        self.end_line()?;
        // Sending an empty string erases the progress line.
        self.send("")?;
        self.flush()
    }

    fn flush(&self) -> io::Result<()> {
        self.stdout.borrow_mut().flush()
    }

    pub fn report(&self, diagnostic: &Diagnostic) {
        let width = self.width().filter(|_| io::stderr().is_terminal());
        self.to_stderr(&diagnostic::render(diagnostic, self.error_theme.get(), width));
    }

    pub fn report_line(&self, words: &str) {
        let width = self.width().filter(|_| io::stderr().is_terminal()).map_or(usize::MAX, |width| width - 1);
        for line in wrap(&Text::new(Role::Heading, words), width) {
            self.to_stderr(&self.error_theme.get().paint(&line));
        }
    }

    pub fn report_interrupt(&self, active: &ActiveFunctions) {
        // The terminal has echoed ^C where the cursor was.
        self.finish().and_then(|()| self.erase(0)).ok();
        self.to_stderr(&self.error_theme.get().paint_piece(Role::Bad, &format!("interrupted{active}")));
    }

    /// If standard output is closed, its next use says so; if standard error is, nobody can be told.
    fn to_stderr(&self, painted: &str) {
        self.finish().ok();
        io::stderr().write_all(format!("{painted}\n").as_bytes()).ok();
    }

    /// Called often during long work: shows what has been printed so far, and after a second the time.
    pub fn tick(&self, elapsed: Duration) {
        if self.last_tick.get().elapsed() < Duration::from_millis(50) {
            return;
        }
        self.last_tick.set(Instant::now());
        let is_quiet = !self.written_since_tick.take();
        if let Some(width) = self.width().filter(|_| is_quiet && elapsed.as_secs() > 0) {
            let status = format!("{:.1} s, Ctrl-C stops", elapsed.as_secs_f64());
            if self.is_screen() {
                let painted = self.theme().paint_piece(Role::Faint, &status[..status.len().min(width - 1)]);
                self.shows_progress.set(false);
                self.send(&theme::overlay(&painted, self.column.get() % width)).ok();
                self.shows_progress.set(true);
            } else if self.column.get() == 0 && !self.shows_progress.get() {
                self.send(&format!("{status}\n")).ok();
                self.shows_progress.set(true);
            }
        }
        self.flush().ok();
    }
}
