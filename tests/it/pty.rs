//! Runs a program in a pseudo-terminal and reads its screen.

use std::io::{Read, Write};
use std::num::NonZero;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::support::{BINARY, private_dirs, root};

/// Only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(90);

pub struct Pty {
    master: Box<dyn MasterPty + Send>,
    writer: Box<dyn Write + Send>,
    child: Box<dyn Child + Send + Sync>,
    output: Receiver<Vec<u8>>,
    parser: vt100::Parser,
    /// Every byte that the terminal has received.
    pub raw: Vec<u8>,
}

/// A program to start in the repository root, with `$REFSCOPE` naming the binary.
pub fn program(name: &str, arguments: &[&str]) -> CommandBuilder {
    let mut command = CommandBuilder::new(name);
    command.args(arguments);
    command.cwd(root());
    command.env("TERM", "xterm-256color");
    command.env("LC_ALL", "C.UTF-8");
    command.env("REFSCOPE", BINARY);
    command.env_remove("NO_COLOR");
    private_dirs().into_iter().for_each(|(variable, folder)| command.env(variable, folder));
    command
}

fn side(cells: u16) -> NonZero<u16> {
    NonZero::new(cells).unwrap()
}

impl Pty {
    pub fn refscope(arguments: &[&str]) -> Pty {
        Pty::spawn(program(BINARY, arguments))
    }

    pub fn shell(script: &str) -> Pty {
        Pty::spawn(program("sh", &["-c", script]))
    }

    /// The terminal has 100 columns and 30 rows.
    pub fn spawn(command: CommandBuilder) -> Pty {
        let pair = native_pty_system().openpty(PtySize { rows: 30, cols: 100, ..PtySize::default() }).unwrap();
        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, writer) = (pair.master.try_clone_reader().unwrap(), pair.master.take_writer().unwrap());
        let (sender, output) = channel();
        std::thread::spawn(move || {
            let mut buffer = [0; 16384];
            while let Ok(count @ 1..) = reader.read(&mut buffer) {
                let _ = sender.send(buffer[..count].to_vec());
            }
        });
        Pty {
            master: pair.master,
            writer,
            child,
            output,
            parser: vt100::Parser::new(side(30), side(100), 0),
            raw: Vec::new(),
        }
    }

    pub fn send(&mut self, keys: impl AsRef<[u8]>) -> &mut Pty {
        self.writer.write_all(keys.as_ref()).unwrap();
        self.writer.flush().unwrap();
        self
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.parser.screen()
    }

    pub fn text(&self) -> String {
        self.screen().contents()
    }

    /// False once the terminal is closed and all its output is read.
    fn pump(&mut self) -> bool {
        match self.output.recv_timeout(Duration::from_millis(20)) {
            Ok(bytes) => {
                self.parser.process(&bytes);
                self.raw.extend(bytes);
                true
            }
            Err(error) => error == RecvTimeoutError::Timeout,
        }
    }

    #[track_caller]
    pub fn wait_until(&mut self, what: &str, holds: impl Fn(&Pty) -> bool) -> &mut Pty {
        let deadline = Instant::now() + PATIENCE;
        while !holds(self) {
            assert!(self.pump() && Instant::now() < deadline, "never saw {what}:\n{}", self.text());
        }
        self
    }

    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> &mut Pty {
        self.wait_until(text, |pty| pty.text().contains(text))
    }

    /// Waits for the program to end, reads the rest of its output and returns its exit status.
    #[track_caller]
    pub fn finish(&mut self) -> u32 {
        let deadline = Instant::now() + PATIENCE;
        while self.pump() {
            assert!(Instant::now() < deadline, "still running:\n{}", self.text());
        }
        self.child.wait().unwrap().exit_code()
    }

    pub fn resize(&mut self, cols: u16, rows: u16) -> &mut Pty {
        self.master.resize(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        self.parser.screen_mut().set_size(side(rows), side(cols));
        self
    }

    pub fn signal(&mut self, signal: i32) -> &mut Pty {
        // SAFETY: `kill` takes two numbers, and the child has not been waited for, so its id is still its own.
        assert_eq!(unsafe { libc::kill(self.child.process_id().unwrap() as i32, signal) }, 0);
        self
    }

    /// Whether the terminal echoes and edits lines, as a shell expects.
    pub fn is_cooked(&self) -> bool {
        // SAFETY: all zeros is a valid `termios`, and `tcgetattr` only writes to it.
        let mut modes: libc::termios = unsafe { std::mem::zeroed() };
        assert_eq!(unsafe { libc::tcgetattr(self.master.as_raw_fd().unwrap(), &mut modes) }, 0);
        modes.c_lflag & (libc::ECHO | libc::ICANON) == libc::ECHO | libc::ICANON
    }

    /// Whether every mode that the inspector sets has been put back.
    pub fn is_restored(&self) -> bool {
        let screen = self.screen();
        self.is_cooked()
            && !(screen.alternate_screen() || screen.hide_cursor() || screen.bracketed_paste())
            && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
    }
}
