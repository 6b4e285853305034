fn main() -> std::process::ExitCode {
    semre::main()
}
