//! Bad decks: each error has its place, its cause and its fix.

use crate::support::{deck, dsds, model, run};

#[track_caller]
fn assert_only_error(text: &str, cause: &str, fix: &str) {
    let found = dsds(&["check", "-", "--format", "json"], text).results();
    let errors = found["errors"].as_array().unwrap();
    let has = |key: &str, words| errors[0][key].as_str().unwrap().contains(words);
    assert!(
        found.status == 2 && errors.len() == 1 && has("cause", cause) && has("fix", fix),
        "{text}\n{errors:#?}"
    );
    assert!(errors[0]["line"].is_u64());
}

#[test]
fn mistakes_in_a_model() {
    for (lines, cause, fix) in [
        ("x sevrer > out", "no element type `sevrer`", "`server`"),
        ("x MUX007 > out", "no level 007", "level 1 or 2"),
        ("x server TMIE=1 > out", "no parameter `TMIE`", "`time`"),
        ("x server TIME=1 PARTRM=2 > out", "given twice", "remove"),
        ("x delay PARTRM=1,2 > out", "one more", "the order is time"),
        ("x server > otu", "no block `otu`", "`out`"),
        ("x server > out.2", "two digits", "`out.02`"),
        ("x server > out.02", "no input pin", "01 to 01"),
        ("x tape_recorder > out\n s shift_scheduler > x.paly", "no input pin `paly`", "`play`"),
        (
            "x tape_recorder > out\n s shift_scheduler > x",
            "control output `on` is wired to data",
            "`x.play`",
        ),
        (
            "x server > r.play\n r tape_recorder > out",
            "data output `out` is wired to control",
            "`r.data`",
        ),
        ("x server", "leads nowhere", "`user`"),
        ("x server > out,out", "none is left", "`branch`"),
        ("x server > c\n c cpu", "has no input", "`activity`"),
        ("x user\n X user", "block `X` is given twice", "rename"),
        ("x server TIME='5 MB' > out", "a size where a time belongs", "divide by a rate"),
        ("x server TIME=-1 > out", "cannot be -1", "0 or more"),
        ("x server TIME='normal(1, 1)' > out", "below 0", "lognormal"),
        ("x server SERVERS=1.5 > out", "cannot be 1.5", "whole number"),
        ("x server SERVERS='poisson(2)' > out", "fixed for the whole run", "no distribution"),
        ("x server DISCIPLINE=fofo > out", "cannot be `fofo`", "`fifo`"),
        ("x branch PROBABILITIES=.5,.4 > out,out", "add up to 0.9", "add up to 1"),
        (
            "x branch PROBABILITIES=.5,.5 > out",
            "probabilities is 2, but that of outputs is 1",
            "each target",
        ),
        ("x mux PARTRM=3,9,1,2 > out", "weights is 2, but that of inputs is 3", "each input"),
        ("x thruot CONFIDENCE=95 > out", "cannot be 95", "'95%'"),
        ("x thruot FRACTION=0 > out", "error of 0", "above 0"),
        ("x thruot FROM=out > out", "not a thrust", "none"),
        ("x thruot STOP_COUNT=2 > out,x.02", "only 1 THRUOT", "this one too"),
        ("x activity USES=c,2,1 > out\n c cpu", "2 units of `c`, which has 1", "fewer"),
        ("x activity USES=c,1 > out\n c cpu", "triplets", "resource, quantity and time"),
        ("x user\n g sensor FACTORS=0,0 DURATIONS=1,1 > x", "no mode makes any data", "`count`"),
        ("x user MTBF=10 MTTR=1", "type `user` cannot fail", "`gate`"),
        ("x delay MTBF=10 > out", "type `delay` cannot fail", "`gate`"),
        ("x acquire RESOURCE=c MTBF=10 MTTR=1 > out\n c cpu", "cannot fail", "the resource"),
        ("x user\n s shift_scheduler MTBF=10 MTTR=1", "cannot fail", "`outage`"),
        ("x dmux CLASSES=1,,3 > out,out,out", "`classes` has no default", "every item"),
        ("x activity USES=c,,1 > out\n c cpu", "`uses` has no default", "every item"),
        ("x user\n s personnel_scheduler LENGTH=1 STAFF=1,1,1,,1", "no default", "every item"),
        ("x mux WEIGHTS=1,,3 > out", "weights is 3, but that of inputs is 2", "each input"),
        ("x branch PROBABILITIES=.7,,.5 > out,out,out", "add up to 1.2", "add up to 1"),
        ("x user PARDUM=12", "no report `12`", "1 to 9"),
        ("x user\n g generator INTERVAL=0 > x", "without time passing", "`count`"),
        ("x user\n&PARAMETERS a='b + 1' b=a", "depends on itself", "does not use it"),
        ("x delay TIME=gpa > out\n&PARAMETERS gap=1", "no parameter `gpa`", "`gap`"),
        ("x user\n&RUN DURATOIN=1", "no setting", "`duration`"),
        ("x user\n&RUN DURATION=1 WARMUP=2", "nothing of the run", "longer"),
        ("x user\n&RUN START='2027-02-30'", "not a date", "2027-03-14"),
    ] {
        assert_only_error(
            &deck(&format!("in generator COUNT=1 > x\n out user\n{lines}")),
            cause,
            fix,
        );
    }
}

