//! A front end that writes a lesson as one page, while it plays.

use super::markup::escape;
use super::{HtmlRenderer, STYLE, narration};
use crate::session::{Event, EventSink, Frontend, View};
use std::io::{self, Write};

/// The browser itself is told to run nothing and to fetch nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

pub struct Handout<W: Write> {
    page: W,
    renderer: HtmlRenderer,
    /// The title if the lesson has none of its own. It is taken when the head is written.
    name: Option<String>,
}

impl<W: Write> Handout<W> {
    pub fn new(name: &str, page: W) -> Handout<W> {
        Handout { page, renderer: HtmlRenderer::default(), name: Some(name.to_owned()) }
    }

    /// Ends the page, also after a lesson that failed.
    pub fn finish(mut self) -> io::Result<()> {
        if let Some(name) = self.name.take() {
            self.write_head(&name)?;
        }
        self.renderer.close();
        write!(self.page, "{}</main>\n</body>\n</html>\n", self.renderer.take())?;
        self.page.flush()
    }

    fn write_head(&mut self, title: &str) -> io::Result<()> {
        let heading = narration::prose(title);
        let title = escape(title);
        write!(
            self.page,
            r#"<!DOCTYPE html>
<html>
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
{STYLE}</style>
</head>
<body>
<main class="lesson">
<h1>{heading}</h1>
"#
        )
    }
}

impl<W: Write> EventSink for Handout<W> {
    fn emit(&mut self, mut event: Event) -> io::Result<()> {
        if let Some(name) = self.name.take() {
            match event {
                Event::View(View::Narration([title, rest @ ..])) if narration::is_title(title) => {
                    self.write_head(title)?;
                    event = Event::View(View::Narration(rest));
                }
                _ => self.write_head(&name)?,
            }
        }
        self.renderer.render(event)?;
        self.page.write_all(self.renderer.take().as_bytes())
    }
}

impl<W: Write> Frontend for Handout<W> {}
