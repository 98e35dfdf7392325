fn main() -> std::process::ExitCode {
    ldlint::run(std::env::args_os())
}
