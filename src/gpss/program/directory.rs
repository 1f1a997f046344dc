//! The numbers and names of a deck's entities.

use indexmap::IndexMap;
use strum::VariantArray;

use super::Kind;

/// For each kind of entity, the numbers in use and their names. A place in it is a slot.
#[derive(Debug, Clone, Default)]
pub struct Directory([IndexMap<u64, String>; Kind::COUNT]);

impl std::ops::Index<Kind> for Directory {
    type Output = IndexMap<u64, String>;

    fn index(&self, kind: Kind) -> &Self::Output {
        &self.0[kind as usize]
    }
}

impl Directory {
    /// The slot of an entity, which is entered if it is new. A name replaces a bare number.
    pub fn enter(&mut self, kind: Kind, number: u64, name: Option<&str>) -> usize {
        let entry = self.0[kind as usize].entry(number);
        let slot = entry.index();
        let known = entry.or_insert_with(|| number.to_string());
        if let Some(name) = name.filter(|_| known.starts_with(|c: char| c.is_ascii_digit())) {
            name.clone_into(known);
        }
        slot
    }

    /// The first entity that it has gained since it was `earlier`, as a message names it.
    pub fn first_beyond(&self, earlier: &Self) -> Option<String> {
        let kind = *Kind::VARIANTS.iter().find(|&&kind| self[kind].len() > earlier[kind].len())?;
        Some(self.describe(kind, earlier[kind].len()))
    }

    pub fn name(&self, kind: Kind, slot: usize) -> &str {
        &self[kind][slot]
    }

    /// An entity as a message names it: "facility `JOE`".
    pub fn describe(&self, kind: Kind, slot: usize) -> String {
        format!("{} `{}`", kind.noun(), self.name(kind, slot))
    }

    /// The name of a value among others of all kinds: `TOTAL`, `X1`, `XH$COUNT`.
    pub fn key(&self, kind: Kind, slot: usize) -> String {
        let name = self.name(kind, slot);
        match kind {
            _ if name.starts_with(|c: char| c.is_ascii_digit()) => {
                format!("{}{name}", kind.prefix())
            }
            Kind::Halfword | Kind::Byte | Kind::Float | Kind::Switch => {
                format!("{}${name}", kind.prefix())
            }
            _ => name.to_owned(),
        }
    }
}
