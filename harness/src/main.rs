//! The `acadmm` command.

fn main() -> std::process::ExitCode {
    acadmm::cli::main()
}
