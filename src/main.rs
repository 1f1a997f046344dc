fn main() -> std::process::ExitCode {
    dsds::main()
}
