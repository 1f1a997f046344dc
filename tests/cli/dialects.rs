//! Decks as people write them.

use crate::support::{deck, dsds, run, with_files};

const CLEAN: &str = "Two delays
&RUN DURATION=50 &END
! The source
&BLOCK GENERATOR=1 INTERVAL=0.5
  SIZE=100 OUT=2.01 &END
&BLOCK BRANCH=2 PROBABILITIES=0.25,0.5,
  0.25 OUT=3,4,5 &END
&BLOCK TAPE_RECORDER=3 DUPLEX=.TRUE. PLAYBACK_RATE=80 OUT=5 &END
&BLOCK DELAY=4 TIME=2 LABEL='slow' OUT=5 &END
&BLOCK USER=5 &END
";

fn problems(text: &str, kind: &str) -> Vec<String> {
    let found = dsds(&["check", "-", "--format", "json"], text).results();
    let words = |problem: &serde_json::Value| format!("{} {}", problem["cause"], problem["fix"]);
    found[kind].as_array().unwrap().iter().map(words).collect()
}

fn numbered(text: &str, field: fn(usize) -> String) -> String {
    (1..).zip(text.lines()).map(|(index, line)| format!("{line:72}{}\n", field(index))).collect()
}

#[test]
fn sequence_numbers_are_passed_over() {
    let expected = run(CLEAN).json;
    let fields: [fn(usize) -> String; 6] = [
        |index| format!("{:08}", 10 * index),
        |index| format!("DSDS{index:04}"),
        |index| format!("MUX {index:4}"),
        |index| format!("{index:8}\r"),
        |index| format!("{}", 10 * index),
        |index| if index == 4 { format!("{index:08}") } else { String::new() },
    ];
    // One card is filled to column 72, and one has a tab that an editor shows as several spaces.
    let full = CLEAN.replace("=0.5\n", &format!("={:>44}\n", "0.5"));
    for field in fields {
        let cards = numbered(CLEAN, field);
        assert_eq!(run(&cards).json, expected, "{cards}");
        assert!(problems(&cards, "warnings").is_empty(), "{cards}");
    }
    let tabbed = numbered(CLEAN, fields[0]).replace("=0.5         ", "=0.5 \t");
    for cards in [numbered(&full, fields[0]), numbered(&full, fields[1]), tabbed] {
        assert_eq!(run(&cards).json, expected, "{cards}");
    }
    let shuffled = numbered(CLEAN, |index| format!("{:08}", if index == 5 { 1 } else { index }));
    assert!(problems(&shuffled, "warnings")[0].contains("lower than the one above"));
}

#[test]
fn a_deck_in_free_form_keeps_what_stands_past_column_72() {
    for count in ["7", "       7", "00000000007"] {
        let text = format!(
            "{:>72}{count}\n OUT=2 /\n{:72}2027\n",
            "&BLOCK GENERATOR=1 COUNT= ", "&BLOCK USER=2 / ! written in"
        );
        assert_eq!(run(&text).number("system.created"), 7.0, "{text}");
    }
}

#[test]
fn the_standards_forms_give_the_same_results() {
    let expected = run(CLEAN).json;
    let list = "PROBABILITIES=0.25,0.5,\n  0.25";
    for (clean, other) in [
        (list, "PROBABILITIES(1:3:2)=2*.25 PROBABILITIES(+2)=.5"),
        (list, "PROBABILITIES(3:2:-1)=.25,.5 PROBABILITIES(:1)=.25"),
        (list, "PROBABILITIES(2:)=.5 .25 PROBABILITIES(:)=.25"),
        ("'slow'", "\"slow        \""),
        ("'slow'", "'sl\now'"),
        ("TIME=2", "TIME\n=\n+.2D+01"),
        (".TRUE.", "TRUE."),
        (".TRUE.", "T."),
        (".TRUE.", ".Tuesday"),
        ("\n&BLOCK USER", "\n\u{feff}&BLOCK USER"),
    ] {
        assert!(CLEAN.contains(clean));
        assert_eq!(run(&CLEAN.replace(clean, other)).json, expected, "{other}");
    }
}

