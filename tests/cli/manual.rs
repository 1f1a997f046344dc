//! The manual stays true.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::dsds;

fn pages() -> Vec<(PathBuf, String)> {
    let top = Path::new(env!("CARGO_MANIFEST_DIR"));
    let paths = fs::read_dir(top.join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([top.join("README.md")]);
    paths
        .filter(|path| path.extension().is_some_and(|end| end == "md"))
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
        .collect()
}

#[test]
fn the_element_reference_is_current() {
    let stored =
        fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/elements.md")).unwrap();
    assert!(
        stored == dsds(&["elements", "--format", "markdown"], "").stdout,
        "run `dsds elements --format markdown > docs/elements.md`"
    );
}

/// A fence such as `toml title=deck.toml` is saved under that name. In a `console` fence each
/// `$` line is run, and each line below it must be among what it prints, in order.
#[test]
#[cfg(unix)]
fn the_manuals_commands_print_what_it_shows() {
    let programs = Path::new(env!("CARGO_BIN_EXE_dsds")).parent().unwrap();
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    let mut commands = 0;
    for (page, text) in pages() {
        let folder = tempfile::tempdir().unwrap();
        std::os::unix::fs::symlink(
            concat!(env!("CARGO_MANIFEST_DIR"), "/models"),
            folder.path().join("models"),
        )
        .unwrap();
        for (kind, body) in
            text.split("```").skip(1).step_by(2).filter_map(|fence| fence.split_once('\n'))
        {
            if let Some((_, name)) = kind.split_once("title=") {
                fs::write(folder.path().join(name), body).unwrap();
            }
            for step in format!("\n{body}").split("\n$ ").skip(1).filter(|_| kind == "console") {
                let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
                let mut shell = Command::new("sh");
                let output = shell
                    .args(["-c", &format!("exec 2>&1; {command}")])
                    .env("PATH", &path)
                    .current_dir(&folder)
                    .output();
                let printed = String::from_utf8(output.unwrap().stdout).unwrap();
                let mut lines = printed.lines();
                let is_true = shown
                    .lines()
                    .filter(|line| !line.is_empty() && *line != "...")
                    .all(|line| lines.any(|printed| printed == line));
                assert!(
                    is_true && (shown.contains("error") || !printed.contains("error:")),
                    "{}: {command}\n{printed}",
                    page.display()
                );
                commands += 1;
            }
        }
    }
    assert!(commands > 5);
}

#[test]
fn links_between_pages_lead_somewhere() {
    for (page, text) in pages() {
        for link in text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
            .filter(|link| !link.contains("://"))
        {
            assert!(page.with_file_name(link).exists(), "{}: {link}", page.display());
        }
    }
}
