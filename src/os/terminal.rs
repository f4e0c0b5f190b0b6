//! The terminal as a device: its modes, its size, and the signals that come with it.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::fd::{AsFd, AsRawFd};
use std::sync::{Mutex, MutexGuard, PoisonError};

use libc::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH};
use signal_hook::iterator::Signals;

/// The alternate screen, bracketed paste, and mouse clicks and wheel in the SGR encoding.
const ENTER: &[u8] = b"\x1b[?1049h\x1b[?2004h\x1b[?1000h\x1b[?1006h";
/// The reverse of that, with plain text and a visible cursor.
pub(super) const LEAVE: &[u8] = b"\x1b[?1006l\x1b[?1000l\x1b[?2004l\x1b[0m\x1b[?1049l\x1b[?25h";

/// A panic or a signal may come on any thread, and must find the terminal to put it back.
static TAKEN: Mutex<Option<Taken>> = Mutex::new(None);

struct Taken {
    device: File,
    original: libc::termios,
}

#[derive(Clone, Copy, Debug)]
pub enum Signal {
    /// The size has changed, or the screen has been used by another program.
    Redraw,
    Suspend,
    Interrupt,
}

/// The user's terminal, whatever standard input and output are. Dropping it puts it back as it was.
pub struct Terminal {
    device: File,
}

fn taken() -> MutexGuard<'static, Option<Taken>> {
    TAKEN.lock().unwrap_or_else(PoisonError::into_inner)
}

fn modes(device: &File) -> io::Result<libc::termios> {
    // SAFETY: all zeros is a valid `termios`, and `tcgetattr` only writes to it.
    unsafe {
        let mut modes = std::mem::zeroed();
        if libc::tcgetattr(device.as_raw_fd(), &mut modes) == 0 { Ok(modes) } else { Err(io::Error::last_os_error()) }
    }
}

fn set_modes(device: &File, modes: &libc::termios) -> io::Result<()> {
    // SAFETY: `tcsetattr` only reads the struct.
    let status = unsafe { libc::tcsetattr(device.as_raw_fd(), libc::TCSANOW, modes) };
    if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

fn raw(mut modes: libc::termios) -> libc::termios {
    // SAFETY: `cfmakeraw` only changes flags of the struct.
    unsafe { libc::cfmakeraw(&mut modes) };
    modes
}

/// Puts the terminal back. The lock that is returned keeps other threads from taking it again.
fn restore() -> MutexGuard<'static, Option<Taken>> {
    let mut taken = taken();
    if let Some(Taken { mut device, original }) = taken.take() {
        let _ = device.write_all(LEAVE);
        let _ = set_modes(&device, &original);
    }
    taken
}

impl Terminal {
    /// Changes nothing yet. None when the process has no terminal.
    pub fn find() -> Option<Terminal> {
        let device = match io::stdin().is_terminal() && io::stdout().is_terminal() {
            true => io::stdout().as_fd().try_clone_to_owned().map(File::from),
            false => File::options().read(true).write(true).open("/dev/tty"),
        };
        device.ok().map(|device| Terminal { device })
    }

    /// Takes the terminal over. From now on a panic or a fatal signal puts it back, and then ends the process.
    pub fn take_over(&self, tell: impl Fn(Signal) + Send + 'static) -> io::Result<()> {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            let _held = restore();
            report(panic);
            std::process::exit(101);
        }));
        let mut signals = Signals::new([SIGWINCH, SIGCONT, SIGTSTP, SIGINT, SIGTERM, SIGHUP, SIGQUIT])?;
        std::thread::spawn(move || {
            for signal in &mut signals {
                match signal {
                    SIGWINCH | SIGCONT => tell(Signal::Redraw),
                    SIGTSTP => tell(Signal::Suspend),
                    SIGINT => tell(Signal::Interrupt),
                    _ => {
                        let _held = restore();
                        let _ = signal_hook::low_level::emulate_default_handler(signal);
                    }
                }
            }
        });
        self.enter()
    }

    fn enter(&self) -> io::Result<()> {
        let mut taken = taken();
        let original = modes(&self.device)?;
        let Taken { device, .. } = taken.insert(Taken { device: self.device.try_clone()?, original });
        set_modes(device, &raw(original))?;
        device.write_all(ENTER)
    }

    /// Undoes what another program has done to the modes, as node does when it exits. True if there was any.
    pub fn reclaim(&self) -> bool {
        let Some(Taken { device, original }) = &*taken() else { return false };
        let wanted = raw(*original);
        let differs = |now: libc::termios| (now.c_lflag, now.c_iflag) != (wanted.c_lflag, wanted.c_iflag);
        modes(device).is_ok_and(differs) && set_modes(device, &wanted).is_ok()
    }

    /// Does what Ctrl-Z does in a shell, and returns once the job is continued. Call it on the main thread, which is
    /// the one that a signal to the process stops at once.
    pub fn suspend(&self) -> io::Result<()> {
        drop(restore());
        // SAFETY: all zeros is the default action, and the handler that was there is put back unchanged.
        unsafe {
            let (default, mut ours): (libc::sigaction, libc::sigaction) = std::mem::zeroed();
            libc::sigaction(SIGTSTP, &default, &mut ours);
            libc::kill(0, SIGTSTP);
            libc::sigaction(SIGTSTP, &ours, std::ptr::null_mut());
        }
        self.enter()
    }

    /// Columns and rows.
    pub fn size(&self) -> (u16, u16) {
        let mut size = libc::winsize { ws_row: 0, ws_col: 0, ws_xpixel: 0, ws_ypixel: 0 };
        // SAFETY: this request writes one `winsize`.
        unsafe { libc::ioctl(self.device.as_raw_fd(), libc::TIOCGWINSZ, &mut size) };
        if size.ws_col == 0 || size.ws_row == 0 { (80, 24) } else { (size.ws_col, size.ws_row) }
    }

    /// Writes nothing once the terminal has been put back.
    pub fn write(&self, bytes: &[u8]) -> io::Result<()> {
        taken().as_mut().map_or(Ok(()), |taken| taken.device.write_all(bytes))
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        drop(restore());
    }
}
