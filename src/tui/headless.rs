//! The inspector with no terminal: the screen as it stands after some keys.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::app::{App, Effect};
use super::dialogs::Dialog;
use super::dialogs::picker::{Listing, Picker};
use super::draw::draw;
use super::keys::parse_keys;
use super::launch::{Launch, TuiError};
use super::screenshot;

/// Often enough for `--timeout`.
const TICK: Duration = Duration::from_millis(50);

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum ScreenFormat {
    Text,
    Svg,
}

pub struct Screen {
    pub text: String,
    /// Some statement raised.
    pub raised: bool,
}

/// Each key waits for the step or search before it. Keys after one that quits are ignored.
pub fn screen(launch: Launch, keys: &str, size: (u16, u16), format: ScreenFormat) -> Result<Screen, TuiError> {
    let mut headless = Headless::start(launch, size)?;
    headless.type_keys(keys)?;
    let mut buffer = Buffer::empty(headless.screen);
    let app = headless.app;
    draw(&app, &mut buffer);
    let text = match format {
        ScreenFormat::Text => screenshot::text(&buffer),
        ScreenFormat::Svg => screenshot::svg(&buffer),
    };
    let raised = app.model.raised;
    app.close();
    Ok(Screen { text, raised })
}

pub(super) struct Headless {
    pub app: App,
    pub screen: Rect,
    wakes: Receiver<()>,
}

impl Headless {
    pub fn start(launch: Launch, (width, height): (u16, u16)) -> Result<Headless, TuiError> {
        let (waker, wakes) = channel();
        let app = launch.start(Arc::new(move || waker.send(()).unwrap_or_default()), false)?;
        let mut headless = Headless { app, screen: Rect::new(0, 0, width, height), wakes };
        headless.settle()?;
        headless.app.run.prelude_refusal.take().map_or(Ok(headless), |reason| Err(TuiError::Failed(reason)))
    }

    pub fn type_keys(&mut self, keys: &str) -> Result<(), TuiError> {
        let mut keys = parse_keys(keys).into_iter().peekable();
        while let Some(key) = keys.next() {
            if self.app.effects.iter().any(|effect| matches!(effect, Effect::Quit(_))) {
                break;
            }
            self.app.effects.clear();
            self.app.press(key);
            // The next letter of a jump's query replaces the search for this one.
            let is_in_jump = matches!(self.app.dialog, Some(Dialog::Picker(Picker { listing: Listing::Paths, .. })));
            if !(is_in_jump && keys.peek().is_some_and(|next| next.typed().is_some())) {
                self.settle()?;
            }
        }
        Ok(())
    }

    pub fn settle(&mut self) -> Result<(), TuiError> {
        loop {
            self.app.update();
            // A layout of unfinished work would scroll the panes by as much as happened to be done.
            if !self.app.loader.is_reading() && (!self.app.is_occupied() || self.app.is_settled()) {
                self.app.prepare(self.screen);
            }
            if let Some(Effect::Fail(reason)) = self.app.effects.iter().find(|effect| matches!(effect, Effect::Fail(_)))
            {
                return Err(TuiError::Failed(reason.clone()));
            }
            // A wake-up may stand for events that the last update had no time for.
            if self.wakes.try_iter().count() == 0 {
                if self.app.is_settled() && !self.app.loader.is_reading() {
                    return Ok(());
                }
                let _ = self.wakes.recv_timeout(TICK);
            }
        }
    }
}
