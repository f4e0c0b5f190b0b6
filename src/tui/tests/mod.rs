//! Tests of this folder. Most are of the whole inspector, driven by keys and drawn on ratatui's test backend.

mod acting;
mod browsing;
mod config;
mod documents;
mod history;
mod learners;
mod palette;
mod screens;
mod sizes;
mod small_screens;
mod text;
mod theme;

use std::sync::Arc;

use ratatui::Terminal;
use ratatui::backend::TestBackend;

use super::draw::draw;
use super::headless::Headless;
use super::launch::Launch;
use super::screenshot;
use crate::workspace::{InputSource, Options};

const SHOP: &str = include_str!("../../../examples/shop.json");

fn json(text: &str) -> InputSource {
    InputSource::Bytes { name: "test.json".into(), bytes: Arc::new(text.into()) }
}

/// With an empty config, whatever the user's own says.
fn launch(source: InputSource, trust: bool) -> Launch {
    let options = Options { trust, interactive: true, ..Options::default() };
    Launch { source: Some(source), options, ..Launch::default() }
}

fn open(source: InputSource) -> Headless {
    Headless::start(launch(source, true), (100, 30)).unwrap()
}

fn script(text: &str) -> Headless {
    open(InputSource::script("test", text))
}

impl Headless {
    fn keys(&mut self, keys: &str) -> &mut Headless {
        self.type_keys(keys).unwrap();
        self
    }

    fn text(&self) -> String {
        let mut terminal = Terminal::new(TestBackend::new(self.screen.width, self.screen.height)).unwrap();
        screenshot::text(terminal.draw(|frame| _ = draw(&self.app, frame.buffer_mut())).unwrap().buffer)
    }

    #[track_caller]
    fn shows(&mut self, expected: &str) -> &mut Headless {
        assert!(self.text().contains(expected), "no {expected:?} in\n{}", self.text());
        self
    }

    #[track_caller]
    fn lacks(&mut self, unwanted: &str) -> &mut Headless {
        assert!(!self.text().contains(unwanted), "{unwanted:?} in\n{}", self.text());
        self
    }

    #[track_caller]
    fn is_at(&mut self, path: &str) -> &mut Headless {
        assert_eq!(self.app.selection_text(), path, "\n{}", self.text());
        self
    }

    #[track_caller]
    fn ran(&mut self, source: &str) -> &mut Headless {
        let step = self.app.workspace().current_step().map(|step| (&*step.source, step.error.clone()));
        assert_eq!(step, Some((source, None)), "\n{}", self.text());
        self
    }
}
