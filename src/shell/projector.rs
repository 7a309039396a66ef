//! Shows a film of `:step` or `:trace`: a key for each step at a terminal, and otherwise all in a row.
//! Evaluation is deterministic, so going back is starting again and going forward.

use super::console::Console;
use super::prompt::{Key, Terminal};
use super::session::print_to;
use crate::base::{Role, Text, words};
use crate::core::Program;
use crate::runtime::{Bounds, Context, Film, Halt, Shot, Stop, Watch};
use crate::show::failure::exception_text;
use crate::show::layout::{columns, wrap};
use crate::show::theme::Theme;
use crate::show::value::Unfinished;
use std::time::Duration;

/// How many steps are measured together to set their columns.
const PAGE: usize = 256;
const REASON_WIDTH: usize = 18;
const REGISTERS: [&str; 5] = ["pc", "instruction", "os", "e", "rs"];

pub type Start<'a> = dyn Fn(Context) -> Result<Box<dyn Film + 'a>, Stop> + 'a;

pub struct Projector<'a> {
    pub console: &'a Console,
    pub program: &'a Program,
    pub start: &'a Start<'a>,
    /// Gives a watch whose clock starts now.
    pub watch: &'a dyn Fn() -> Watch,
    pub steps: usize,
    pub bounds: Bounds,
    pub memory: usize,
}

/// A film, and how far it has got.
struct Reel<'a> {
    film: Box<dyn Film + 'a>,
    step: usize,
    /// Set once there is no further step, with the text of the exception if that is why.
    end: Option<Option<String>>,
}

impl Reel<'_> {
    fn advance(&mut self, context: Context) -> Result<bool, Stop> {
        match self.end.is_none().then(|| self.film.advance(context)) {
            Some(Ok(true)) => self.step += 1,
            Some(Ok(false)) => self.end = Some(None),
            Some(Err(Stop::Uncaught(exception, _))) => {
                match exception_text(self.film.evaluator(), context, &exception.value) {
                    (_, Some(Halt::Interrupted)) => return Err(Halt::Interrupted.into()),
                    (text, _) => self.end = Some(Some(text)),
                }
            }
            Some(Err(halted)) => return Err(halted),
            None => {}
        }
        Ok(self.end.is_none())
    }

    /// Adds this shot and the following ones to `page`, up to `count` in all.
    fn shoot(&mut self, context: Context, count: usize, page: &mut Vec<(usize, Shot)>) -> Result<(), Stop> {
        loop {
            context.watch.poll()?;
            page.push((self.step, self.film.shot(context)));
            if page.len() >= count || !self.advance(context)? {
                return Ok(());
            }
        }
    }
}

