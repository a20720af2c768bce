//! The `sheen` command.

mod cli;

use std::process::ExitCode;

use clap::Parser;

/// A campaign allocates small things by the hundred million.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let command = match cli::Command::try_parse() {
        Ok(command) => command,
        Err(said) => {
            let status = if said.use_stderr() { cli::Status::Unable } else { cli::Status::Fine };
            let printed = cli::terminal::unless_closed(said.print());
            return ExitCode::from(printed.map_or_else(cli::Unable::say, |()| status) as u8);
        }
    };
    let worker = std::thread::Builder::new().name("sheen".to_owned()).stack_size(sheen_language::limits::STACK_BYTES);
    // The process ends within the thread, whose stack and heap then need not be given back first.
    match worker.spawn(move || std::process::exit(command.run() as i32)).map(|thread| thread.join()) {
        // The panic has been printed.
        Ok(_) => ExitCode::from(cli::Status::Unable as u8),
        Err(error) => {
            cli::terminal::error(format_args!("cannot start a thread: {error}"));
            ExitCode::from(cli::Status::Unable as u8)
        }
    }
}
