//! Drives lessons as a front end that cannot block would.

use super::*;
use crate::render::text::capture::Capture;
use crate::session::{EventSink, Options, Prompt};
use crate::system::System;
use LessonAction::{Back, Pause, Quit, Run};

struct Page {
    capture: Capture,
    place: Option<LessonPlace>,
}

impl EventSink for Page {
    fn emit(&mut self, event: Event) -> io::Result<()> {
        self.capture.emit(event)
    }
}

impl Frontend for Page {
    fn lesson_pace(&self) -> Pace {
        Pace::ByAction
    }

    fn lesson_action(&mut self, place: LessonPlace) -> io::Result<LessonAction> {
        self.place = Some(place);
        Ok(LessonAction::Wait)
    }
}

struct Reader {
    session: Session,
    page: Page,
}

impl Reader {
    fn open(source: Rc<Source>) -> Reader {
        let mut session = Session::new(&Options::default(), System::new(|_| false));
        let mut page = Page { capture: Capture::new(1 << 24), place: None };
        assert!(start(&mut session, source, InputSource::Prompt, &mut page).is_ok());
        Reader { session, page }
    }

    fn of_text(text: &str) -> Reader {
        Reader::open(Source::new(Origin::File("talk.repl".into()), text))
    }

    /// What the last of the actions shows.
    fn choose(&mut self, actions: &[LessonAction]) -> String {
        for action in actions {
            self.page.capture.take_text();
            assert!(act(&mut self.session, *action, &mut self.page).is_ok());
        }
        self.page.capture.take_text()
    }

    fn enter(&mut self, entry: &str) -> String {
        Prompt::default().run(&mut self.session, entry, &mut self.page).unwrap();
        self.page.capture.take_text()
    }
}

#[test]
fn each_action_shows_what_is_new_and_waits_again() {
    let mut reader = Reader::of_text("// One.\n1 + 1\n// Two.\n2 + 2\n// Done.");
    assert_eq!(reader.page.capture.take_text(), "\nOne.\n\nrePL need> 1 + 1\n");
    assert_eq!(reader.choose(&[Back]), "");
    assert_eq!(reader.page.place, Some(LessonPlace::FirstItem));
    assert_eq!(reader.choose(&[Run]), "2\n\nTwo.\n\nrePL need> 2 + 2\n");
    assert_eq!(reader.choose(&[Run]), "4\n\nDone.\n\n");
    assert_eq!(reader.page.place, Some(LessonPlace::End));
    assert_eq!(reader.choose(&[Back]), "\nTwo.\n\nrePL need> 2 + 2\n");
    reader.choose(&[Run, Run]);
    assert!(!is_paused(&reader.session));
}

#[test]
fn going_back_restores_definitions_settings_and_language() {
    let mut reader =
        Reader::of_text("let x = 1\nlet x = 2\n:set elements 2\n:strategy name\n:lang dpl\nlet x = 3\nx");
    reader.choose(&[Run; 6]);
    assert_eq!(reader.enter("x"), "3\n");
    assert_eq!(reader.choose(&[Back; 3]), "rePL need> :strategy name\n");
    assert_eq!(reader.enter("x :: 5 :: 6 :: []"), "2 :: 5 :: ...\n");
    reader.choose(&[Back; 2]);
    assert_eq!(reader.enter("x :: 5 :: 6 :: []"), "1 :: 5 :: 6 :: []\n");
    assert_eq!(reader.choose(&[Run; 6]), "3\n\n");
}

#[test]
fn going_back_leaves_each_thunk_as_it_was() {
    let mut reader =
        Reader::of_text("let r = [A:1 + 1, B:2 + 2, C:(append \"a\" \"b\")]\nr.A\n:text r.C\nr.B\n0");
    reader.choose(&[Run; 4]);
    assert!(reader.enter(":peek r").starts_with("[A:2, B:4, C:97"));
    reader.choose(&[Back]);
    assert!(reader.enter(":peek r").starts_with("[A:2, B:_, C:97"));
    reader.choose(&[Back]);
    assert_eq!(reader.enter(":peek r"), "[A:2, B:_, C:_]\n");
    reader.choose(&[Back]);
    assert_eq!(reader.enter(":peek r"), "_\n");
}

#[test]
fn a_built_in_lesson_gives_the_settings_back_even_after_a_pause() {
    let tour = find(&*System::new(|_| false), "tour", "tour".as_ref()).ok().unwrap();
    let mut reader = Reader::open(tour);
    reader.choose(&[Run, Pause]);
    assert_eq!(reader.session.top.sugar(), Sugar::On);
    reader.choose(&[Quit]);
    assert_eq!(reader.session.top.sugar(), Sugar::Off);
}

#[test]
fn every_item_of_the_lessons_on_laziness_shows_the_same_a_second_time() {
    for name in ["tour", "infinite-lists"] {
        let mut reader = Reader::open(find(&*System::new(|_| false), name, name.as_ref()).ok().unwrap());
        while reader.page.place != Some(LessonPlace::End) {
            let first = reader.choose(&[Run]);
            assert_eq!(reader.choose(&[Back, Run]), first);
        }
    }
}
