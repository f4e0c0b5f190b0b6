//! `refscope --generate`: the man page and shell completions.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use super::arguments::{Arguments, Generated};
use super::failure::{Ending, print};

pub fn run(what: Generated) -> Ending {
    let shell = match what {
        Generated::Man => return print(write_man_page).map(|()| false),
        Generated::Recorder => {
            let file = crate::probe::install_recorder().map_err(|error| format!("the native recorder: {error}"))?;
            let line = [file.as_os_str().as_encoded_bytes(), b"\n"].concat();
            return print(|out| out.write_all(&line)).map(|()| false);
        }
        Generated::Bash => Shell::Bash,
        Generated::Zsh => Shell::Zsh,
        Generated::Fish => Shell::Fish,
    };
    // The generator panics when a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "refscope", &mut script);
    print(|out| out.write_all(&script)).map(|()| false)
}

/// One page, with a section for each subcommand.
fn write_man_page(out: &mut dyn Write) -> io::Result<()> {
    let mut command = Arguments::command();
    command.build();
    let page = Man::new(command.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    for subcommand in command.get_subcommands() {
        let (page, mut section) = (Man::new(subcommand.clone()), Vec::new());
        page.render_synopsis_section(&mut section)?;
        page.render_description_section(&mut section)?;
        page.render_options_section(&mut section)?;
        writeln!(out, ".SH \"REFSCOPE {}\"", subcommand.get_name().to_uppercase())?;
        out.write_all(String::from_utf8_lossy(&section).replace("\n.SH ", "\n.SS ").as_bytes())?;
    }
    page.render_extra_section(out)?;
    page.render_version_section(out)
}
