//! Resolves the raw arguments, once, into what to open and what to run.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use clap::ArgMatches;

use super::arguments::{Input, Running};
use super::failure::Failure;
use crate::tui::config::Config;
use crate::workspace::{Command, Goal, InputSource, Options, Prelude, ScriptFile, gallery};

#[derive(Clone)]
pub struct Plan {
    /// None when there is no file, and standard input is a terminal.
    pub source: Option<InputSource>,
    pub options: Options,
    /// The statements and scripts, in the order given.
    pub prelude: Prelude,
    pub config: Config,
}

impl Plan {
    pub fn new(input: Input, matches: &ArgMatches) -> Result<Plan, Failure> {
        let module = input.module.as_deref().map(|name| ScriptFile::module(name, &input.script_arguments));
        let source = match (input.attach, &input.example, &input.file) {
            (Some(attachment), ..) => Some(InputSource::Live(attachment)),
            (_, _, Some(_)) if module.is_some() => {
                return Err("give a FILE or -m, not both; the program's arguments go after --".into());
            }
            _ if module.is_some() => module.map(InputSource::Script),
            (_, Some(_), Some(_)) => return Err("give a FILE or --example, not both".into()),
            (_, Some(name), None) => Some(puzzle(name)?),
            (_, None, Some(file)) => Some(InputSource::named(file, &input.script_arguments)?),
            (_, None, None) => (!std::io::stdin().is_terminal()).then_some(InputSource::Stdin),
        };
        let places = |argument| matches.indices_of(argument).into_iter().flatten();
        let mut commands: Vec<_> = places("statements").zip(input.statements.into_iter().map(Command::Run)).collect();
        for (place, path) in places("scripts").zip(&input.scripts) {
            let script = ScriptFile::read(path, &input.script_arguments)?;
            commands.extend([(place, Command::OpenScript(script)), (place, Command::Advance(Goal::End))]);
        }
        commands.sort_by_key(|&(place, _)| place);
        let mut plan = Plan::for_source(source, &input.running)?;
        plan.prelude.commands = commands.into_iter().map(|(_, command)| command).collect();
        Ok(plan)
    }

    pub fn for_source(source: Option<InputSource>, running: &Running) -> Result<Plan, Failure> {
        let &Running { keep_going, trust, timeout, dialect, encoding, follow_files, .. } = running;
        let config = Config::load(running.config.as_deref())?;
        let python = chosen_python(running.python.clone(), &config);
        let own_packages = running.own_packages.clone();
        let options =
            Options { own_packages, dialect, encoding, follow_files, trust, python, timeout, ..Options::default() };
        Ok(Plan { source, options, prelude: Prelude { commands: Vec::new(), keep_going }, config })
    }

    /// Has the graph hold what these paths pass through, even inside a library.
    pub fn revealing(mut self, paths: &[String]) -> Plan {
        self.options.revealed = paths.to_vec();
        self
    }

    /// Has a script given as FILE run to its end before anything else.
    pub fn run_script_first(&mut self) {
        if let Some(InputSource::Script(_)) = self.source {
            self.prelude.commands.insert(0, Command::Advance(Goal::End));
        }
    }
}

/// With `-m`, `--example` or a pipe there need be no FILE, and what stands in its place is then the first path.
pub fn paths_after_file(input: &mut Input, paths: Vec<String>) -> Vec<String> {
    let is_path_into_pipe = |file: &Path| {
        let starts_at_data = file.to_str().is_some_and(|text| text == "data" || text.starts_with("data["));
        starts_at_data && !file.exists() && !std::io::stdin().is_terminal()
    };
    let first = input.file.take_if(|file| input.module.is_some() || input.example.is_some() || is_path_into_pipe(file));
    first.map(|path| path.to_string_lossy().into_owned()).into_iter().chain(paths).collect()
}

fn puzzle(name: &str) -> Result<InputSource, Failure> {
    let spelling = |name: &str| name.trim_end_matches(".py").replace('_', "-");
    match gallery::puzzles().iter().find(|puzzle| spelling(puzzle.name) == spelling(name)) {
        Some(puzzle) => Ok(InputSource::script(puzzle.name, puzzle.source)),
        None => {
            let names: Vec<_> = gallery::puzzles().iter().map(|puzzle| puzzle.name).collect();
            Err(Failure(format!("there is no example {name:?}; there is {}", names.join(", "))))
        }
    }
}

/// The Python that the command line, the environment or the config names, in that order.
pub fn chosen_python(given: Option<PathBuf>, config: &Config) -> Option<PathBuf> {
    let from_environment = || std::env::var_os("REFSCOPE_PYTHON").filter(|path| !path.is_empty()).map(PathBuf::from);
    given.or_else(from_environment).or_else(|| config.python.clone())
}
