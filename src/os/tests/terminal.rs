//! The terminal is put back on every way out.

use std::io::Read;

use portable_pty::{CommandBuilder, PtySize, native_pty_system};

use crate::os::terminal::{LEAVE, Terminal};

/// Runs itself again in a pseudo-terminal, and panics there.
#[test]
fn a_panic_on_any_thread_puts_the_terminal_back() {
    if std::env::var_os("REFSCOPE_TEST_PANICS").is_some() {
        let terminal = Terminal::find().unwrap();
        terminal.take_over(drop).unwrap();
        let _ = std::thread::spawn(|| panic!("on purpose")).join();
        return;
    }
    let pair = native_pty_system().openpty(PtySize::default()).unwrap();
    let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
    command.args(["--nocapture", "a_panic_on_any_thread_puts_the_terminal_back"]);
    command.env("REFSCOPE_TEST_PANICS", "1");
    let mut child = pair.slave.spawn_command(command).unwrap();
    drop(pair.slave);
    let mut output = String::new();
    let _ = pair.master.try_clone_reader().unwrap().read_to_string(&mut output);
    assert_eq!(child.wait().unwrap().exit_code(), 101);
    let (_, after_leaving) = output.split_once(std::str::from_utf8(LEAVE).unwrap()).unwrap();
    // Only a terminal in its ordinary modes turns the line feed into two characters.
    assert!(after_leaving.contains("on purpose\r\n"), "{output:?}");
}
