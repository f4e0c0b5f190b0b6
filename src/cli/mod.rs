//! Arguments and subcommands.

mod arguments;
mod batch;
mod diff;
mod echo;
mod export;
mod failure;
mod generate;
mod inspect;
mod leaks;
mod lookup;
mod plan;
mod program_arguments;
mod shared;
mod sizes;
mod why;

use std::process::ExitCode;

use arguments::{Arguments, Subcommands};
use clap::{CommandFactory, FromArgMatches};
use failure::{Ending, Failure, tell};

/// Runs refscope with the arguments of this process.
pub fn run() -> ExitCode {
    match dispatch() {
        Ok(found) => ExitCode::from(u8::from(found)),
        Err(Failure(message)) => {
            tell(&format!("refscope: {message}"));
            ExitCode::from(2)
        }
    }
}

fn dispatch() -> Ending {
    let command = Arguments::command();
    let words = program_arguments::spelled_out(&command, std::env::args_os().collect());
    let all_matches = command.get_matches_from(words);
    let arguments = Arguments::from_arg_matches(&all_matches)?;
    let matches = all_matches.subcommand().map_or(&all_matches, |(_, matches)| matches);
    match (arguments.command, arguments.generate) {
        (None, Some(what)) => generate::run(what),
        (None, None) => inspect::inspect(arguments.input, arguments.look, arguments.watch, matches),
        (Some(Subcommands::Export(export)), _) => export::run(export, matches),
        (Some(Subcommands::Why(why)), _) => why::run(why, matches),
        (Some(Subcommands::Get(get)), _) => lookup::get(get, matches),
        (Some(Subcommands::Refs(refs)), _) => lookup::refs(refs, matches),
        (Some(Subcommands::Shared(shared)), _) => shared::run(shared, matches),
        (Some(Subcommands::Diff(diff)), _) => diff::run(diff, matches),
        (Some(Subcommands::Sizes(sizes)), _) => sizes::run(sizes, matches),
        (Some(Subcommands::Leaks(leaks)), _) => leaks::run(leaks),
        (Some(Subcommands::Screen(screen)), _) => inspect::screen(screen, matches),
    }
}
