fn main() -> std::process::ExitCode {
    marcsmith::run()
}
