#[derive(Debug)]
pub struct Program;
