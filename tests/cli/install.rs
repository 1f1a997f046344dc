//! What an installed binary offers.

use crate::support::dsds;

fn commands() -> Vec<String> {
    let help = dsds(&["--help"], "").stdout;
    let listed = help.split("Commands:\n").nth(1).unwrap().lines().take_while(|it| !it.is_empty());
    let names = listed.filter_map(|line| line.split_whitespace().next());
    names.filter(|&name| name != "help").map(str::to_owned).collect()
}

#[test]
fn the_man_page_and_the_manual_have_every_command() {
    let (page, manual) = (dsds(&["man"], "").stdout, include_str!("../../docs/commands.md"));
    assert!(commands().len() > 10 && page.contains("EXIT STATUS"));
    for command in commands() {
        assert!(page.contains(&format!(".SS {command}\n")), "{command}");
        assert!(manual.contains(&format!("`dsds {command}")), "{command}");
    }
}

#[test]
#[cfg(unix)]
fn bash_completes_commands_and_options() {
    let script = dsds(&["completions", "bash"], "").stdout;
    for (words, place, last, expected) in
        [("dsds sol", 1, "sol", "solve"), ("dsds run --ver", 2, "--ver", "--verify")]
    {
        let trial = format!(
            "{script}\nCOMP_WORDS=({words}); COMP_CWORD={place}; _dsds dsds {last} dsds; echo $COMPREPLY"
        );
        let completed = assert_cmd::Command::new("bash").write_stdin(trial).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&completed.stdout).trim(), expected);
    }
}

#[test]
fn the_library_gives_the_commands_figures_and_errors() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/models/queue.toml");
    let queue = dsds::Model::open(path).unwrap();
    let results = queue.with("load", 0.5).unwrap().run().unwrap();
    assert_eq!(
        results.to_json(),
        dsds(&["run", path, "--set=load=0.5", "--format=json"], "").stdout
    );
    assert!(queue.with("laod", 0.5).unwrap_err().to_string().contains("did you mean `load`?"));
    assert!(results.measure("mean(server) +").is_err());
}
