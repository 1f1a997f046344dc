//! Elements that are set from a data sheet.

use super::{assert_passage, through};
use crate::support::{deck, run};

#[test]
fn one_message_takes_the_time_that_the_data_sheet_gives() {
    assert_passage("900 bit", "link RATE='1 kbps' DELAY=0.25 OVERHEAD=100", 1.25, 900.0);
    assert_passage(
        "900 bit",
        "transmitter SYMBOL_RATE='250 Hz' BITS_PER_SYMBOL=2 OVERHEAD=100",
        2.0,
        1000.0,
    );
    assert_passage("1000 bit", "receiver OVERHEAD=100 DELAY=0.5", 0.5, 900.0);
    // Two code blocks of 223 bytes become two of 255.
    assert_passage(
        "300 B",
        "encoder CODE_RATE='223/255' BLOCK='223 B' RATE='255 B/s'",
        2.0,
        4080.0,
    );
    assert_passage("4000 bit", "decoder CODE_RATE=0.75 RATE='2 kbps' LATENCY=1", 3.0, 3000.0);
    assert_passage("9000 bit", "format_converter COMPRESSION=3 RATE='9 kbps'", 1.0, 3000.0);
    // 70 lines at 10 a second, on two pages.
    assert_passage("7000 B", "line_printer COLUMNS=100 EJECT=0.5", 8.0, 56_000.0);
    assert_passage("100 B", "teletype CARRIAGE_RETURN=0.3", 10.6, 800.0);
    assert_passage("100 B", "dac SAMPLE_RATE='10 Hz' WIDTH=16 CHANNELS=2", 2.5, 800.0);
    assert_passage("100 B", "ram RATE='400 bps' ACCESS=0.5", 4.5, 800.0);
    assert_passage(
        "100 B",
        "interface_unit CLOCK='25 Hz' SETUP=1 CPU=c INSTRUCTIONS=500\n c cpu SPEED='1 kHz'",
        3.5,
        800.0,
    );
    assert_passage("100 B", "software INSTRUCTIONS='2e4 * size / 1 B' IO=1", 3.0, 800.0);
    // Three blocks of 4,800 bits carry 10,000.
    assert_passage("10 kbit", "nascom RATE='4800 bps' DELAY=0.5", 3.5, 10_000.0);
    assert_passage(
        "8 kbit",
        "ground_station LINE_RATE='1 kbps' CODE_RATE=0.5 DECODER_RATE='8 kbps'",
        5.0,
        4000.0,
    );
    assert_passage(
        "8 kbit",
        "occ RATE='4 kbps' ALARMS=1 REVIEW=60 OPERATORS=0,1",
        12.0 * 3600.0 + 59.0,
        8000.0,
    );
}

#[test]
fn an_adc_sends_its_samples_in_blocks() {
    let results = run(&deck("&RUN DURATION=10\n x adc PARTRM='48 kHz',16,2,1200 > out\n out user"));
    results.assert_figures(&[("blocks.x.departed", 400.0), ("system.bit_rate", 1_536_000.0)]);
}

#[test]
fn a_link_loses_and_resends_as_its_error_rate_says() {
    // Each try of 1,000 bits fails with a chance of 1 - (1 - 0.0005)^1000.
    let fails = 1.0 - 0.9995f64.powi(1000);
    let results = through(
        "COUNT=200000 SIZE=900",
        "link OVERHEAD=100 BIT_ERROR_RATE=0.0005 RETRIES=2 DELAY=0.01",
    );
    results.assert_near("system.loss_fraction", fails.powi(3), 0.04);
    results.assert_near("blocks.x:line.departed", 200_000.0 * (1.0 + fails + fails * fails), 0.01);
    through("COUNT=100000", "receiver BIT_ERROR_RATE=0.0005").assert_near(
        "blocks.x.loss_fraction",
        fails,
        0.02,
    );
    through("COUNT=100000", "decoder FAILURE=0.25").assert_near("system.loss_fraction", 0.25, 0.03);
}

#[test]
fn a_link_waits_out_its_acquisition_and_a_receiver_loses_it() {
    let pass = "p shift_scheduler PARTRM=100,10,20 > x.on";
    through("COUNT=1", &format!("link RATE=1000 ACQUISITION=5\n{pass}"))
        .assert_figures(&[("stop.time", 16.0)]);
    // Of messages at 0.7, 1.4, ..., those from 15.4 to 29.4 get in.
    through("COUNT=60 INTERVAL=0.7", &format!("receiver ACQUISITION=5\n{pass}"))
        .assert_figures(&[("system.delivered", 21.0)]);
}