#[test]
fn near_misses_in_namelist() {
    for (card, cause, fix) in [
        ("&BLOCK DELAY=2 OUT=3", "not closed", "&END"),
        ("&BLOCK DELAY=2 OUT=3 &END &END", "none is open", "remove"),
        ("&BLOCK &BLOCK DELAY=2 OUT=3 &END", "not closed", "remove"),
        ("BLOCK DELAY=2 OUT=3 &END", "no `&`", "&BLOCK"),
        ("&BLOK DELAY=2 OUT=3 &END", "no group", "`BLOCK`"),
        ("&BLOCK DELAY=2 TIME='1 s OUT=3 &END", "not closed", "closing '"),
        ("&BLOCK DELAY=2 TIME=‘1 s’ OUT=3 &END", "curly", "straight"),
        ("&BLOCK DELAY=2 TIME=0,5 OUT=3 &END", "comma", "with a point"),
        ("&BLOCK DELAY=2 TIME=10 ms OUT=3 &END", "splits", "'10 ms'"),
        ("&BLOCK DELAY=2 TIME=1/3 OUT=3 &END", "would end the group", "quotes"),
        ("&BLOCK DELAY=2 TIME=1 / 3 OUT=3 &END", "outside any group", "division in quotes"),
        ("&BLOCK DELAY=2 TIME=999999999*1 OUT=3 &END", "out of range", "at most"),
    ] {
        assert_only_error(
            &format!("&BLOCK GENERATOR=1 OUT=2 &END\n{card}\n&BLOCK USER=3 &END\n"),
            cause,
            fix,
        );
    }
}

#[test]
fn near_misses_in_toml() {
    for (right, wrong, cause, fix) in [
        ("\"server\"\ntime", "server\ntime", "not valid TOML", "type = \"server\""),
        ("\"5%\"", "0,05", "not valid TOML", "0.5"),
        ("\"5%\"", "“5%”", "not valid TOML", "curly"),
        ("type = \"thrust\"\n", "", "has no type", "dsds elements"),
        ("title", "titel", "no section", "`title`"),
        (
            "type = \"user\"",
            "type = \"user\"\n[blocks.client]\ntype = \"user\"",
            "block `client` is given twice",
            "rename",
        ),
    ] {
        assert_only_error(&model("queue.toml").replace(right, wrong), cause, fix);
    }
}

#[test]
fn all_errors_come_in_one_pass_with_a_caret_and_nothing_runs() {
    let text = model("queue.toml")
        .replace("\"thrust\"", "\"thurst\"")
        .replace("(1 s)", "(1 sek)")
        .replace("\"client\"", "\"cleint\"");
    let ran = dsds(&["run", "-"], text);
    assert_eq!((ran.status, ran.stdout.as_str()), (2, ""));
    assert!(
        ran.stderr.contains("20 | time = \"exponential(1 sek)\"\n   |                       ^^^\n"),
        "{}",
        ran.stderr
    );
    assert!(
        ["`thrust`?", "`client`?", "3 errors"].iter().all(|words| ran.stderr.contains(words)),
        "{}",
        ran.stderr
    );
}

#[test]
fn a_run_that_nothing_would_stop_is_refused() {
    let text = deck("in generator > out\n out user");
    assert_eq!(dsds(&["check", "-"], &text).status, 0);
    let ran = dsds(&["run", "-"], &text);
    assert!(ran.status == 2 && ran.said().contains("nothing would stop the run"));
}

#[test]
fn inputs_that_are_no_deck() {
    for (arguments, input, words) in [
        (&["check", "-"][..], &b""[..], "no blocks"),
        (&["check", "-"], b"\x7fELF\x02\x01\0\0", "not a text file"),
        (&["run", "models/qeueu.toml"], b"", "did you mean models/queue.toml?"),
        (&["run", "models"], b"", "cannot read models"),
        (&["run", "models/queue.toml", "--set", "laod=1"], b"", "did you mean `load`?"),
        (&["run", "models/queue.toml", "--set", "load"], b"", "has no `=`"),
    ] {
        let ran = dsds(arguments, input);
        assert!(ran.status == 2 && ran.said().contains(words), "{ran:?}");
    }
}

