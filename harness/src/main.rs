//! The `joinlab` command.

fn main() -> std::process::ExitCode {
    joinlab::Lab::new().main()
}
