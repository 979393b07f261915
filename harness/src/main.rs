//! The `acadmm` command.

#[cfg(target_os = "linux")]
mod allocator;

fn main() -> std::process::ExitCode {
    acadmm::cli::main()
}