#[test]
fn near_misses_are_named() {
    for (clean, other, words) in [
        ("TIME=2", "TIME=2.5+3", "write `2.5E+3`"),
        ("TIME=2", "TIME=2 WHEN=1!=2\n", "begins a comment"),
        ("TIME=2", "TIME=2 PARTRM (1)=2", "no space before the bracket"),
        ("TIME=2", "PARTRM(1:2:0)=2", "subscript cannot be read"),
        ("TIME=2", "PARTRM(2:1:-1)=1,2,3", "more values than this range"),
        ("TIME=2", "PARTRM(0)=2", "out of range"),
        ("TIME=2", "TIME=2*3*4", "use one count"),
        ("TIME=2", "TIME=2 NAME=a name=b", "`name` is given twice"),
        ("TIME=2", "TIME=2 time=2", "`time` is given twice"),
        ("TIME=2", "TIME=„2 s“", "curly"),
        ("TIME=2", "TIME=2'", "stray quote"),
        ("TIME=2", "TIME=x &END &PARAMETERS x=1,5", "decimals with a point"),
        ("SIZE=100", "SIZE=1mb", "bits or bytes"),
        ("OUT=2.01", "OUT=2.1", "`2.01` for pin 1, or `2.10` for pin 10"),
        ("DURATION=50", "TITLE=a TITLE=b", "`TITLE` is given twice"),
        ("Two delays", "1 &BLOCK USER=6 /", "outside any group"),
        ("Two delays", "WARMUP=5 /", "outside any group"),
        (CLEAN, "BLOCK USER=1 /", "no `&` in front"),
        (CLEAN, "[blocks.a]\ntype = 'user'\nTYPE = 'delay'", "`type` is given twice"),
    ] {
        let errors = problems(&CLEAN.replace(clean, other), "errors");
        assert!(errors.iter().any(|error| error.contains(words)), "{other}: {errors:?}");
    }
}

#[test]
fn a_comma_that_may_be_decimal_is_warned_of() {
    let warnings = |values: &str| {
        let lines = format!("in generator COUNT=1 > s\n s server PARTRM={values} > out\n out user");
        problems(&deck(&lines), "warnings")
    };
    for values in ["0,5", "1,05", "1,5, 20", "2 1,500"] {
        assert!(warnings(values)[0].contains("this comma parts two values"), "{values}");
    }
    for values in ["0, 5", "1,2,30", "1, 2, 30", "0.5,2, 30"] {
        assert!(warnings(values).is_empty(), "{values}");
    }
}

