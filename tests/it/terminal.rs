//! The real binary in a pseudo-terminal: keys, pipes, signals, and what it leaves behind.

use crate::pty::{Pty, program};
use crate::support::{BINARY, Run, Scratch, command, refscope};

const SAMPLE: &str = r#"{"first": 1, "nested": {"needle": "found"}, "empty": {}}"#;

/// Recovery goes by a file's content, so a test that leaves unsaved steps behind needs a state folder of its own.
fn in_scratch(scratch: &Scratch, arguments: &[&str]) -> Pty {
    let mut command = program(BINARY, arguments);
    command.env("XDG_STATE_HOME", scratch.path("state"));
    Pty::spawn(command)
}

#[track_caller]
fn quit(pty: &mut Pty) {
    assert_eq!(pty.send("q").finish(), 0);
    assert!(pty.is_restored());
}

#[test]
fn invoke_undo_save_reopen_and_invoke_again() {
    let scratch = Scratch::new();
    let saved = scratch.path("saved.json");
    let mut pty = in_scratch(&scratch, &["examples/shop.json"]);
    pty.wait_for("'Alice'").send("\r").wait_for("Run this file's code?").send("y").wait_for("add(item)");
    pty.send("add\r'fig'\r").wait_for("seen through alice.items, bob.items").wait_for("['pear', 'fig']");
    pty.send(":bob.add('plum')\r").wait_for("step 2 of 2").send("u").wait_for("Undid step 2");
    pty.send(format!("\x13{saved}\r")).wait_for("Saved");
    quit(&mut pty);
    let mut pty = in_scratch(&scratch, &[&saved, "--trust"]);
    pty.wait_for("step 1 of 2").send(":bob.add('kiwi'); alice.items\r").wait_for("['pear', 'fig', 'kiwi']");
    assert_eq!(pty.send("q").wait_for("unsaved steps?").send("y").finish(), 0);
}

