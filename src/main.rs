/// It asks for huge pages, which saves a large audit most of its page faults.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    ldlint::run(std::env::args_os())
}
