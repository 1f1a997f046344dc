//! Gives a block its settings and its pins.

use std::collections::HashMap;

use super::names::Names;
use super::values::{self, Wanted};
use super::{
    Block, Element, Kind, Limits, Parameter, Pin, PinGroup, Setting, Use, Varies, arguments,
    element_checks,
};
use crate::deck::{Problems, Value, Word};
use crate::expr::Scope;

pub struct Reader<'a> {
    scope: &'a Scope,
    names: &'a Names<'a>,
    /// By element and level, so that a large deck evaluates each default once.
    defaults: HashMap<(&'a str, &'a str), Vec<Setting>>,
}

impl<'a> Reader<'a> {
    pub fn new(scope: &'a Scope, names: &'a Names<'a>) -> Self {
        Self { scope, names, defaults: HashMap::new() }
    }

    /// The block at `index` of the deck, not yet wired, if its type is known.
    pub fn block(&mut self, index: usize, problems: &mut Problems) -> Option<Block> {
        let written = &self.names.blocks[index];
        let (element, level) = self.names.types[index].as_ref()?;
        let mut settings = self.defaults(element, level, problems);
        let bound = arguments::bind(written, element, problems);
        for (((name, parameter), setting), entry) in
            element.parameters.iter().zip(&mut settings).zip(&bound)
        {
            if let Some(entry) = entry {
                *setting = self.setting(name, parameter, &entry.value, self.scope, problems);
            }
        }
        let reports =
            written.entries.iter().rfind(|entry| entry.key.is("reports") || entry.key.is("pardum"));
        let mut block = Block {
            name: written.name.text.clone(),
            span: written.name.span.clone(),
            label: written
                .get("label")
                .and_then(|label| label.word(problems))
                .map(|word| word.text.clone()),
            element: element.clone(),
            settings,
            is_reached: true,
            inputs: Vec::new(),
            outputs: Vec::new(),
            reports: reports.map(|entry| values::reports(&entry.value, problems)),
            places: bound
                .iter()
                .map(|entry| entry.as_ref().map(|entry| entry.value.span()))
                .collect(),
        };
        let wired = written.get("out").map_or(0, |out| out.items().len());
        block.inputs = pins(&element.inputs, &block, wired);
        block.outputs = pins(&element.outputs, &block, wired);
        if !written.damaged {
            element_checks::check(&block, wired, problems);
        }
        Some(block)
    }

    fn defaults(
        &mut self,
        element: &'a Element,
        level: &'a str,
        problems: &mut Problems,
    ) -> Vec<Setting> {
        if let Some(known) = self.defaults.get(&(&*element.name, level)) {
            return known.clone();
        }
        let changed = element.levels.get(level);
        let default = |(name, parameter): (&String, &Parameter)| match changed
            .and_then(|changed| changed.get(name))
            .or(parameter.default.as_ref())
        {
            Some(text) => self.setting(
                name,
                parameter,
                &Value::Text(Word::new(text, 0..0)),
                &Scope::default(),
                problems,
            ),
            None => Setting::Unset,
        };
        let settings: Vec<_> = element.parameters.iter().map(default).collect();
        self.defaults.insert((&element.name, level), settings.clone());
        settings
    }

    fn setting(
        &self,
        name: &str,
        parameter: &Parameter,
        value: &Value,
        scope: &Scope,
        problems: &mut Problems,
    ) -> Setting {
        let wanted = Wanted { name, limits: parameter.limits(), varies: parameter.varies };
        let setting = match parameter.kind {
            _ if parameter.list && value.items().is_empty() => Some(Setting::Unset),
            Kind::Choice => {
                values::choice(name, &parameter.choices, value, problems).map(Setting::Choice)
            }
            Kind::Block => {
                let mechanism = parameter.of.as_deref().unwrap_or_default();
                value
                    .word(problems)
                    .and_then(|word| self.names.require_a(mechanism, word, problems))
                    .map(Setting::Block)
            }
            Kind::Uses => self.uses(value, problems).map(Setting::Uses),
            _ if parameter.list => wanted.several(value, scope, problems).map(Setting::Quantities),
            _ => wanted.one(value, scope, problems).map(Setting::Quantity),
        };
        setting.unwrap_or(Setting::Broken)
    }

    fn uses(&self, value: &Value, problems: &mut Problems) -> Option<Vec<Use>> {
        let leaves = value.leaves();
        if leaves.iter().any(|leaf| matches!(leaf, Value::Broken(_))) {
            return None;
        }
        let is_ragged = |item: &&Value| matches!(item, Value::List(parts, _) if parts.len() != 3);
        if let Some(ragged) = value
            .items()
            .iter()
            .find(is_ragged)
            .or((!leaves.len().is_multiple_of(3)).then_some(value))
        {
            let fix = "give resource, quantity and time, as in `uses = [[\"cpu\", 1, \"20 ms\"]]` or `USES='cpu',1,'20 ms'`";
            problems.error(&ragged.span(), "these values do not make triplets", fix);
            return None;
        }
        let wanted =
            |name, kind| Wanted { name, limits: Limits::of(kind), varies: Varies::ByMessage };
        let triplet = |parts: &[&Value]| {
            let resource = parts[0]
                .word(problems)
                .and_then(|word| self.names.require_a("resource", word, problems));
            let quantity = wanted("quantity", Kind::Count).one(parts[1], self.scope, problems);
            let time = wanted("time", Kind::Time).one(parts[2], self.scope, problems);
            Some(Use {
                resource: resource?,
                quantity: quantity?,
                time: time?,
                span: parts[0].span(),
            })
        };
        let uses: Vec<_> = leaves.chunks_exact(3).map(triplet).collect();
        uses.into_iter().collect()
    }
}

fn pins(groups: &[PinGroup], block: &Block, wired: usize) -> Vec<Pin> {
    /// Stands in for a count that has an error, so that wires to those pins raise no more.
    const ANY_COUNT: usize = 99;
    let mut pins = Vec::new();
    for PinGroup { name, control, count } in groups {
        let pin = |name| Pin { name, control: *control, wires: Vec::new() };
        let count = count.as_deref().map(|count| match block.setting(count) {
            Setting::Unset => wired.max(1),
            Setting::Broken => ANY_COUNT,
            _ => block.number(count) as usize,
        });
        match count {
            Some(count) => pins.extend((1..=count).map(|number| pin(format!("{name}{number}")))),
            None => pins.push(pin(name.clone())),
        }
    }
    pins
}
