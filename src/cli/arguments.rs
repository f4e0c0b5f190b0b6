//! The command line as clap reads it. Help, the man page and the completions all come from here.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};

use crate::analysis::sizes::Measure;
use crate::export::Format;
use crate::load::{Dialect, TextEncoding};
use crate::tui::ScreenFormat;
use crate::workspace::Attachment;

const EXAMPLES: &str = "\
Examples:
  refscope why app.py DEFAULTS              name the lines that changed DEFAULTS
  refscope                                  pick a puzzle from the gallery
  refscope puzzle.py                        step through a script
  refscope -m shop.orders -- --dry-run      the same for a module, with its arguments
  curl -s $URL | refscope                   page through JSON, with $refs followed
  refscope refs api.json \"data['components']['schemas']['User']\"
  refscope export shop.json --trust -e \"alice.add('fig')\" --format report
  refscope shared copies.py plan backup --check

Exit status: 0; 1 when a statement raised, --check found sharing or diff found a difference; 2 for bad usage or input.";

/// Inspect an object graph, and see how references, copies and mutations propagate
#[derive(Parser)]
#[command(name = "refscope", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
#[command(max_term_width = 120, disable_help_subcommand = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Subcommands>,
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub look: Look,
    /// Load the file again whenever it changes
    #[arg(long, requires = "file")]
    pub watch: bool,
    /// Print the man page or a shell's completions
    #[arg(long, value_name = "WHAT", exclusive = true)]
    pub generate: Option<Generated>,
}

#[derive(Subcommand)]
pub enum Subcommands {
    /// Run a program, and name every line that wrote to an object and where each holder got it
    Why(WhyArguments),
    /// Write a snapshot, a report of the steps, the edited file, plain JSON, a script or a picture
    Export(Export),
    /// Print the value at each path
    Get(Get),
    /// List every path to an object, shortest first
    Refs(Refs),
    /// List the mutable objects that are held twice, or by both of two paths
    Shared(Shared),
    /// Compare two files by value and by sharing
    Diff(Diff),
    /// List the objects that take the most space
    Sizes(SizesArguments),
    /// Run pytest, and name each test that leaves shared state changed
    Leaks(LeaksArguments),
    /// Print the inspector's screen after some keys, with no terminal
    Screen(Screen),
}

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    pub input: Input,
    #[arg(long, value_name = "F", default_value = "snapshot", help = "What to write")]
    pub format: Format,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// Export the state after this step; 0 is the start
    #[arg(long, value_name = "STEP")]
    pub at: Option<usize>,
    /// Export only the object at this path
    #[arg(long, value_name = "PATH")]
    pub root: Option<String>,
}

#[derive(Args)]
pub struct Get {
    #[command(flatten)]
    pub input: Input,
    /// A Python expression over stored state, such as "data['users'][0].name"
    #[arg(value_name = "PATH")]
    pub paths: Vec<String>,
    /// Print path, id, type and repr as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Refs {
    #[command(flatten)]
    pub input: Input,
    /// Any one path to the object
    #[arg(value_name = "PATH")]
    pub paths: Vec<String>,
    /// Print the id and the paths as JSON
    #[arg(long)]
    pub json: bool,
    /// List each slot that holds the object once, instead of every path through those slots
    #[arg(long)]
    pub holders: bool,
    /// Stop after this many
    #[arg(long, value_name = "N", default_value_t = 1000)]
    pub limit: usize,
}

