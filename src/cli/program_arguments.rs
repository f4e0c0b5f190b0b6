//! Tells the arguments of the user's program, which follow `--`, from refscope's own.
//!
//! clap would take them for FILE and PATH, and that stays their meaning until the command has its own.

use std::ffi::OsString;
use std::path::Path;

use clap::ArgMatches;

/// The command line with each of the program's arguments written as `--arg=ARGUMENT`.
pub fn spelled_out(command: &clap::Command, words: Vec<OsString>) -> Vec<OsString> {
    let mut separators = (1..words.len()).filter(|&index| words[index] == "--").peekable();
    let Some(&first) = separators.peek() else { return words };
    let Some(end) = separators.find(|&index| is_complete(command, &words[..index], &words[index + 1..])) else {
        return words;
    };
    let as_option = |word: &OsString| OsString::from_iter(["--arg=".as_ref(), word.as_os_str()]);
    let options = words[end + 1..].iter().map(as_option);
    words[..first].iter().cloned().chain(options).chain(words[first..end].iter().cloned()).collect()
}

/// Whether the words `before` a `--` name a program, and every PATH that the command needs.
fn is_complete(command: &clap::Command, before: &[OsString], after: &[OsString]) -> bool {
    let Ok(all_matches) = command.clone().try_get_matches_from(before) else { return false };
    let (name, matches) = all_matches.subcommand().unwrap_or(("", &all_matches));
    let command = command.find_subcommand(name).unwrap_or(command);
    if command.get_arguments().all(|argument| argument.get_id() != "script_arguments") {
        return false;
    }
    let positionals: Vec<&Path> =
        command.get_positionals().flat_map(|argument| given(matches, argument.get_id().as_str())).collect();
    let in_place_of_files = given(matches, "module").len() + given(matches, "example").len();
    let files = if name == "diff" { 2 } else { 1 };
    let Some(paths) = (positionals.len() + in_place_of_files).checked_sub(files) else { return false };
    let is_script = |file: &&Path| file.extension().is_some_and(|extension| extension == "py");
    let runs_program =
        in_place_of_files > 0 || !given(matches, "scripts").is_empty() || positionals.iter().take(files).any(is_script);
    let has_its_paths = match name {
        "get" | "refs" | "why" => paths > 0,
        // It takes no path or two, so two words that could be paths are its own.
        "shared" => paths == 2 || (paths == 0 && (after.len() != 2 || after.iter().any(is_option))),
        _ => true,
    };
    runs_program && has_its_paths
}

fn given<'m>(matches: &'m ArgMatches, id: &str) -> Vec<&'m Path> {
    matches.try_get_raw(id).ok().flatten().into_iter().flatten().map(Path::new).collect()
}

fn is_option(word: &OsString) -> bool {
    word.as_encoded_bytes().starts_with(b"-")
}
