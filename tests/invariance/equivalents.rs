//! A `server` against the other elements that serve, where they mean the same.

use crate::check::{Change, check};
use crate::deck::{Block, Deck};
use crate::diagrams::continuous;

/// A diagram whose servers keep only the settings and control inputs that their equivalent has.
///
/// No block holds up its sender, since an activity gives back its units before it sends. No router
/// looks at queues. Times come from the message, since each element names its streams differently.
fn with_servers_of(seed: u64, keeps: fn(&str, &str) -> bool, pins: &[&str]) -> Deck {
    let mut deck = continuous(seed);
    for block in &mut deck.blocks {
        block.settings.retain(|it| it.value != "block" && it.value != "shortest_queue");
        if is_server(block) {
            let time = block.get("time").unwrap().replace("exponential", "x * ");
            block.settings.retain(|setting| keeps(&setting.key, &setting.value));
            block.set("time", time).wires.retain(|wire| wire.pin == "out");
        }
        block.wires.retain(|wire| match wire.to.split_once('.') {
            Some((target, pin)) if target.starts_with("server") => pins.contains(&pin),
            _ => true,
        });
    }
    deck
}

fn is_server(block: &Block) -> bool {
    block.kind == "server" && !block.has("copies")
}

/// Makes the server another element, with the same wires and no settings.
fn replace<'a>(change: &'a mut Change, server: &Block, kind: &'static str) -> &'a mut Block {
    let block = change.deck.block(&server.name);
    block.kind = kind;
    block.settings.clear();
    block
}

fn copy_setting(from: &Block, key: &str, to: &mut Block, new_key: &str) {
    if let Some(value) = from.get(key) {
        to.set(new_key, value);
    }
}

fn as_activity(change: &mut Change, server: &Block) {
    let name = &server.name;
    let pool = format!("pool_of_{name}");
    let uses = format!("[[\"{pool}\", 1, \"{}\"]]", server.get("time").unwrap());
    replace(change, server, "activity").set("uses", uses);
    for pin in ["staff", "down"] {
        change.deck.redirect(&format!("{name}.{pin}"), &format!("{pool}.{pin}"));
    }
    let resource = change.add(&pool, if server.has("slice") { "cpu" } else { "resource" });
    resource.set("discipline", server.get("discipline").unwrap_or("fifo"));
    copy_setting(server, "servers", resource, "units");
    copy_setting(server, "slice", resource, "slice");
}

#[test]
fn a_server_equals_an_activity_on_a_resource() {
    let keeps = |key: &str, value: &str| {
        ["servers", "slice"].contains(&key) || ["priority", "preemptive"].contains(&value)
    };
    let diagram = |seed| with_servers_of(seed, keeps, &["staff", "down"]);
    check("a server as an activity", diagram, |deck| {
        let mut change = Change::by_block(deck, |change, block, _| {
            if is_server(block) {
                as_activity(change, block);
            }
            is_server(block)
        });
        // The units, the share of them in use and the queue for them are figures of the resource.
        let servers = change.touched.clone();
        change.translate = Some(Box::new(move |figures| {
            for name in &servers {
                let pool = format!("blocks/pool_of_{name}/");
                for (path, figure) in figures.0.clone() {
                    let Some(key) = path.strip_prefix(&pool) else { continue };
                    if ["units", "utilization", "on_duty", "queue/"]
                        .iter()
                        .any(|it| key.starts_with(it))
                    {
                        figures.0.insert(format!("blocks/{name}/{key}"), figure);
                    }
                }
                for key in ["queue", "queue_peak", "busy", "staff"] {
                    let series = figures
                        .0
                        .get(&format!("timeline/{pool}{key}"))
                        .cloned()
                        .unwrap_or_default();
                    figures.0.insert(format!("timeline/blocks/{name}/{key}"), series);
                }
            }
        }));
        for name in change.touched.clone() {
            change.ignore(&[&format!("{name}/counts")]);
        }
        change
    });
}

#[test]
fn a_server_equals_a_mux_with_one_input() {
    let diagram = |seed| with_servers_of(seed, |key, _| key == "capacity", &["down"]);
    check("a server as a mux", diagram, |deck| {
        Change::by_block(deck, |change, block, _| {
            if is_server(block) {
                let mux = replace(change, block, "mux").set("inputs", 1);
                copy_setting(block, "time", mux, "delay");
                copy_setting(block, "capacity", mux, "capacity");
            }
            is_server(block)
        })
    });
}

#[test]
fn a_server_equals_a_duplex_recorder() {
    let keeps = |key: &str, value: &str| key == "start_up" || ["lifo", "priority"].contains(&value);
    let diagram = |seed| {
        let mut deck = with_servers_of(seed, keeps, &["on"]);
        for server in deck.blocks.iter_mut().filter(|block| is_server(block)) {
            let time = server.get("time").unwrap().replace("x *", "size / 1000 bit *");
            server.set("time", time);
        }
        deck
    };
    check("a server as a recorder", diagram, |deck| {
        Change::by_block(deck, |change, block, _| {
            if !is_server(block) {
                return false;
            }
            let name = &block.name;
            let rate = block.get("time").unwrap().replace("size / 1000 bit *", "1000 bit /");
            let recorder = replace(change, block, "tape_recorder");
            recorder.set("duplex", true).set("playback_rate", rate);
            copy_setting(block, "discipline", recorder, "order");
            copy_setting(block, "start_up", recorder, "start_up");
            change.deck.redirect(&format!("{name}.on"), &format!("{name}.play"));
            for key in ["storage", "storage_peak", "counts"] {
                change.ignore(&[&format!("{name}/{key}")]);
            }
            true
        })
    });
}
