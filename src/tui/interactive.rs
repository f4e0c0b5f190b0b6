//! The inspector in a terminal: one loop that receives, updates and draws.

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use crossterm::clipboard::CopyToClipboard;
use crossterm::event::{self, Event, KeyEventKind, MouseButton, MouseEventKind};
use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::app::{App, Effect};
use super::dialogs::Dialog;
use super::draw::draw;
use super::launch::{Launch, TuiError};
use super::palette;
use crate::os::terminal::{Signal, Terminal};
use crate::workspace::{InputSource, ProgramEnd};

/// How often progress is redrawn, and otherwise how often the terminal's modes and a watched file are looked at.
const BUSY_TICK: Duration = Duration::from_millis(50);
const IDLE_TICK: Duration = Duration::from_millis(200);
/// A flood of input lets a frame be drawn this often.
const FRAME: Duration = Duration::from_millis(16);
/// A source that opens within this time is in the very first frame.
const FIRST_FRAME: Duration = Duration::from_millis(30);

enum Message {
    Input(io::Result<Event>),
    Signal(Signal),
    /// Another thread has news for the app.
    Wake,
}

/// Runs until the user quits. Returns the text that they asked to have printed.
pub fn inspect(launch: Launch) -> Result<Option<String>, TuiError> {
    let terminal = Terminal::find().ok_or(TuiError::NoTerminal)?;
    crate::os::memory::grow_large_blocks_in_place();
    let (sender, messages) = channel();
    let [wakes, signals, keys] = [sender.clone(), sender.clone(), sender];
    let prints_on_quit = !io::stdout().is_terminal() && !matches!(launch.source, Some(InputSource::Live(_)));
    let mut app = launch.start(Arc::new(move || drop(wakes.send(Message::Wake))), prints_on_quit)?;
    terminal.take_over(move |signal| drop(signals.send(Message::Signal(signal))))?;
    std::thread::spawn(move || {
        loop {
            let event = event::read();
            if event.is_err() | keys.send(Message::Input(event)).is_err() {
                return;
            }
        }
    });
    let printed =
        EventLoop { terminal, messages, has_exact_colours: palette::has_exact_colours(), shown: None }.run(&mut app)?;
    if let Some(end) = app.close() {
        print_program_end(&end, prints_on_quit);
    }
    Ok(printed)
}

/// Captured standard output is for the selection alone, so then the program's last words go to standard error.
fn print_program_end(end: &ProgramEnd, is_output_captured: bool) {
    let mut errors = io::stderr();
    let out: &mut dyn Write = if is_output_captured { &mut io::stderr() } else { &mut io::stdout() };
    let _ = out.write_all(end.printed.stdout.as_bytes()).and_then(|()| out.flush());
    let _ = errors.write_all(end.printed.stderr.as_bytes());
    if let Some(interruption) = &end.interruption {
        let _ = writeln!(errors, "refscope: {interruption}");
    }
}

struct EventLoop {
    terminal: Terminal,
    messages: Receiver<Message>,
    has_exact_colours: bool,
    /// What the terminal shows, and its cursor; None when that is not known.
    shown: Option<(Buffer, Option<Position>)>,
}

impl EventLoop {
    fn run(mut self, app: &mut App) -> Result<Option<String>, TuiError> {
        let mut patience = if app.is_settled() { Duration::ZERO } else { FIRST_FRAME };
        app.prepare(self.screen());
        loop {
            let mut next = self.messages.recv_timeout(patience).ok();
            let began = Instant::now();
            if self.terminal.reclaim() {
                self.shown = None;
            }
            loop {
                let was_input = matches!(next, Some(Message::Input(_)));
                if let Some(message) = next {
                    self.receive(app, message)?;
                }
                app.update();
                for effect in std::mem::take(&mut app.effects) {
                    match effect {
                        Effect::Quit(printed) => return Ok(printed),
                        Effect::Fail(reason) => return Err(TuiError::Failed(reason)),
                        Effect::Copy(text) => self.copy(&text)?,
                        Effect::Suspend => self.suspend()?,
                    }
                }
                next = if began.elapsed() < FRAME { self.messages.try_recv().ok() } else { None };
                match next {
                    None => break,
                    // The next key may act on a pane that this one has changed, unless both are typed at a prompt.
                    Some(_) if was_input && !matches!(app.dialog, Some(Dialog::Prompt(_))) => {
                        app.prepare(self.screen())
                    }
                    Some(_) => {}
                }
            }
            self.draw(app)?;
            patience = if app.is_settled() && app.keyboard.held.is_empty() { IDLE_TICK } else { BUSY_TICK };
        }
    }

    fn screen(&self) -> Rect {
        let (width, height) = self.terminal.size();
        Rect::new(0, 0, width, height)
    }

    fn receive(&mut self, app: &mut App, message: Message) -> io::Result<()> {
        match message {
            Message::Input(event) => match event? {
                Event::Key(key) if key.kind != KeyEventKind::Release => app.press(key.into()),
                Event::Paste(text) => app.paste(&text),
                Event::Mouse(mouse) => {
                    let at = Position::new(mouse.column, mouse.row);
                    match mouse.kind {
                        MouseEventKind::Down(MouseButton::Left) => app.click(at),
                        MouseEventKind::ScrollDown => app.wheel(at, true),
                        MouseEventKind::ScrollUp => app.wheel(at, false),
                        _ => {}
                    }
                }
                _ => {}
            },
            Message::Signal(Signal::Redraw) => self.shown = None,
            Message::Signal(Signal::Suspend) => self.suspend()?,
            Message::Signal(Signal::Interrupt) => app.interrupt(),
            Message::Wake => {}
        }
        Ok(())
    }

    fn suspend(&mut self) -> io::Result<()> {
        self.shown = None;
        self.terminal.suspend()
    }

    fn copy(&self, text: &str) -> io::Result<()> {
        let mut bytes = Vec::new();
        crossterm::queue!(bytes, CopyToClipboard::to_clipboard_from(text))?;
        self.terminal.write(&bytes)
    }

    /// Sends what differs from the last frame, in one write.
    fn draw(&mut self, app: &mut App) -> io::Result<()> {
        let screen = self.screen();
        app.prepare(screen);
        let mut buffer = Buffer::empty(screen);
        let mut bytes = Vec::new();
        let cursor = draw(app, &mut buffer);
        if !self.has_exact_colours {
            palette::approximate(&mut buffer);
        }
        let mut backend = CrosstermBackend::new(&mut bytes);
        let last = self.shown.take().filter(|(last, _)| last.area == screen);
        if last.as_ref().is_none_or(|last| (&last.0, last.1) != (&buffer, cursor)) {
            backend.hide_cursor()?;
            if last.is_none() {
                backend.clear()?;
            }
            backend.draw(last.map_or_else(|| Buffer::empty(screen), |last| last.0).diff(&buffer).into_iter())?;
            if let Some(cursor) = cursor {
                backend.set_cursor_position(cursor)?;
                backend.show_cursor()?;
            }
        }
        self.shown = Some((buffer, cursor));
        self.terminal.write(&bytes)
    }
}