const TOML: &str = r#"title = """
$5 a frame"""
[parameters]
"débit" = 4
"क्रम" = 2
[blocks."источник"]
type = "generator"
count = "débit * क्रम"
out = "οδος" # a remark
[blocks."οδος"]
type = "tape_recorder"
duplex = true
playback_rate = "1 kbit/s"
out = "地上"
[blocks."地上"]
type = "user"
"#;

#[test]
fn toml_spellings_give_the_same_results() {
    let expected = run(TOML);
    assert_eq!(expected.number("blocks.地上.arrived"), 8.0);
    for text in [
        TOML.replace(".\"", ".").replace("\"]", "]").replace("\"débit\" ", "débit "),
        TOML.replace(" = ", "\u{a0}=\u{202f}").replace("1 kbit", "1\u{a0}kbit"),
        TOML.replace("\n[", "\n\u{a0}[").replace("\" #", "\"\u{a0}#"),
        TOML.replace("true", "TRUE").replace("blocks", "BLOCKS").replace("type", "Type"),
        TOML.replace("out = \"οδος\"", "out = \"ΟΔΟΣ\"").replace("débit *", "DÉBIT *"),
        TOML.replace("\"\"\"", "'''").replace(' ', "\t").replace("\ta\t", " a "),
    ] {
        assert_eq!(run(&text).json, expected.json, "{text}");
    }
}

/// A long deck is parsed in parts.
#[test]
fn a_long_toml_deck_is_read_and_checked_as_a_whole() {
    let block =
        |n| format!("[blocks.{n}]\ntype = 'delay'\nlabel = '''\n[x]'''\nout = [\n[{}]]\n", n + 1);
    let chain: String = (1..2000).map(block).collect();
    let text = format!(
        "[blocks.0]\ntype = 'generator'\ncount = 1\nout = 1\n{chain}[blocks.2000]\ntype = 'user'\n"
    );
    run(&text).assert_figures(&[("system.transit.mean", 1999.0)]);
    let found =
        dsds(&["check", "-", "--format", "json"], text + "[blocks.7]\ntype = 'user'").results();
    assert_eq!(found["errors.0.cause"], "block `7` is given twice");
    assert_eq!(found["errors.0.line"], 4 + 6 * 1999 + 3);
}

#[test]
fn files_in_a_guessed_code_page_are_warned_of() {
    let text = deck("&RUN INCLUDE='own.toml'\n in generator TRACE='t.csv' > x\n x own");
    let element =
        b"about = 'Caf\xe9'\ninputs = [{ name = 'in', to = 'u' }]\n[blocks.u]\ntype = 'user'";
    let files =
        [("deck", text.as_bytes()), ("own.toml", element), ("t.csv", b"time (\xb5s)\n5\n7\n")];
    let ran = with_files(&files, &["run", "--format=json"]);
    for file in ["own.toml", "t.csv"] {
        assert!(ran.said().contains(&format!("{file} is not UTF-8")), "{ran:?}");
    }
    ran.results().assert_figures(&[("stop.time", 7e-6)]);
}

#[test]
fn the_parts_of_a_list_come_in_any_order() {
    let whole = "&PARAMETERS V=1,2,4 /\n&RUN REPORTS=1,2,5 /
        &BLOCK GENERATOR=1 PARTRM='v[1] + 10 * v[2] + 100 * v[3]',8,3 OUT=2 /\n&BLOCK USER=2 /";
    let expected = run(whole);
    expected.assert_figures(&[("stop.time", 3.0 * 421.0)]);
    for (list, parts) in [
        ("V=1,2,4", "V(2)=2 V=1,,4"),
        ("V=1,2,4", "V(3)=4 v=1 V(2)=2"),
        ("V=1,2,4", "V(1)=1 V=,2 V=2*,4"),
        ("V=1,2,4", "V(3:2:-1)=4,2 / &PARAMETERS V=1"),
        ("REPORTS=1,2,5", "REPORTS(3)=5 REPORTS=1,2"),
        ("REPORTS=1,2,5", "REPORTS=1 / &RUN REPORTS(2:)=2,5"),
        (",8,3", " PARTRM(3)=3 PARTRM=,8"),
        ("PARTRM=", "PARTRM(4)=, PARTRM="),
    ] {
        assert_eq!(run(&whole.replace(list, parts)).json, expected.json, "{parts}");
    }
    for twice in ["V(2)=2 V=1,2,4", "V=1,2,4 V(2)=2"] {
        let errors = problems(&whole.replace("V=1,2,4", twice), "errors");
        assert!(errors[0].contains("this item is given twice"), "{errors:?}");
    }
}

#[test]
fn a_text_may_run_over_lines_whatever_signs_it_holds() {
    let deck = CLEAN.replace("DURATION=50", "DURATION=50 TITLE='R&D,\n x = $1'");
    assert_eq!(run(&deck.replace("Two delays", ""))["title"], "R&D, x = $1");
}

#[test]
fn a_title_with_a_code_that_xml_forbids_leaves_the_drawing_whole() {
    let ran = dsds(&["diagram", "-"], CLEAN.replace("Two delays", "Two\u{ffff}delays"));
    assert!(ran.stdout.contains("<title>Two delays</title>"));
}
