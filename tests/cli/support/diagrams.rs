//! Random diagrams, written in both syntaxes without the help of `convert`.

use proptest::prelude::*;
use proptest::sample::select;

#[derive(Debug, Clone)]
pub struct Block {
    kind: &'static str,
    values: Vec<(&'static str, &'static str)>,
    /// Taken modulo the number of blocks that have an input.
    targets: Vec<usize>,
}

#[derive(Debug, Clone)]
pub struct Diagram {
    sources: Vec<Block>,
    inner: Vec<Block>,
    warmup: u32,
    cpu_discipline: &'static str,
}

type Choices = &'static [(&'static str, &'static [&'static str])];

const TIMES: &[&str] = &["0.5", "exponential(0.8)", "uniform(0.1, 2)", "size / 2 kbps", "1"];
const PRIORITIES: &[&str] = &["0", "2", "discrete([0, 1, 3], [1, 1, 1])"];
const DISCIPLINES: &[&str] = &["fifo", "lifo", "priority", "preemptive", "shared", "shortest"];

fn block(kind: &'static str, choices: Choices, outputs: usize) -> BoxedStrategy<Block> {
    let values: Vec<_> =
        choices.iter().map(|&(name, values)| (Just(name), select(values))).collect();
    (values, prop::collection::vec(0..100usize, outputs))
        .prop_map(move |(values, targets)| Block { kind, values, targets })
        .boxed()
}

pub fn diagram() -> impl Strategy<Value = Diagram> {
    let source = prop_oneof![
        block(
            "generator",
            &[
                ("interval", TIMES),
                ("batch", &["1", "3", "poisson(1)"]),
                ("priority", PRIORITIES),
                ("count", &["40", "unlimited"])
            ],
            1
        ),
        block("sensor", &[("size", &["500", "uniform(100, 3000)"]), ("priority", PRIORITIES)], 1),
    ];
    let inner = prop_oneof![
        4 => block("server", &[("time", TIMES), ("servers", &["1", "2"]), ("capacity", &["0", "2", "unlimited"]), ("discipline", DISCIPLINES), ("when_full", &["lose", "block"])], 1),
        1 => block("delay", &[("time", TIMES)], 1),
        2 => block("branch", &[], 2),
        1 => block("mux", &[("capacity", &["0", "3"]), ("delay", &["0", "0.3"])], 1),
        1 => block("tape_recorder", &[("capacity", &["4 kbit"]), ("playback_rate", &["3 kbps"]), ("duplex", &["true", "false"])], 1),
        1 => block("console", &[("terminals", &["1", "3"]), ("think", TIMES), ("priority", PRIORITIES)], 1),
        2 => block("activity", &[("uses", &["'cpu', 1, 0.3", "'cpu', 2, 'exponential(0.2)', 'disc', 1, 0.5", "'disc', 1, 0.1"])], 1),
        2 => block("server", &[("time", TIMES), ("discipline", &["fifo", "preemptive"]), ("capacity", &["1", "9"]), ("when_full", &["lose", "block"]), ("slice", &["0.2", "9"]), ("patience", &["1", "unlimited"]), ("balk", &["0", "queue > 2"]), ("mtbf", &["9"]), ("mttr", &["2"])], 1),
        1 => block("ram", &[("capacity", &["3 kbit"]), ("rate", &["4 kbps"]), ("when_full", &["overwrite", "block"]), ("order", &["lifo", "priority"])], 1),
        1 => block("mux", &[("discipline", &["time_slot"]), ("slot", &["0.2"]), ("rate", &["4 kbps"])], 1),
        1 => block("link", &[("rate", &["3 kbps"]), ("bit_error_rate", &["0", "3e-4"]), ("retries", &["1"]), ("delay", TIMES)], 1),
        1 => block("software", &[("cpu", &["cpu"]), ("memory", &["disc"]), ("io", TIMES)], 1),
        1 => block("format_converter", &[("frame", &["700", "4000"]), ("timeout", &["3"]), ("unpack", &["true"])], 1),
        1 => block("batch", &[("count", &["3"]), ("timeout", &["2"])], 1),
        1 => block("unbatch", &[], 1),
        1 => block("split", &[], 1),
        1 => block("fork", &[], 2),
        1 => block("copy", &[], 2),
        2 => block("join", &[], 1),
        1 => block("thrust", &[], 1),
        3 => block("call", &[("timeout", &["0.7", "exponential(3)"]), ("retries", &["0", "2"]), ("backoff", &["0", "tries * 0.2 s"]), ("cancel", &["true", "false"]), ("hedge", &["unlimited", "0.4"])], 2),
        2 => block("server", &[("time", TIMES), ("batch", &["1", "3"]), ("discipline", &["random", "preemptive"]), ("interrupted", &["resume", "restart"]), ("changeover", &["0", "0.3"]), ("speed", &["1", "2 * level(low)", "1 + queue(disc)"]), ("capacity", &["1", "9"]), ("when_full", &["lose", "block"]), ("mtbf", &["9"]), ("mttr", &["1"]), ("crew", &["disc"])], 1),
        1 => block("server", &[("time", TIMES), ("discipline", &["least_remaining"]), ("slice", &["0.3"]), ("slice_cost", &["0", "0.1"])], 1),
        1 => block("dmux", &[("by", &["first_free", "two_choices"])], 2),
        1 => block("activity", &[("uses", &["'cpu|disc', 1, 0.4"]), ("patience", &["0.5", "unlimited"])], 1),
        1 => block("token_bucket", &[("rate", &["0.8 /s"]), ("burst", &["1", "3"]), ("when_empty", &["lose", "wait"])], 1),
        1 => block("breaker", &[("errors", &["2", "30%"]), ("open", &["2"])], 1),
        1 => block("cache", &[("key", &["zipf(9, 1)"]), ("entries", &["3"]), ("policy", &["lru", "fifo", "random"]), ("ttl", &["4", "unlimited"])], 2),
        1 => block("take", &[("stock", &["tank"]), ("when_empty", &["lose", "wait"])], 1),
        1 => block("put", &[("stock", &["tank"])], 1),
        1 => block("join", &[("count", &["1"])], 1),
        2 => block("tape_recorder", &[("capacity", &["4 kbit"]), ("playback_rate", &["3 kbps", "(1 + level(low)) * 2 kbps"]), ("duplex", &["true"]), ("keep", &["until_acknowledged"]), ("ack_delay", &["0", "2"]), ("when_full", &["lose", "overwrite", "block"])], 1),
        1 => block("thruot", &[("rule", &["none"])], 1),
    ];
    let parts = (
        prop::collection::vec(source, 1..4),
        prop::collection::vec(inner, 1..9),
        select(&[0, 30][..]),
    );
    (parts, select(&["fifo", "priority", "preemptive"][..])).prop_map(
        |((sources, inner, warmup), cpu_discipline)| Diagram {
            sources,
            inner,
            warmup,
            cpu_discipline,
        },
    )
}

