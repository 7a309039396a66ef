fn main() -> std::process::ExitCode {
    repl::command_line()
}
