//! Different ways to write the same model.

use crate::support::{dsds, dsds_in, folder_with, model, run, run_with};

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

/// `name` names a block and is in a comment and a second name. `text` is the title and a label.
fn deck_with(name: &str, text: &str) -> String {
    let quoted = |text: &str| serde_json::Value::from(text).to_string().replace('\x7f', "\\u007f");
    let [key, second, text] = [name, &format!("{name}x"), text].map(quoted);
    format!(
        "# {name}\ntitle = {text}\n[blocks.g]\ntype = 'generator'\ncount = 3\nout = {second}
        [blocks.{key}]\ntype = 'delay'\nnumber = {second}\nlabel = {text}\nout = '010'
        [blocks.010]\ntype = 'user'"
    )
}

#[test]
fn any_name_or_text_survives_converting_and_saving() {
    for (name, text) in [
        ("a'b\"c", "a'b\"c"),
        ("'''a\"\"\"", "\"\"\" and '''"),
        ("c:\\new\\", "c:\\new\\"),
        ("v1.2", "+5"),
        ("a = 0", "1E3"),
        ("größe 地上", "“é” \u{a0}"),
        ("a, b / &END ! #", "'//CHAR(10)//'"),
        ("$1", "one\n&two = 2\r\n\u{feff}three\n"),
        ("true", "\0\t\x1b\x7f\u{85}\x1a"),
        ("7", " padded  "),
    ] {
        let original = deck_with(name, text);
        let expected = run(&original).json;
        assert_eq!(expected["title"], text);
        assert_eq!(expected["blocks"][name]["label"], text);
        let mut converted = original.clone();
        for syntax in ["toml", "namelist", "namelist", "toml"] {
            converted = dsds(&["convert", "-", "--to", syntax], &converted).stdout;
            assert_eq!(run(&converted).json, expected, "{converted}");
        }
        let folder = folder_with(&[("deck", &original)]);
        let path = |file: &str| folder.path().join(file).display().to_string();
        for file in ["saved.toml", "saved.nml"] {
            dsds(&["shell", &path("deck")], format!("save {}", path(file)));
            let saved = std::fs::read_to_string(path(file)).unwrap();
            assert_eq!(run(&saved).json, expected, "{saved}");
        }
    }
}

#[test]
fn set_keeps_the_quotes_that_belong_to_a_text() {
    for (given, label) in [("say \"hi\"", "say \"hi\""), ("'a' b", "'a' b"), ("'a b'", "a b")] {
        let results = run_with(PLAIN, &["--set", &format!("2.label={given}")]);
        assert_eq!(results["blocks.2.label"], label);
    }
}

#[test]
fn any_key_of_an_own_element_survives_converting() {
    let element = "about = 'A wait'\ninputs = [{ name = 'in', to = 'd' }]
        outputs = [{ name = \"it's out\" }]
        [parameters]\n'größe' = { kind = 'time', default = '1', help = 'How long.' }
        name = { kind = 'time', default = '1', help = 'How much longer.' }
        [blocks.d]\ntype = 'delay'\ntime = 'größe + name'\nout = \"self.it's out\"";
    let deck = "include = 'straße.toml'\n[blocks.g]\ntype = 'generator'\ncount = 1\nout = 'w'
        [blocks.w]\ntype = 'straße'\n'größe' = 5\nname = 2
        \"it's out\" = 'u'\n[blocks.u]\ntype = 'user'";
    let folder = folder_with(&[("straße.toml", element), ("deck", deck)]);
    for (from, to) in [("deck", "namelist"), ("namelist", "toml")] {
        let converted = dsds_in(&folder, &["convert", from, "--to", to, "--output", to]);
        assert_eq!(converted.status, 0, "{converted:?}");
        let results = dsds_in(&folder, &["run", to, "--format", "json"]).results();
        results.assert_figures(&[("system.transit.mean", 7.0)]);
    }
}
