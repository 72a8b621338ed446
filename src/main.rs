//! The `secateur` command.

#[global_allocator]
static ALLOCATOR: secateur::cli::OrExit<std::alloc::System> = secateur::cli::OrExit(std::alloc::System);

fn main() -> std::process::ExitCode {
    secateur::cli::main()
}
