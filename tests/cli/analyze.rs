//! `dsds analyze`, and tables as people save them.

use rand::RngExt;
use rand_pcg::Pcg64Mcg;

use crate::support::{Results, dsds};

fn analyze(table: impl AsRef<[u8]>, options: &[&str]) -> Results {
    dsds(&[&["analyze", "--format=json"], options].concat(), table).results()
}

/// Transit times of M/M/1 at load 0.8 by Lindley's recursion, after a backlog of so many seconds.
fn queue(samples: usize, backlog: f64) -> String {
    let (mut random, mut transit) = (Pcg64Mcg::new(1), backlog);
    let mut draw = |mean: f64| -mean * (1.0 - random.random::<f64>()).ln();
    let next = |_| {
        transit = (transit - draw(1.25)).max(0.0) + draw(1.0);
        format!("{transit:.4}\n")
    };
    (0..samples).map(next).collect()
}

#[test]
fn another_simulators_output_gets_its_warm_up_and_interval() {
    for rule in ["--rule=batched", "--rule=sts"] {
        let results = analyze(queue(600_000, 10_000.0), &[rule]);
        results.assert_mean("1", 5.0);
        // The backlog drains at 0.25 s for each message.
        assert!(
            results.status == 0
                && (35_000.0..60_000.0).contains(&results.number("measures.1.discarded")),
            "{rule}"
        );
    }
    let tail = analyze(queue(300_000, 0.0), &["--percentile=99%", "--fraction=0.2"]);
    let [value, half_width] = ["value", "half_width"]
        .map(|key| tail.number(&format!("measures.1.percentiles.p99.{key}")));
    assert!((value - 5.0 * 100f64.ln()).abs() < 2.0 * half_width, "{value} ± {half_width}");
    assert_eq!(tail.status == 0, half_width <= 0.2 * value, "{value} ± {half_width}");
}

#[test]
fn too_few_samples_are_status_3_with_the_number_still_needed() {
    let ran = dsds(&["analyze", "--fraction=1%"], queue(100_000, 0.0));
    assert!(ran.status == 3 && ran.stdout.contains("more samples"), "{ran:?}");
    // The ideal is 3.1 million.
    assert!(
        (2e6..12e6).contains(
            &analyze(queue(100_000, 0.0), &["--fraction=1%"]).number("measures.1.required")
        )
    );
}

#[test]
fn every_way_of_saving_a_column_gives_the_same_numbers() {
    let utf16: Vec<u8> = "\u{feff}id\tDélai\r\n1\t1,5\r\n2\t2000\r\n3\t0,25\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let tables: [&[u8]; 14] = [
        "id,Délai\n1,1.5\n2,2000\n3,.25".as_bytes(),
        "\u{feff}Délai,id\r\n1.5,1\r\n\r\n2e3,2\r\n,\r\n0.25,3\r\n".as_bytes(),
        "id;Délai\n1;1,5\n2;2.000,0\n3;0,25\n".as_bytes(),
        "sep=;\nLatency, by request; 2026\n\nid;note;Délai\n1;\"a;b\";1,5\n2;\"two\nlines\";2000\n3;;0,25\n".as_bytes(),
        "Report of 3 March,,\n,,\nwhen,Délai,host\n2026-03-03 10:00,1.5,a\n2026-03-03 10:01,\"2,000.0\",b\n2026-03-03 10:02,0.25,c\n".as_bytes(),
        "id,Délai\n1,\"1,5\"\n2,2000\n3,\"0,25\"\n".as_bytes(),
        "Délai\n1,5\n2000\n0,25\n".as_bytes(),
        "A title\nDélai\n 1.5\n 2000\n 0.25\n".as_bytes(),
        "id,Délai\r1,1.5\r2,2000\r3,0.25\r".as_bytes(),
        "id   Délai\n 1     1.5\n 2    2000\n 3    0.25\n".as_bytes(),
        "# from the logger\nid,Délai\n,ms\n1,1.5\n2,2000\n3,0.25\n".as_bytes(),
        "id,Délai,\n1,1.5,\n2,2000,\n3,0.25,\n".as_bytes(),
        b"id;D\xe9lai\n1;1,5\n2;2000\n3;0,25\n",
        &utf16,
    ];
    for table in tables {
        let ran = dsds(&["analyze", "--format=json", "--column=délai", "--rule=none"], table);
        assert_eq!(ran.status, 0, "{}\n{}", String::from_utf8_lossy(table), ran.stderr);
        ran.results()
            .assert_figures(&[("measures.Délai.mean", 667.25), ("measures.Délai.samples", 3.0)]);
    }
}

#[test]
fn what_is_ambiguous_or_damaged_is_refused_with_its_cause() {
    for (table, words) in [
        ("1,5\n2,25\n", "row 1: `1,5` is ambiguous"),
        ("t\n\"1,234\"\n\"2,500\"\n", "decimals or thousands"),
        ("a,b\n1,2\n3,4\n", "several columns hold numbers: a, b"),
        ("t\n1.5\n\n2.5\nNaN\n3.5\n", "row 5: in column `t`, `NaN` is not a number"),
        ("t;x\r\n1,5;a\r\n2.5;b\r\n", "row 3: in column `t`, `2.5` has the other decimal mark"),
        ("n,t\na,1.5\nb,2,5\nc,1.5\nd,1.5\n", "row 3: this row has more cells"),
        ("n;t\na;2.820\nb;1.500\n", "decimals or thousands"),
        ("n,t\na,1\nb,2\nTotal,3\n", "row 4: this row is a total"),
        ("only words\n", "no rows of numbers"),
        ("", "no rows of numbers"),
    ] {
        let ran = dsds(&["analyze"], table);
        assert!(ran.status == 2 && ran.said().contains(words), "{table}\n{ran:?}");
    }
    assert_eq!(analyze("1,5\n2,25\n", &["--decimal=comma"]).number("measures.1.mean"), 1.875);
    assert_eq!(
        analyze("1,5\n2,25\n", &["--delimiter=,", "--column=2"]).number("measures.2.mean"),
        15.0
    );
}

#[test]
fn empty_cells_are_left_out_with_a_warning() {
    assert!(analyze("n,t\na,1\nb,\nc,3\n", &["--rule=none"]).warns_of("empty in 1 row"));
}

#[test]
fn a_wild_value_widens_the_interval_wherever_it_stands() {
    let calm = "1\n2\n0\n".repeat(6667);
    for table in [
        format!("{calm}20000\n"),
        format!("{calm}20000\n{}", &calm[..600]),
        format!("{}20000\n{calm}", &calm[..1800]),
    ] {
        let results = analyze(table, &["--rule=none"]);
        assert!(results.number("measures.1.half_width") > results.number("measures.1.mean") - 1.0);
    }
}