type Card = (String, &'static str, Vec<(&'static str, String)>);

impl Diagram {
    /// Only a block that takes time may send a message back, so that no loop stops the clock.
    /// None may where messages multiply.
    fn cards(&self) -> Vec<Card> {
        let (count, quoted) = (self.inner.len(), |text: &str| format!("'{text}'"));
        let list = |items: Vec<String>| format!("[{}]", items.join(", "));
        let mut cards = Vec::new();
        let mut plays = Vec::new();
        let multiplies = self.inner.iter().any(|block| {
            ["split", "fork", "copy", "format_converter", "call"].contains(&block.kind)
        });
        for (index, block) in self.inner.iter().chain(&self.sources).enumerate() {
            let first = if index < count
                && (multiplies || !["server", "delay", "activity", "console"].contains(&block.kind))
            {
                index + 1
            } else {
                0
            };
            let target = |choice: &usize| match first + choice % (count + 1 - first) {
                exit if exit == count => quoted("exit"),
                inner => quoted(&format!("b{inner}")),
            };
            let value = |&(name, text): &(&'static str, &str)| {
                (name, if name == "uses" { format!("[{text}]") } else { quoted(text) })
            };
            let mut values: Vec<_> = block.values.iter().map(value).collect();
            let mut targets: Vec<_> = block.targets.iter().map(target).collect();
            // An attempt is answered by a server of the call's own, or else goes astray.
            if block.kind == "call" && block.targets[1] % 4 > 0 {
                targets[1] = quoted(&format!("s{index}"));
                let reply = ("out", list(vec![quoted(&format!("b{index}.reply"))]));
                let settings =
                    vec![("time", quoted("exponential(0.6)")), ("capacity", "4".into()), reply];
                cards.push((format!("s{index}"), "server", settings));
            }
            values.push(("out", list(targets)));
            cards.push((format!("b{index}"), block.kind, values));
            plays
                .extend((block.kind == "tape_recorder").then(|| quoted(&format!("b{index}.play"))));
        }
        cards.push(("exit".into(), "user", vec![]));
        cards.push((
            "cpu".into(),
            "cpu",
            vec![
                ("units", "2".into()),
                ("discipline", quoted(self.cpu_discipline)),
                ("slice", "0.25".into()),
                ("mtbf", "40".into()),
                ("mttr", "3".into()),
            ],
        ));
        cards.push(("disc".into(), "resource", vec![]));
        let flow = quoted("(level(low) - 0.3) / 1 s");
        cards.push(("tank".into(), "stock", vec![("capacity", "6".into()), ("rate", flow)]));
        let marks = [("condition", "level(tank) < 2"), ("until", "level(tank) > 4")];
        cards.push(("low".into(), "monitor", marks.map(|(key, it)| (key, quoted(it))).to_vec()));
        let load = ("watch", quoted("busy(disc) + queue(disc)"));
        let staff = ("out", list(vec![quoted("disc.staff")]));
        cards.push(("scaler".into(), "autoscaler", vec![load, ("most", "3".into()), staff]));
        cards.push((
            "passes".into(),
            "shift_scheduler",
            vec![("period", "7".into()), ("length", "4".into()), ("out", list(plays))],
        ));
        cards
    }

    pub fn toml(&self) -> String {
        let mut text = format!("[run]\nduration = 200\nwarmup = {}\n", self.warmup);
        for (name, kind, values) in self.cards() {
            text += &format!("[blocks.{name}]\ntype = '{kind}'\n");
            text.extend(values.iter().map(|(key, value)| format!("{key} = {value}\n")));
        }
        text
    }

    pub fn namelist(&self) -> String {
        let mut text = format!("&run duration=200, warmup={} /\n", self.warmup);
        for (number, (name, kind, values)) in self.cards().into_iter().enumerate() {
            text += &format!("&BLOCK {kind}={number} NAME='{name}'\n");
            text.extend(values.iter().map(|(key, value)| {
                format!("  {}={},\n", key.to_uppercase(), value.trim_matches(['[', ']']))
            }));
            text += "&END\n";
        }
        text
    }
}