impl<'a> Projector<'a> {
    fn reel_at(&self, context: Context, step: usize) -> Result<Reel<'a>, Stop> {
        let mut reel = Reel { film: (self.start)(context)?, step: 0, end: None };
        while reel.step < step && reel.advance(context)? {}
        Ok(reel)
    }

    pub fn print(&self) -> Result<(), Unfinished> {
        let context = Context { program: self.program, watch: &(self.watch)() };
        let mut reel = self.reel_at(context, 0)?;
        loop {
            let (mut page, count) = (Vec::new(), PAGE.min((self.steps - reel.step).saturating_add(1)));
            let shot = reel.shoot(context, count, &mut page);
            let grid = Grid::fit(&page, reel.step, self.console);
            page.iter().try_for_each(|(step, shot)| self.console.lines(&grid.lines(*step, shot)))?;
            shot?;
            if !reel.advance(context)? {
                return self.conclude(&mut reel, context);
            }
            if reel.step > self.steps {
                let stopped =
                    format!("stopped after {}; `:set steps N` shows more", words::count(self.steps, "step"));
                return Ok(self.console.say(Role::Faint, &stopped)?);
            }
        }
    }

    fn conclude(&self, reel: &mut Reel, context: Context) -> Result<(), Unfinished> {
        let thrown = match (reel.end.clone().flatten(), reel.film.result()) {
            (None, Some(value)) => {
                match print_to(self.console, reel.film.evaluator(), context, value, self.bounds, self.memory)
                {
                    Err(Unfinished::Stopped(Stop::Uncaught(exception, _))) => {
                        Some(exception_text(reel.film.evaluator(), context, &exception.value).0)
                    }
                    printed => printed.map(|_| None)?,
                }
            }
            (thrown, _) => thrown,
        };
        self.console.finish()?;
        Ok(thrown
            .map_or(Ok(()), |text| self.console.say(Role::Bad, &format!("uncaught exception {text}")))?)
    }

    pub fn present(&self, terminal: &mut Terminal) -> Result<(), Unfinished> {
        let watch = (self.watch)();
        let (context, mut page) = (Context { program: self.program, watch: &watch }, Vec::new());
        // A look ahead sets the columns. Whatever stops it will stop the real run too, in its turn.
        let glance = Context { watch: &watch.at_most(Duration::from_millis(200)), ..context };
        self.reel_at(glance, 0).and_then(|mut reel| reel.shoot(glance, 60, &mut page)).ok();
        let grid = Grid::fit(&page, if page.len() < 60 { page.len() } else { 999 }, self.console);

        let mut reel = self.reel_at(context, 0)?;
        // The steps on the screen, each with the lines that it takes.
        let mut shown: Vec<(usize, usize)> = Vec::new();
        let show = |reel: &mut Reel, shown: &mut Vec<(usize, usize)>, context: Context| {
            let lines = grid.lines(reel.step, &reel.film.shot(context));
            shown.push((reel.step, lines.len()));
            self.console.lines(&lines)
        };
        show(&mut reel, &mut shown, context)?;
        loop {
            let (keys, help) = (
                [Key::Back, Key::Letter('o'), Key::Letter('e')],
                "Enter or → forward, b or ← back, o over a call, e to the end, q out",
            );
            let key = terminal.read_key(
                self.console,
                if reel.end.is_some() { "the end: b or ← goes back, Enter leaves" } else { help },
                &keys,
            )?;
            let context = Context { program: self.program, watch: &(self.watch)() };
            match key {
                Key::Back if shown.len() > 1 || reel.step > 0 => {
                    let target = reel.step - 1;
                    let undone = shown
                        .drain(shown.partition_point(|(step, _)| *step < target)..)
                        .map(|(_, lines)| lines)
                        .sum();
                    self.console.erase(undone)?;
                    reel = self.reel_at(context, target)?;
                    show(&mut reel, &mut shown, context)?;
                }
                Key::Back => {}
                _ if reel.end.is_some() => return self.conclude(&mut reel, context),
                Key::Out => return Ok(()),
                Key::Letter('o') => {
                    let (depth, from) = (reel.film.depth(), reel.step);
                    while reel.advance(context)? && reel.film.floor() >= depth {}
                    if reel.step > from {
                        reel = if reel.end.is_some() { self.reel_at(context, reel.step)? } else { reel };
                        show(&mut reel, &mut shown, context)?;
                    }
                }
                Key::Letter(_) => {
                    let last = reel.step.saturating_add(self.steps);
                    while reel.step < last && reel.advance(context)? {
                        context.watch.poll()?;
                        show(&mut reel, &mut shown, context)?;
                    }
                }
                Key::Forward => {
                    if reel.advance(context)? {
                        show(&mut reel, &mut shown, context)?;
                    } else {
                        return self.conclude(&mut reel, context);
                    }
                }
            }
        }
    }
}

/// The columns that some steps are set in.
struct Grid {
    digits: usize,
    /// The term's, or the five registers'.
    widths: [usize; 5],
    /// `None` keeps each step on one line.
    screen: Option<usize>,
    /// Without colour, a mark is drawn with carets on the next line.
    carets: bool,
}

fn one_line(term: &Text, bindings: &[Text]) -> Text {
    let mut line = term.clone();
    for (index, binding) in bindings.iter().enumerate() {
        line.push(Role::Keyword, if index == 0 { "   where " } else { "  " });
        line.append(binding);
    }
    line
}

