//! Rule scripts and the shell.