#[test]
fn only_keys_that_work_are_offered() {
    let said = |line: &str| dsds(&["check", "-"], deck(line)).said();
    let of_a_user = said("x user COLOUR=1");
    assert!(of_a_user.contains("choose from deadline, label, reports, copies"), "{of_a_user}");
    assert!(!of_a_user.contains("mtbf"), "{of_a_user}");
    assert!(said("x gate COLOUR=1 > out\n out user").contains("mtbf"));
}

#[test]
fn a_null_in_a_list_leaves_the_default_of_its_place() {
    let mux = "a generator INTERVAL=1 > x.01\n b generator INTERVAL=1 > x.02\n c generator INTERVAL=1 > x.03
        x mux INPUTS=3 DELAY=1 ? > out";
    let branch = "in generator INTERVAL=1 > x\n x branch ? > out,a,b\n a user\n b user";
    let modes = "in generator INTERVAL=1 ? DURATIONS=5,5,5 > out";
    let staff = "in generator INTERVAL=1 > x\n x server TIME=9 > out
        s personnel_scheduler LENGTH=20 PERIOD=60 ? > x.staff";
    for (lines, short, whole) in [
        (mux, "WEIGHTS=2,,3", "WEIGHTS=2,1,3"),
        (mux, "WEIGHTS(2)=5", "WEIGHTS=1,5,1"),
        (branch, "PROBABILITIES(2)=.5", "PROBABILITIES=.25,.5,.25"),
        (modes, "FACTORS=,4", "FACTORS=1,4,1"),
        (staff, "STAFF=3,,4", "STAFF=3,2,4"),
        (staff, "STAFF(2)=4", "STAFF=1,4,1"),
    ] {
        let with =
            |list| deck(&format!("&RUN DURATION=60\n{}\n out user", lines.replace('?', list)));
        let expected = run(&with(whole));
        assert_eq!(run(&with(short))["blocks"], expected["blocks"], "{short}");
        let as_toml = dsds(&["convert", "-", "--to", "toml"], with(short)).stdout;
        assert_eq!(run(&as_toml)["blocks"], expected["blocks"], "{as_toml}");
    }
}

#[test]
fn a_name_that_can_mean_nothing_where_it_stands_is_warned_of() {
    let with =
        |lines| deck(&format!("&RUN DURATION=9\n in generator COUNT=1 > x\n out user\n{lines}"));
    for (lines, cause) in [
        ("x dmux PIN='queue > 3 ? 2 : 1' > out,out", "`queue` is always 0 in the `pin` of `x`"),
        ("x filter REJECT='queue > 3' > out", "`queue` is always 0 in the `reject` of `x`"),
        ("x delay COPIES=1 TIME='queue * 1 s' > out", "`queue` is always 0 in the `time` of `x`"),
        ("x link DELAY='queue * 1 s' > out", "since that block has no queue"),
        ("x user\n g generator INTERVAL='1 s + age' > x", "`age` is always 0 in the `interval`"),
        ("x user\n g generator PRIORITY='items' > x", "`items` is always 1"),
        ("x user\n g generator PRIORITY='priority + 1' > x", "`priority` is always 0"),
        ("x user\n g generator BATCH='class + 1' > x", "`class` is always 0 in the `batch`"),
        ("x assign ATTRIBUTE=n VALUE=1 > out\n g generator PRIORITY=n > x", "`n` is always 0"),
        ("x user\n c console THINK='1 s + age' > c", "`age` is always 0 in the `think`"),
    ] {
        let found = dsds(&["check", "-", "--format", "json"], with(lines)).results();
        assert!(found.status == 0 && found["warnings.0.line"].is_u64(), "{lines}");
        assert!(run(&with(lines)).warns_of(cause), "{lines}");
    }
    for lines in [
        "x server TIME='queue * 1 s + age' BALK='queue > 3' > out",
        "x mux DELAY='queue * 1 s' > out",
        "x user\n g generator CLASS=2 SIZE='class * 1 kB' PRIORITY='size / 1 kB + class' > x",
        "x user\n c console PRIORITY=2 THINK='priority * 1 s' > c",
    ] {
        assert!(!run(&with(lines)).warns_of("is always"), "{lines}");
    }
}