#[test]
fn a_disc_takes_its_seek_half_a_turn_and_its_transfer() {
    let results =
        through("COUNT=100000 SIZE='1 MB'", "disc SEEK='8 ms' ROTATION='6000 rpm' RATE='100 MB/s'");
    results.assert_near("blocks.x.transit.mean", 0.023, 0.002);
    results.assert_near("blocks.x.utilization", 0.023, 0.002);
}

#[test]
fn a_disc_misses_whole_turns_while_its_channel_is_busy() {
    // The channel is busy until 4 s. The sector comes round between 1 and 2 s, and again each second.
    let hog = "g generator INTERVAL=0 COUNT=1 > a\n a activity USES=c,1,4 > out\n c resource";
    let results = through("COUNT=1", &format!("disc SEEK=0 ROTATION='1 Hz' CHANNEL=c\n{hog}"));
    results.assert_figures(&[("blocks.x.counts.found_busy", 3.0)]);
}

#[test]
fn a_recorder_starts_up_rewinds_and_records_at_its_rates() {
    // Half full at the pass: 2 s to start, 4 s of the 8 to rewind, and 5 s to play.
    let pass = "p shift_scheduler PARTRM=100,20,50 > x.play";
    through(
        "COUNT=1 SIZE=500",
        &format!("tape_recorder PARTRM=1000,100 START_UP=2 REWIND=8\n{pass}"),
    )
    .assert_figures(&[("stop.time", 31.0)]);
    assert_passage("500 bit", "tape_recorder PLAYBACK_RATE=100 RECORD_RATE=250", 7.0, 500.0);
}

#[test]
fn a_full_recorder_drops_the_newest_or_overwrites_the_oldest() {
    // Ten messages come at 1 to 10 s, three fit, and they play from 20 s in no time.
    let ages = |settings: &str, priority: &str| {
        let recorder = format!(
            "tape_recorder PARTRM=3000,unlimited {settings}\n p shift_scheduler PARTRM=100,20,50 > x.play"
        );
        let results = through(&format!("COUNT=10 PRIORITY='{priority}'"), &recorder);
        ["mean", "final"].map(|key| results.number(&format!("system.transit.{key}")))
    };
    assert_eq!(ages("", "0"), [18.0, 17.0]);
    assert_eq!(ages("WHEN_FULL=overwrite", "0"), [11.0, 10.0]);
    assert_eq!(ages("WHEN_FULL=overwrite ORDER=lifo", "0"), [11.0, 12.0]);
    assert_eq!(ages("WHEN_FULL=overwrite ORDER=priority", "now == 2 s"), [13.0, 10.0]);
}

#[test]
fn production_works_in_batches_and_reworks() {
    // Jobs come at 1 to 4 s, and the batch takes 10 + 4 × 2 s.
    through("COUNT=4", "production TIME=2 SETUP=10 BATCH=4")
        .assert_figures(&[("stop.time", 22.0), ("blocks.x.transit.mean", 19.5)]);
    through("COUNT=4", "production TIME='size / 1 kbps' BATCH=4")
        .assert_figures(&[("stop.time", 8.0)]);
    through("COUNT=100000 INTERVAL=2", "production REWORK=0.2").assert_near(
        "blocks.x.utilization",
        0.5 / 0.8,
        0.01,
    );
}

#[test]
fn mail_waits_for_the_next_collection_and_may_miss_its_deadline() {
    // Posted on Friday at 10:00, 18:00 and Saturday at 02:00; collected at 17:00 and on Monday at 09:00.
    let results = run(&deck(
        "&RUN START='2027-03-12 02:00'
         in generator INTERVAL='8 h' COUNT=3 > x
         x mail_service DELIVERY='1 d' COLLECTIONS='9 h','17 h' DAYS=weekdays > out
         out user DEADLINE='2 d'",
    ));
    results.assert_figures(&[
        ("system.transit.min", 31.0 * 3600.0),
        ("system.transit.max", 87.0 * 3600.0),
    ]);
    results.assert_figures(&[
        ("blocks.out.counts.deadlines_met", 1.0),
        ("blocks.out.counts.deadlines_missed", 2.0),
    ]);
}

#[test]
fn a_spacecraft_sends_an_orbits_data_in_one_contact() {
    // 1,200 packets and 99 of housekeeping are on board when the pass ends.
    let results = run(&deck(
        "&RUN DURATION='99.9 min'
         x spacecraft DUTY=0.2 > out
         p shift_scheduler PARTRM='100 min','90 min','10 min' > x.contact
         out user",
    ));
    results.assert_figures(&[
        ("blocks.x.departed", 1299.0),
        ("blocks.x.storage.bits.max", 1.2e9 + 90.0 * 6e4),
    ]);
}
