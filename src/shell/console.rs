//! Standard output and standard error, or memory in their place.

use crate::base::{Colouring, Diagnostic, Role, Text};
use crate::render::text::diagnostic;
use crate::render::text::layout::wrap;
use crate::render::text::theme::{self, Theme};
use std::cell::{Cell, RefCell};
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::rc::Rc;
use std::time::{Duration, Instant};
use unicode_width::UnicodeWidthStr;

enum Target {
    Streams(BufWriter<Stdout>),
    /// With the most that it may hold.
    Memory(String, usize),
}

pub struct Console {
    target: RefCell<Target>,
    colouring: Cell<Colouring>,
    /// For standard output and for standard error.
    themes: Cell<(Theme, Theme)>,
    is_terminal: bool,
    /// The columns written since the last line break.
    column: Cell<usize>,
    written_since_tick: Cell<bool>,
    last_tick: Cell<Instant>,
    shows_progress: Cell<bool>,
}

fn is_dumb() -> bool {
    std::env::var_os("TERM").is_some_and(|term| term == "dumb")
}

impl Console {
    fn with(target: Target, is_terminal: bool) -> Rc<Console> {
        Rc::new(Console {
            target: RefCell::new(target),
            colouring: Cell::default(),
            themes: Cell::new((Theme::Plain, Theme::Plain)),
            is_terminal,
            column: Cell::new(0),
            written_since_tick: Cell::new(false),
            last_tick: Cell::new(Instant::now()),
            shows_progress: Cell::new(false),
        })
    }

    pub fn new(colouring: Colouring) -> Rc<Console> {
        let console =
            Console::with(Target::Streams(BufWriter::new(io::stdout())), io::stdout().is_terminal());
        console.set_colouring(colouring);
        console
    }

    /// Keeps the output for [`Console::take_output`], and drops what is reported.
    pub fn in_memory(most: usize) -> Rc<Console> {
        Console::with(Target::Memory(String::new(), most), false)
    }

    pub fn take_output(&self) -> String {
        if let Target::Memory(output, _) = &mut *self.target.borrow_mut() {
            std::mem::take(output)
        } else {
            String::new()
        }
    }

    fn is_in_memory(&self) -> bool {
        matches!(*self.target.borrow(), Target::Memory(..))
    }

    pub fn colouring(&self) -> Colouring {
        self.colouring.get()
    }

    pub fn set_colouring(&self, colouring: Colouring) {
        let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty());
        let theme = |is_terminal: bool| {
            let coloured = match colouring {
                Colouring::Auto if variable("NO_COLOR").is_some() => false,
                Colouring::Auto => {
                    variable("CLICOLOR_FORCE").is_some_and(|value| value != "0") || is_terminal && !is_dumb()
                }
                _ => colouring == Colouring::Always,
            };
            if coloured && !self.is_in_memory() { Theme::Coloured } else { Theme::Plain }
        };
        self.colouring.set(colouring);
        self.themes.set((theme(self.is_terminal), theme(io::stderr().is_terminal())));
    }

    pub fn theme(&self) -> Theme {
        self.themes.get().0
    }

    /// Whether a person is reading standard output.
    pub fn is_terminal(&self) -> bool {
        self.is_terminal
    }

    /// Whether the cursor can be moved.
    pub fn is_screen(&self) -> bool {
        self.is_terminal && !is_dumb()
    }

    /// `None` away from a terminal, where nothing is wrapped.
    pub fn width(&self) -> Option<usize> {
        let columns = || {
            rustix::termios::tcgetwinsize(io::stdout())
                .ok()
                .map(|size| usize::from(size.ws_col))
                .filter(|columns| *columns > 0)
        };
        self.is_terminal.then(|| columns().unwrap_or(80).max(10))
    }

    pub fn height(&self) -> usize {
        rustix::termios::tcgetwinsize(io::stdout()).map_or(0, |size| size.ws_row.into()).max(24)
    }

    /// Sends text that is painted already.
    fn send(&self, painted: &str) -> io::Result<()> {
        match &mut *self.target.borrow_mut() {
            Target::Streams(out) => {
                if self.shows_progress.take() && self.is_screen() {
                    out.write_all(theme::ERASE_OVERLAY.as_bytes())?;
                }
                out.write_all(painted.as_bytes())
            }
            Target::Memory(output, most) if output.len() > *most => {
                Err(io::Error::other("it is too long to hold within the memory limit"))
            }
            Target::Memory(output, _) => {
                output.push_str(painted);
                Ok(())
            }
        }
    }

    pub fn write(&self, role: Role, piece: &str) -> io::Result<()> {
        self.column.set(match piece.rsplit_once('\n') {
            Some((_, last)) => last.width(),
            None => self.column.get() + piece.width(),
        });
        self.written_since_tick.set(true);
        self.send(&self.theme().paint_piece(role, piece))
    }

    pub fn column(&self) -> usize {
        self.column.get()
    }

    pub fn line(&self, text: &Text) -> io::Result<()> {
        text.pieces.iter().try_for_each(|(role, piece)| self.write(*role, piece))?;
        self.write(Role::Plain, "\n")
    }

    pub fn lines(&self, lines: &[Text]) -> io::Result<()> {
        lines.iter().try_for_each(|line| self.line(line))
    }

    /// Prints words, wrapped to the terminal.
    pub fn say(&self, role: Role, words: &str) -> io::Result<()> {
        let width = self.width().map_or(usize::MAX, |width| width - 1);
        words.split('\n').try_for_each(|line| self.lines(&wrap(&Text::new(role, line), width)))
    }

    /// Says what only a person at a terminal wants to hear.
    pub fn remark(&self, words: &str) -> io::Result<()> {
        if self.is_terminal { self.say(Role::Faint, words) } else { Ok(()) }
    }

    /// Takes back the last lines, where the terminal can.
    pub fn erase(&self, lines: usize) -> io::Result<()> {
        if self.is_screen() { self.send(&theme::erase_lines(lines)) } else { Ok(()) }
    }

    /// Ends a line that was begun, and flushes.
    pub fn finish(&self) -> io::Result<()> {
        self.write(Role::Plain, if self.column.get() > 0 { "\n" } else { "" })?;
        self.flush()
    }

    fn flush(&self) -> io::Result<()> {
        if let Target::Streams(out) = &mut *self.target.borrow_mut() { out.flush() } else { Ok(()) }
    }

    pub fn report(&self, diagnostic: &Diagnostic) {
        if !self.is_in_memory() {
            let width = self.width().filter(|_| io::stderr().is_terminal());
            self.to_stderr(&diagnostic::render(diagnostic, self.themes.get().1, width));
        }
    }

    pub fn report_interrupt(&self) {
        // The terminal has echoed ^C where the cursor was.
        self.finish().and_then(|()| self.erase(0)).ok();
        self.to_stderr(&self.themes.get().1.paint_piece(Role::Bad, "interrupted"));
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
