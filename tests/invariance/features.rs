//! The random diagrams really use what they are meant to, and the comparison can fail.

use std::collections::BTreeSet;

use crate::check::DEFAULT_SEEDS;
use crate::diagrams::{continuous, either};
use crate::figures::Figures;
use crate::run::run;

/// Elements and settings that a message must reach, inputs that must be wired, and events that
/// must be counted.
const FEATURES: &str = "
    generator sensor console server delay activity resource cpu acquire release mux tape_recorder
    ram gate filter batch unbatch split fork copy join branch dmux switch link software production
    nascom format_converter thruot and or inverter flip_flop outage
    server.lifo server.priority server.preemptive server.shared server.shortest server.slice
    server.patience server.balk server.block server.start_up server.mtbf server.copies
    resource.preemptive cpu.slice mux.time_slot mux.priority mux.weights dmux.shortest_queue
    tape_recorder.overwrite tape_recorder.duplex link.retries
    on down staff play open select
    lost blocked warmup balked found_busy timeouts
";

#[test]
fn the_diagrams_exercise_every_feature() {
    let mut seen = BTreeSet::new();
    for deck in DEFAULT_SEEDS.map(either) {
        let results = run(&deck, &[]).unwrap_or_else(|fault| panic!("{deck}{fault:?}"));
        if deck.warmup > 0.0 {
            seen.insert("warmup".to_owned());
        }
        for block in &deck.blocks {
            for wire in block.wires.iter().filter(|wire| wire.is_signal) {
                seen.insert(block.kind.to_owned());
                seen.extend(wire.to.split_once('.').map(|(_, pin)| pin.to_owned()));
            }
            let figures = &results["blocks"][&block.name];
            if figures["departed"].as_u64() < Some(5) {
                continue;
            }
            seen.insert(block.kind.to_owned());
            for setting in &block.settings {
                seen.insert(format!("{}.{}", block.kind, setting.key));
                seen.insert(format!("{}.{}", block.kind, setting.value));
            }
            for key in ["lost", "blocked"] {
                if figures[key].as_f64() > Some(0.0) {
                    seen.insert(key.to_owned());
                }
            }
            for (event, count) in figures["counts"].as_object().into_iter().flatten() {
                if count.as_u64() > Some(0) {
                    seen.insert(event.clone());
                }
            }
        }
    }
    let missing: Vec<_> = FEATURES.split_whitespace().filter(|it| !seen.contains(*it)).collect();
    assert!(missing.is_empty(), "no diagram exercises {missing:?}");
}

#[test]
fn a_change_of_one_part_in_a_million_is_seen() {
    for deck in (0..5).map(continuous) {
        let mut slower = deck.clone();
        slower.scale = Some("1.000001");
        let [one, other] = [deck, slower].map(|deck| Figures::of(&run(&deck, &[]).unwrap()));
        let differences = one.differences(&other);
        assert!(differences.iter().any(|it| it.starts_with("system/transit/mean")));
    }
}
