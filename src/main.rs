fn main() -> std::process::ExitCode {
    refscope::run()
}
