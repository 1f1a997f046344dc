//! A deck as data that a test can change, and its text in TOML.

use std::fmt::{self, Display};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Deck {
    pub seed: u64,
    /// The duration and the warm-up are in seconds, before any change of scale.
    pub duration: f64,
    pub warmup: f64,
    /// What every time is multiplied by, such as `1 / 3`.
    pub scale: Option<&'static str>,
    pub blocks: Vec<Block>,
    /// The text of `part.toml`, an element that the deck includes.
    pub element: Option<String>,
    /// Blocks that a change leaves alone, because shrinking found that it fails without them.
    pub spared: Vec<String>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Block {
    pub name: String,
    pub kind: &'static str,
    pub settings: Vec<Setting>,
    pub wires: Vec<Wire>,
    /// The block that this one is dropped with, as a `join` is with its `split`.
    pub owner: Option<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Setting {
    pub key: String,
    /// Every time in it is written as `NUMBER s`, so that a change of scale can find it.
    pub value: String,
    /// Whether shrinking may drop it. A default time would bring ties, and would not be rescaled.
    pub is_optional: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Wire {
    /// `out`, or the name of an output pin.
    pub pin: String,
    pub to: String,
    pub is_signal: bool,
}

impl Wire {
    pub fn block(&self) -> &str {
        self.to.split('.').next().unwrap()
    }
}

impl Block {
    pub fn new(name: &str, kind: &'static str) -> Self {
        Self { name: name.into(), kind, ..Self::default() }
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        let setting = self.settings.iter().find(|setting| setting.key == key)?;
        Some(&setting.value)
    }

    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    pub fn set(&mut self, key: &str, value: impl Display) -> &mut Self {
        self.unset(key);
        let value = value.to_string();
        self.settings.push(Setting { key: key.into(), value, is_optional: false });
        self
    }

    /// Sets a value that shrinking may drop.
    pub fn option(&mut self, key: &str, value: impl Display) -> &mut Self {
        self.set(key, value);
        self.settings.last_mut().unwrap().is_optional = true;
        self
    }

    pub fn unset(&mut self, key: &str) {
        self.settings.retain(|setting| setting.key != key);
    }

    pub fn out(&mut self, to: &str) -> &mut Self {
        self.wire("out", to)
    }

    pub fn wire(&mut self, pin: &str, to: &str) -> &mut Self {
        self.wires.push(Wire { pin: pin.into(), to: to.into(), is_signal: false });
        self
    }

    pub fn signal(&mut self, pin: &str, to: &str) -> &mut Self {
        self.wires.push(Wire { pin: pin.into(), to: to.into(), is_signal: true });
        self
    }

    pub fn is_source(&self) -> bool {
        ["generator", "sensor", "experiment", "console"].contains(&self.kind)
    }

    /// Whether the block has a random stream, which a new name would change.
    pub fn draws(&self) -> bool {
        let keys = ["mtbf", "bit_error_rate", "reject", "rework", "failure"];
        let laws = ["exponential", "uniform", "discrete", "%"];
        ["branch", "disc"].contains(&self.kind)
            || keys.iter().any(|key| self.has(key))
            || self.settings.iter().any(|it| laws.iter().any(|law| it.value.contains(law)))
    }

    pub fn toml(&self, scale: Option<&str>) -> String {
        let mut entries = vec![format!("type = \"{}\"", self.kind)];
        for setting in &self.settings {
            let value = rescaled(&setting.value, scale);
            if value.starts_with('[') {
                entries.push(format!("{} = {value}", setting.key));
            } else {
                entries.push(format!("{} = \"{value}\"", setting.key));
            }
        }
        for (place, wire) in self.wires.iter().enumerate() {
            if self.wires[..place].iter().any(|earlier| earlier.pin == wire.pin) {
                continue;
            }
            let from_pin = self.wires.iter().filter(|other| other.pin == wire.pin);
            let targets: Vec<_> = from_pin.map(|other| other.to.as_str()).collect();
            if wire.is_signal || targets.len() == 1 {
                entries.push(format!("{} = \"{}\"", wire.pin, targets.join(", ")));
            } else {
                entries.push(format!("{} = {targets:?}", wire.pin));
            }
        }
        format!("{} = {{ {} }}\n", self.name, entries.join(", "))
    }
}

impl Deck {
    pub fn add(&mut self, name: &str, kind: &'static str) -> &mut Block {
        self.blocks.push(Block::new(name, kind));
        self.blocks.last_mut().unwrap()
    }

    pub fn block(&mut self, name: &str) -> &mut Block {
        self.blocks.iter_mut().find(|block| block.name == name).unwrap()
    }

    pub fn wires(&mut self) -> impl Iterator<Item = &mut Wire> {
        self.blocks.iter_mut().flat_map(|block| &mut block.wires)
    }

    pub fn is_wired(&self, block: &Block, pin: &str) -> bool {
        let target = format!("{}.{pin}", block.name);
        self.blocks.iter().flat_map(|block| &block.wires).any(|wire| wire.to == target)
    }

    /// Moves every wire that ends at `old`.
    pub fn redirect(&mut self, old: &str, new: &str) {
        for wire in self.wires() {
            if wire.to == old {
                wire.to = new.into();
            }
        }
    }
}

impl Display for Deck {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.element.is_some() {
            writeln!(out, "include = \"part.toml\"")?;
        }
        let mut times = format!("duration = \"{} s\"", self.duration);
        if self.warmup > 0.0 {
            times += &format!(", warmup = \"{} s\"", self.warmup);
        }
        let times = rescaled(&times, self.scale);
        writeln!(out, "run = {{ seed = {}, {times}, attributes = [\"x\"] }}", self.seed)?;
        writeln!(out, "[blocks]")?;
        for block in &self.blocks {
            out.write_str(&block.toml(self.scale))?;
        }
        Ok(())
    }
}

/// With a scale of `1 / 3`, `x * 2 s` becomes `x * (2 s * 1 / 3)`.
fn rescaled(text: &str, scale: Option<&str>) -> String {
    let Some(scale) = scale else { return text.into() };
    let mut result = String::new();
    for piece in text.split_inclusive(" s") {
        let number = piece.strip_suffix(" s").unwrap_or("");
        let before =
            number.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '.');
        if before.len() == number.len() {
            result += piece;
        } else {
            result += &format!("{before}({} * {scale})", &piece[before.len()..]);
        }
    }
    result
}
