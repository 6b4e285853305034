//! The `semre` command.

fn main() -> std::process::ExitCode {
    semre::main()
}
