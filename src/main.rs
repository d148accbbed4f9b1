//! The `landin` command.

fn main() -> std::process::ExitCode {
    landin::command_line()
}