#[derive(Args)]
pub struct Shared {
    #[command(flatten)]
    pub input: Input,
    /// Two paths: list only what both reach
    #[arg(value_name = "PATH")]
    pub paths: Vec<String>,
    /// Exit with status 1 if anything is listed
    #[arg(long)]
    pub check: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Diff {
    /// The earlier and the later file: JSON, YAML, a .py script, or - for standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// Run a module as `python -m` does, in place of either file
    #[arg(short = 'm', long, value_name = "MODULE")]
    pub module: Vec<String>,
    /// Give each program an argument in sys.argv; repeatable. So does each word after `--`
    #[arg(long = "arg", value_name = "ARGUMENT", allow_hyphen_values = true)]
    pub script_arguments: Vec<String>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// Pair the records of a list by this key, rather than by id, uuid, name and the like; repeatable
    #[arg(long = "key", value_name = "NAME")]
    pub keys: Vec<String>,
    /// Accepted for symmetry with `shared`: a difference always gives status 1
    #[arg(long)]
    pub check: bool,
    #[command(flatten)]
    pub running: Running,
}

#[derive(Args)]
pub struct WhyArguments {
    #[command(flatten)]
    pub input: Input,
    /// The object to ask about, such as DEFAULTS, shop.REGISTRY or "in_main.order['tags']"
    #[arg(value_name = "PATH")]
    pub paths: Vec<String>,
    /// Print the writes and the holders as JSON
    #[arg(long)]
    pub json: bool,
    /// If some lines are not known exactly, run the program a second time and watch just what changed
    #[arg(long)]
    pub rerun: bool,
}

#[derive(Args)]
pub struct SizesArguments {
    #[command(flatten)]
    pub input: Input,
    /// List this many
    #[arg(long, value_name = "N", default_value_t = 20)]
    pub limit: usize,
    /// What to count [default: text for a file, memory for a program or a snapshot]
    #[arg(long, value_name = "WHAT")]
    pub measure: Option<Measure>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct LeaksArguments {
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// Also list the changes that are no leaks, with the reason
    #[arg(long)]
    pub ignored: bool,
    /// Write a snapshot with a step for each leaking test
    #[arg(short, long, value_name = "SNAPSHOT", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// Treat an installed package as your own code; repeatable
    #[arg(long, value_name = "PACKAGE")]
    pub own: Vec<String>,
    /// The Python to run pytest in [default: $REFSCOPE_PYTHON, the config file, the active virtual environment, python3]
    #[arg(long, value_name = "PATH", value_hint = ValueHint::CommandName)]
    pub python: Option<PathBuf>,
    /// Read this config file instead of the usual one
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub config: Option<PathBuf>,
    /// Arguments for pytest; options among them go after --
    #[arg(value_name = "PYTEST_ARGS", value_hint = ValueHint::AnyPath)]
    pub pytest_arguments: Vec<String>,
}

#[derive(Args)]
pub struct Screen {
    #[command(flatten)]
    pub input: Input,
    /// Keys as vim writes them, such as "jjl:a.append(1)<Enter>"
    #[arg(long, default_value = "", hide_default_value = true, allow_hyphen_values = true)]
    pub keys: String,
    /// Columns and rows
    #[arg(long, value_name = "WxH", default_value = "120x40", value_parser = size)]
    pub size: (u16, u16),
    #[arg(long, value_name = "F", default_value = "text", help = "What to write")]
    pub format: ScreenFormat,
    #[command(flatten)]
    pub look: Look,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Generated {
    Man,
    Bash,
    Zsh,
    Fish,
    /// The path of the native recorder, for the Python package.
    #[value(hide = true)]
    Recorder,
}

/// What every command on one file takes.
#[derive(Args)]
pub struct Input {
    /// JSON, YAML, a log or a .py script; - or a pipe reads standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    /// Run a module as `python -m` does, instead of a file
    #[arg(short = 'm', long, value_name = "MODULE", conflicts_with = "example")]
    pub module: Option<String>,
    /// Open a puzzle of the gallery instead of a file
    #[arg(long, value_name = "NAME")]
    pub example: Option<String>,
    /// Run a Python statement as a step; repeatable
    #[arg(short = 'e', long = "execute", value_name = "STATEMENT", allow_hyphen_values = true)]
    pub statements: Vec<String>,
    /// Run a script, a step for each top-level statement
    #[arg(long = "script", value_name = "FILE.py", value_hint = ValueHint::FilePath)]
    pub scripts: Vec<PathBuf>,
    /// Give the program an argument in sys.argv; repeatable. So does each word after `--`
    #[arg(long = "arg", value_name = "ARGUMENT", allow_hyphen_values = true)]
    pub script_arguments: Vec<String>,
    #[arg(long, hide = true, value_parser = attachment)]
    pub attach: Option<Attachment>,
    #[command(flatten)]
    pub running: Running,
}

#[derive(Args)]
pub struct Running {
    /// Go on after a statement raises
    #[arg(long)]
    pub keep_going: bool,
    /// Let the file's code run, and the modules that it names be imported
    #[arg(long)]
    pub trust: bool,
    /// The Python to run code in [default: $REFSCOPE_PYTHON, the config file, the active virtual environment, python3]
    #[arg(long, value_name = "PATH", value_hint = ValueHint::CommandName)]
    pub python: Option<PathBuf>,
    /// Treat an installed package as your own code; repeatable
    #[arg(long = "own", value_name = "PACKAGE")]
    pub own_packages: Vec<String>,
    /// Interrupt any step, or the program's exit, that takes longer
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// How references are written in the file
    #[arg(long, default_value = "auto")]
    pub dialect: Dialect,
    /// The file's encoding, such as windows-1251 or shift_jis [default: worked out from the file]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<TextEncoding>,
    /// Follow $refs into other files under the file's folder or the current one
    #[arg(long)]
    pub follow_files: bool,
    /// Read this config file instead of the usual one
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub config: Option<PathBuf>,
}

#[derive(Args)]
pub struct Look {
    /// A bundled theme's name, or a theme file
    #[arg(long, value_name = "NAME|FILE")]
    pub theme: Option<String>,
    /// Draw with ASCII characters only
    #[arg(long)]
    pub ascii: bool,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a number of seconds above 0")
}

fn size(text: &str) -> Result<(u16, u16), &'static str> {
    let side = |text: &str| text.parse().ok().filter(|cells| (1..=2000).contains(cells));
    let parsed = text.split_once('x').and_then(|(columns, rows)| side(columns).zip(side(rows)));
    parsed.ok_or("expected COLUMNSxROWS, such as 120x40, each from 1 to 2000")
}

fn attachment(text: &str) -> Result<Attachment, &'static str> {
    match text.split(',').map(str::parse).collect::<Result<Vec<i32>, _>>().as_deref() {
        Ok(&[socket, out, err, process]) if process > 0 => {
            Ok(Attachment { socket, output: [out, err], process: process as u32 })
        }
        _ => Err("expected SOCKET,OUT,ERR,PID"),
    }
}
