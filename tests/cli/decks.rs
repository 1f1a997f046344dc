//! Different ways to write the same model.

use crate::support::{dsds, model, run, run_with};

const PLAIN: &str = "&RUN DURATION=50 &END
&BLOCK GENERATOR=1 INTERVAL=0.5 SIZE=100 OUT=2.01 &END
&BLOCK BRANCH=2 PROBABILITIES=0.25,0.25,0.5 OUT=3.01,3.01,4.01 &END
&BLOCK TAPE_RECORDER=3 PLAYBACK_RATE=80 DUPLEX=.TRUE. OUT=4.01 &END
&BLOCK USER=4 &END
";

#[test]
fn namelist_spellings_give_the_same_results() {
    let expected = run(PLAIN).json;
    for (plain, other) in [
        ("&END", "/"),
        ("&END", "$end"),
        ("&END", "$"),
        ("&BLOCK", "$block"),
        (" OUT", ", ! a comment's quote\n\tout"),
        ("\n", " # more & more\r\n"),
        ("INTERVAL=0.5 SIZE=100", "PARTRM=5D-1 1E2"),
        ("INTERVAL=0.5 SIZE=100", "PARTRM=,100,2*, INTERVAL = \"500 ms\""),
        ("INTERVAL=0.5 SIZE=100", "PARTRM(2)=100, PARTRM(1)=500ms"),
        ("0.25,0.25,0.5", "2*25%, .5,"),
        ("PROBABILITIES=0.25,0.25,0.5", "PROBABILITIES(1:2)=2*.25 probabilities(3)='1/2'"),
        ("3.01,3.01,4.01", "2*3.data\n 4"),
        (".TRUE.", "T"),
        (".TRUE.", ".t."),
        (".TRUE.", "true"),
        (" SIZE", "\u{a0}SIZE"),
    ] {
        assert!(PLAIN.contains(plain));
        assert_eq!(run(&PLAIN.replace(plain, other)).json, expected, "{other}");
    }
}

#[test]
fn encodings_give_the_same_results() {
    let text = format!("Café déjà\n{}", PLAIN.replace("=0.5 ", "='500000 µs' "));
    let utf16 = |bytes: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{text}").encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let windows = text.chars().map(|c| c as u8).collect();
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, ""),
        windows,
    ] {
        let results = dsds(&["run", "-", "--format", "json"], bytes).results();
        assert_eq!(
            (results["title"].as_str(), results.number("system.created")),
            (Some("Café déjà"), 100.0)
        );
    }
}

#[test]
fn a_toml_number_keeps_the_digits_of_its_pin() {
    let text = "[blocks.1]\ntype = 'generator'\ncount = 1\nout = 400.10\n[blocks.400]\ntype = 'mux'\ninputs = 10\nout = 5\n[blocks.5]\ntype = 'user'";
    assert_eq!(run(text).number("system.delivered"), 1.0);
    assert!(
        dsds(&["check", "-", "--set", "400.inputs=8"], text).said().contains("no input pin `10`")
    );
}

#[test]
fn parameters_come_in_any_order_and_set_overrides_any_value() {
    let text = "&PARAMETERS gap='gaps[pick] * 2' gaps=1,2,3 pick=2 /\n&BLOCK GENERATOR=1 NAME=In PARTRM=gap,,5 OUT=2 /\n&BLOCK USER=2 /";
    for (setting, end) in [
        ("pick=2", 20.0),
        ("PICK=3", 30.0),
        ("gaps=[7, 8]", 80.0),
        ("in.interval=1 min", 300.0),
        ("1.count=1", 4.0),
        ("run.duration=9", 9.0),
    ] {
        run_with(text, &["--set", setting]).assert_figures(&[("stop.time", end)]);
    }
    assert_eq!(run(text).number("blocks.In.departed"), 5.0);
}

#[test]
fn every_model_converts_both_ways_with_its_comments() {
    let listed = dsds(&["example", "--format", "json"], "").results().json;
    let is_a_deck = |example: &&serde_json::Value| {
        let [file, text] = ["file", "text"].map(|key| example[key].as_str().unwrap());
        !text.contains("[responses]") && !file.ends_with(".gps")
    };
    for example in listed.as_array().unwrap().iter().filter(is_a_deck) {
        let mut text = model(example["file"].as_str().unwrap());
        let short = ["--set", "duration=20 min"];
        let expected = run_with(&text, &short).json;
        for syntax in ["namelist", "toml", "namelist"] {
            text = dsds(&["convert", "-", "--to", syntax], &text).stdout;
            assert_eq!(run_with(&text, &short).json, expected, "{text}");
            assert!(text.contains(example["question"].as_str().unwrap()));
        }
    }
}