#[test]
fn keys_and_search_work_on_a_slow_pipe() {
    let mut pty = Pty::shell(&format!(r#"(printf ' '; sleep 1; echo '{SAMPLE}') | "$REFSCOPE""#));
    pty.wait_for("standard input").send("/needle\r").wait_for("data['nested']['needle']");
    quit(&mut pty);
}

#[test]
fn keys_work_after_the_producer_resets_the_terminal() {
    let scratch = Scratch::new();
    let go = scratch.path("go");
    let producer = format!("while [ ! -e {go} ]; do sleep 0.1; done; stty sane < /dev/tty; echo '{SAMPLE}'");
    let mut pty = Pty::shell(&format!(r#"({producer}) | "$REFSCOPE""#));
    pty.wait_for("Loading");
    scratch.file("go", "");
    pty.wait_for("'first'").wait_until("raw mode", |pty| !pty.is_cooked()).send("j").wait_for("data['first']");
    quit(&mut pty);
}

#[test]
fn a_producer_that_never_ends_can_be_left() {
    let mut pty = Pty::shell(r#"(while printf ' '; do sleep 0.1; done) | "$REFSCOPE""#);
    quit(pty.wait_for("Loading"));
}

#[test]
fn the_start_of_a_large_input_can_be_browsed_while_the_rest_loads() {
    let scratch = Scratch::new();
    let (start, go) = (scratch.file("start", format!("[{}", "\"early\", ".repeat(60_000))), scratch.path("go"));
    let mut pty =
        Pty::shell(&format!(r#"(cat {start}; while [ ! -e {go} ]; do sleep 0.1; done; echo '"late"]') | "$REFSCOPE""#));
    pty.wait_for("'early'").send("jjj").wait_for("data[2]").wait_for("Loading");
    scratch.file("go", "");
    pty.wait_for("60001 items").wait_for("data[2]").send("G").wait_for("data[60000]");
    quit(&mut pty);
}

#[test]
fn with_no_terminal_it_points_to_export() {
    use std::os::unix::process::CommandExt;
    let mut detached = std::process::Command::new(BINARY);
    // SAFETY: `setsid` is async-signal-safe.
    unsafe { detached.pre_exec(|| if libc::setsid() < 0 { Err(std::io::Error::last_os_error()) } else { Ok(()) }) };
    let run = Run::of(assert_cmd::Command::from(detached).arg("-").write_stdin(SAMPLE));
    assert_eq!((run.status, run.stderr.contains("refscope export")), (2, true), "{}", run.stderr);
}

#[test]
fn bad_input_is_reported_on_a_restored_terminal() {
    let scratch = Scratch::new();
    for (name, content) in [("bad.json", "{\n  ]"), ("bad.py", "x = 1\ndef (")] {
        let mut pty = Pty::refscope(&[&scratch.file(name, content)]);
        assert_eq!(pty.finish(), 2);
        assert!(pty.is_restored() && pty.text().contains("line 2"), "{}", pty.text());
    }
}

#[test]
fn odd_keys_tiny_sizes_and_huge_strings_do_no_harm() {
    let scratch = Scratch::new();
    let file = scratch.file("odd.json", format!(r#"{{"empty": {{}}, "huge": "{}end"}}"#, "x".repeat(5_000_000)));
    let mut pty = Pty::refscope(&[&file]);
    pty.wait_for("'huge'")
        .send(b"\x1b[99;99~\x1b[24~\x1bOS\x1b[1;7A\xff\xfe\x00")
        .send("gjle l")
        .wait_for("data['empty']");
    pty.resize(1, 1).wait_until("a redraw", |pty| pty.raw.windows(4).filter(|bytes| bytes == b"\x1b[2J").count() > 1);
    pty.send("j").resize(90, 20).wait_for("data['huge']").send("vG").wait_for("xend").send("q").wait_for("Objects");
    quit(&mut pty);
}

#[test]
fn escape_sequences_in_data_never_reach_the_terminal() {
    let scratch = Scratch::new();
    let file = scratch.file("\x1b]0;name\x07.json", r#"{"\u001b]0;key\u0007": "\u001b]0;value\u0007\u009b31m\u202e"}"#);
    let mut pty = in_scratch(&scratch, &[&file]);
    pty.wait_for("value")
        .send("jv")
        .wait_for("Esc close")
        .send("q:print(*data.values())\r")
        .wait_for("step 1 of 1")
        .send("Qy")
        .finish();
    let raw = String::from_utf8_lossy(&pty.raw);
    assert!(!raw.contains("\x1b]") && !raw.contains(['\x07', '\u{9b}', '\u{202e}']));
    assert!(pty.text().contains(r"\x1b]0;value"));
}

#[test]
fn wide_characters_leave_the_border_in_its_column() {
    let scratch = Scratch::new();
    let mut pty =
        Pty::refscope(&[&scratch.file("wide.json", r#"{"日本語": "😀 東京", "e\u0301": "a\u0308", "z": 1}"#)]);
    pty.wait_for("? help").wait_for("東京");
    assert!((2..28).all(|row| pty.screen().cell(row, 55).unwrap().contents() == "│"), "{}", pty.text());
}

#[test]
fn signals_leave_the_terminal_usable() {
    for signal in [libc::SIGTERM, libc::SIGHUP] {
        let mut pty = Pty::refscope(&["examples/shop.json"]);
        assert_ne!(pty.wait_for("'Alice'").signal(signal).finish(), 0);
        assert!(pty.is_restored());
    }
}

#[test]
fn ctrl_z_gives_the_terminal_to_the_shell_and_fg_takes_it_back() {
    let mut pty = Pty::shell(r#"set -m; "$REFSCOPE" examples/shop.json; echo stopped; read line; fg"#);
    pty.wait_for("'Alice'").send("\x1a").wait_for("stopped");
    assert!(pty.is_restored());
    pty.send("\n").wait_for("'Alice'").send("j").wait_for("alice.owner");
    quit(&mut pty);
}

#[test]
fn ctrl_c_interrupts_an_endless_loop() {
    let scratch = Scratch::new();
    let mut pty = in_scratch(&scratch, &[&scratch.file("list.json", "[]")]);
    pty.wait_for("data").send(":1\r").wait_for("step 1 of 1").send(":while True: pass\r").wait_for("Running 1 s");
    pty.send("\x03").wait_for("KeyboardInterrupt").send(":6 * 7\r").wait_for("→ 42");
}

#[test]
fn unsaved_steps_are_offered_after_a_crash() {
    let scratch = Scratch::new();
    let file = scratch.file("crash.json", SAMPLE);
    in_scratch(&scratch, &[&file])
        .wait_for("'first'")
        .send("j=777\r")
        .wait_for("step 1 of 1")
        .signal(libc::SIGKILL)
        .finish();
    let mut pty = in_scratch(&scratch, &[&file]);
    pty.wait_for("Recover unsaved steps?").send("y").wait_for("777  was 1").send("qy").finish();
    quit(in_scratch(&scratch, &[&file]).wait_for("'first'"));
}

#[test]
fn the_selection_is_printed_when_output_is_captured() {
    let mut pty = Pty::shell(r#"x=$("$REFSCOPE" examples/shop.json); echo "got $x.""#);
    pty.wait_for("'Alice'").send("jq").wait_for("got Alice.");
}

#[test]
fn paste_mouse_and_clipboard_go_through_the_terminal() {
    let scratch = Scratch::new();
    let mut pty = in_scratch(&scratch, &[&scratch.file("sample.json", SAMPLE)]);
    pty.wait_for("'first'")
        .send("\x1b[<0;20;6M\x1b[<0;20;6m")
        .wait_for("data['nested']['needle']")
        .send("yy")
        .wait_for("Copied");
    assert!(String::from_utf8_lossy(&pty.raw).contains("\x1b]52;c;Zm91bmQ="));
    pty.send(format!("\x1b[200~a = '{}'\nprint(len(a))\x1b[201~\r", "q".repeat(5000))).wait_for("5000");
}

#[test]
fn screen_gives_the_statuses_of_the_other_commands() {
    let shop = |more: &[&str]| refscope(&[&["screen", "examples/shop.json"], more].concat());
    assert!(shop(&["--trust", "--keys", ":alice.add('fig')<Enter>"]).ok().contains("seen through 2 paths"));
    let raised = shop(&["--trust", "--keys", ":1/0<Enter>"]);
    assert_eq!((raised.status, raised.stdout.contains("ZeroDivisionError")), (1, true));
    let refused = shop(&["-e", "alice.add('fig')"]);
    assert_eq!((refused.status, refused.stderr.contains("--trust")), (2, true));
}

#[test]
fn the_config_rebinds_keys_and_a_mistake_names_its_line() {
    let scratch = Scratch::new();
    let screen = |config: &str| {
        let config = scratch.file("config.toml", config);
        Run::of(command().args(["screen", "examples/shop.json", "--keys", "<C-n>", "--config", &config]))
    };
    assert!(screen("[keys]\n'<C-n>' = 'down'").ok().contains(" alice.owner "));
    let mistaken = screen("[keys]\n\nx = 'dwon'");
    assert_eq!((mistaken.status, mistaken.stderr.contains("line 3: no action is named")), (2, true));
}

#[test]
fn exact_colours_are_sent_only_where_they_are_promised() {
    for (promise, is_exact) in [("truecolor", true), ("", false)] {
        let mut command = program(BINARY, &["examples/shop.json", "--theme", "dark"]);
        command.env("COLORTERM", promise);
        command.env_remove("NO_COLOR");
        let mut pty = Pty::spawn(command);
        let background = pty.wait_for("'Alice'").screen().cell(3, 2).unwrap().bgcolor();
        assert_ne!(background, vt100::Color::Default);
        assert_eq!(matches!(background, vt100::Color::Rgb(..)), is_exact);
        quit(&mut pty);
    }
}