/// Puts each binding on a line of its own: the first beside the term, if all fit there.
fn stacked(term: &Text, bindings: &[Text], width: usize) -> Vec<Text> {
    let beside = term.width() + "   where ".len();
    let fits_beside = bindings.iter().all(|binding| beside + binding.width() <= width);
    let (mut lines, indent) = if fits_beside && !bindings.is_empty() {
        (Vec::new(), beside)
    } else {
        (wrap(term, width), "  where ".len())
    };
    for (index, binding) in bindings.iter().enumerate() {
        let lead = match index {
            0 if fits_beside => term.clone().and(Role::Keyword, "   where"),
            0 => Text::new(Role::Keyword, "  where"),
            _ => Text::default(),
        };
        lines.extend(columns(
            &[(vec![lead], indent - 1), (vec![binding.clone()], width.saturating_sub(indent).max(4))],
            1,
        ));
    }
    lines
}

impl Grid {
    fn fit(page: &[(usize, Shot)], last_step: usize, console: &Console) -> Grid {
        let (digits, screen) = (last_step.to_string().len(), console.width());
        let mut widths = REGISTERS.map(str::len);
        for (_, shot) in page {
            match shot {
                Shot::Term { term, bindings, reason } => {
                    let widest = bindings
                        .iter()
                        .max_by_key(|binding| binding.width())
                        .map(std::slice::from_ref)
                        .filter(|_| screen.is_some());
                    widths[0] = widths[0].max(one_line(term, widest.unwrap_or(bindings)).width());
                    widths[1] = widths[1].max(reason.as_ref().map_or(0, String::len)).min(REASON_WIDTH);
                }
                Shot::Machine(registers) => {
                    widths = std::array::from_fn(|index| widths[index].max(registers[index].width()))
                }
            }
        }
        let room = screen.map_or(usize::MAX, |screen| screen - 1);
        if matches!(page.first(), Some((_, Shot::Machine(_)))) {
            widths[0] = widths[0].max(3);
            while screen.is_some()
                && widths.iter().sum::<usize>() + 8 > room
                && widths[1..].iter().any(|width| *width > 2)
            {
                widths[1..].iter_mut().max().into_iter().for_each(|widest| *widest -= 1);
            }
        } else {
            widths[1] = widths[1].min(room / 3);
            widths[0] = widths[0].min(room.saturating_sub(digits + 5 + widths[1]).clamp(4, 100));
        }
        Grid { digits, widths, screen, carets: screen.is_some() && console.theme() == Theme::Plain }
    }

    fn lines(&self, step: usize, shot: &Shot) -> Vec<Text> {
        let (term, bindings, reason) = match shot {
            Shot::Term { term, bindings, reason } => (term, bindings, reason),
            Shot::Machine(registers) => {
                let heading = REGISTERS.map(|name| Text::new(Role::Heading, name));
                let row = |cells: &[Text; 5]| {
                    columns(
                        &cells
                            .iter()
                            .zip(self.widths)
                            .map(|(cell, width)| (vec![cell.clone()], width))
                            .collect::<Vec<_>>(),
                        2,
                    )
                };
                return [&heading]
                    .into_iter()
                    .filter(|_| step == 0)
                    .chain([registers])
                    .flat_map(row)
                    .collect();
            }
        };
        let body = if self.screen.is_some() {
            stacked(term, bindings, self.widths[0])
        } else {
            vec![one_line(term, bindings)]
        };
        let reasons = wrap(
            &Text::new(Role::Faint, reason.as_deref().unwrap_or("")),
            self.screen.map_or(usize::MAX, |_| self.widths[1]),
        );
        let mut lines = Vec::new();
        for index in 0..body.len().max(reasons.len()) {
            let number = if index == 0 && step > 0 { step.to_string() } else { String::new() };
            let mut line = Text::new(Role::Faint, format!("{number:>width$}", width = self.digits))
                .and(Role::Plain, "  ");
            body.get(index).into_iter().for_each(|text| line.append(text));
            if let Some(reason) = reasons.get(index).filter(|reason| reason.width() > 0) {
                line.pad_to((self.digits + 2 + self.widths[0]).max(line.width()) + 3);
                line.append(reason);
            }
            let under = line.pieces.iter().map(|(role, piece)| {
                if *role == Role::Marked { "^" } else { " " }.repeat(Text::new(*role, piece).width())
            });
            let under = under.collect::<String>().trim_end().to_owned();
            lines.push(line);
            lines.extend((self.carets && !under.is_empty()).then(|| Text::new(Role::Plain, under)));
        }
        lines
    }
}
