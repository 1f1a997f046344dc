//! Gives a block its settings and its pins.

use std::cell::Cell;
use std::collections::HashMap;
use std::path::Path;

use jiff::civil::DateTime;

use super::names::Names;
use super::shorthand::Origin;
use super::types::Type;
use super::{arguments, gaps, uses};
use crate::compile::declare::library::Library;
use crate::compile::references::References;
use crate::compile::tables::Empiricals;
use crate::compile::values::{self, Wanted};
use crate::deck::{Allowance, Problem, Problems, Value, Word};
use crate::expr::{Formula, Scalar, Scope, Variable};
use crate::model::{Block, Kind, Parameter, Pin, PinGroup, Role, Setting, Symbols, TableFile};
use crate::text::calendar;

/// What all the diagrams of a model share.
pub struct Shared<'a> {
    pub library: &'a Library,
    pub empiricals: &'a Empiricals,
    pub references: &'a References,
    /// The classes, attributes and variables of the deck, which its own elements see too.
    pub common: &'a Scope<'a>,
    pub start: Option<DateTime>,
    /// Some block has dates, such as holidays, and there is no `start` to count them from.
    pub lacks_a_start: Cell<bool>,
    /// It limits the values, pins and wires, so that a short deck cannot fill the memory.
    pub allowance: &'a Allowance,
}

/// What the blocks of one diagram share.
pub struct Surroundings<'a> {
    pub scope: &'a Scope<'a>,
    /// The folder from which the diagram names files.
    pub folder: &'a Path,
    /// The composite that it is the inside of, and that block's place.
    pub owner: Option<(usize, &'a Block)>,
}

/// Reads the blocks of one diagram. A setting that it gives is within its limits, or else `Broken`.
pub struct Reader<'a> {
    names: &'a Names<'a>,
    around: &'a Surroundings<'a>,
    shared: &'a Shared<'a>,
    symbols: &'a Symbols,
    /// The text that each parameter had last, with its value. Neighbours are often alike, and
    /// they then share one formula, however long the lists in it.
    latest: HashMap<*const Parameter, (String, Scalar)>,
}

impl<'a> Reader<'a> {
    pub fn new(
        names: &'a Names<'a>,
        around: &'a Surroundings,
        shared: &'a Shared,
        symbols: &'a Symbols,
    ) -> Self {
        Self { names, around, shared, symbols, latest: HashMap::new() }
    }

    /// The block at `index` of the diagram, not yet wired, if its type is known.
    pub fn block(
        &mut self,
        index: usize,
        origin: &Origin,
        problems: &mut Problems,
    ) -> Option<Block> {
        let written = &*self.names.blocks[index];
        let its_type = self.names.types[index].as_ref().filter(|_| !problems.has_stopped())?;
        let element = &its_type.element;
        let bound = arguments::bind(written, element, problems);
        let values = bound.iter().map(|entry| entry.as_ref().map(|entry| &entry.value));
        let mut given: Vec<_> = (0..).zip(values).filter_map(|(at, it)| Some((at, it?))).collect();
        let label = written.get("label").and_then(|label| label.word(problems));
        let reports =
            written.entries.iter().rfind(|entry| entry.key.is("reports") || entry.key.is("pardum"));
        let mut block = Block {
            name: written.name.text.clone(),
            span: written.name.span.clone(),
            label: label.map(|word| word.text.clone()),
            role: Role::Plain,
            owner: None,
            depth: 0,
            array: None,
            element: element.clone(),
            settings: self.defaults(its_type, &written.name, problems),
            is_reached: true,
            is_read: false,
            inputs: Vec::new(),
            outputs: Vec::new(),
            reports: reports.map(|entry| values::reports(&entry.value, problems)),
            places: given.iter().map(|&(place, value)| (place, value.span())).collect(),
            uses: Vec::new(),
        };
        // A list with gaps comes last, since other settings say how long it is.
        given.sort_by_key(|(_, value)| gaps::has_gaps(value));
        for (place, value) in given {
            if let Some(setting) = self.given(&block, (index, place), value, origin, problems) {
                block.settings[place] = setting;
            } else {
                block.places.retain(|&(own, _)| own != place);
            }
        }
        block.uses = uses::of(&block);
        let wired = self.wired(index);
        block.inputs = pins(&element.inputs, &block, wired);
        block.outputs = pins(&element.outputs, &block, wired);
        self.shared.allowance.spend(extra_size(&block), &block.span, problems)?;
        for condition in its_type.conditions.iter().filter(|_| !written.damaged) {
            condition.apply(&block, &its_type.facts, wired, problems);
        }
        Some(block)
    }

    /// The number of targets in the `out` of the block at `index`.
    fn wired(&self, index: usize) -> usize {
        self.names.blocks[index].get("out").map_or(0, |out| out.items().len())
    }

    /// The setting that `value` gives to the parameter at `place`, unless it leaves the default.
    fn given(
        &mut self,
        block: &Block,
        (index, place): (usize, usize),
        value: &Value,
        origin: &Origin,
        problems: &mut Problems,
    ) -> Option<Setting> {
        let (name, parameter) = block.element.parameters.get_index(place)?;
        if let Some(setting) = self.handed_down(name, parameter, value, problems) {
            return Some(setting).filter(|setting| !matches!(setting, Setting::Unset));
        }
        if matches!(parameter.kind, Kind::Trace | Kind::Windows) {
            let file = value.word(problems).map(|word| TableFile {
                word: word.clone(),
                folder: self.around.folder.to_owned(),
                kind: parameter.kind,
                named_by: (self.names.first + index, place),
                attributes: self.symbols.attributes.len(),
                table: None,
            });
            return Some(file.map_or(Setting::Broken, |file| Setting::Table(Box::new(file))));
        }
        // The text, where it means the same in every block of the diagram.
        let text = if let Value::Text(word) = value { Some(&word.text) } else { None };
        let text = text.filter(|text| origin.copy.is_none() || !may_read_index(text));
        let key = std::ptr::from_ref(parameter);
        if let Some((_, scalar)) = self.latest.get(&key).filter(|(known, _)| Some(known) == text) {
            return Some(Setting::Quantity(scalar.clone()));
        }
        let mut scope = self.around.scope.inner();
        if let Some((_, index)) = origin.copy {
            scope.define_number("index", index as f64);
        }
        let read = |value: &Value, problems: &mut Problems| {
            self.setting(name, parameter, value, &scope, problems)
        };
        if parameter.list && gaps::has_gaps(value) {
            return Some(gaps::fill(block, name, value, self.wired(index), read, problems));
        }
        let setting = read(value, problems);
        if let (Some(text), Setting::Quantity(scalar)) = (text, &setting) {
            self.latest.insert(key, (text.clone(), scalar.clone()));
        }
        Some(setting)
    }

    fn defaults(&self, of: &Type, user: &Word, problems: &mut Problems) -> Vec<Setting> {
        if let Some(known) = of.defaults.get() {
            return known.clone();
        }
        let element = &of.element;
        let changed = of.element.levels.get(&of.level);
        let default = |(name, parameter): (&String, &Parameter)| {
            let text = changed.and_then(|changed| changed.get(name)).or(parameter.default.as_ref());
            let Some(text) = text else { return Setting::Unset };
            let value = Value::Text(Word::new(text, 0..0));
            let mut own = Problems::default();
            let mut scope = Scope::bounded();
            if let Some(folder) = &element.folder {
                scope.read_columns_from(self.shared.empiricals.in_folder(folder));
            }
            let setting = self.setting(name, parameter, &value, &scope, &mut own);
            problems.adopt(own, |problem| {
                let Problem { cause, .. } = &problem;
                let cause = format!("a default of element `{}` is wrong: {cause}", element.name);
                Problem { span: Some(user.span.clone()), cause, ..problem }
            });
            setting
        };
        let settings: Vec<_> = element.parameters.iter().map(default).collect();
        // The name of a block means another in each diagram.
        let names_a_block = |setting: &Setting| {
            matches!(setting, Setting::Block(_) | Setting::Blocks(_) | Setting::Uses(_))
        };
        if !settings.iter().any(names_a_block) {
            of.defaults.get_or_init(|| settings.clone());
        }
        settings
    }

    /// The setting of the composite's parameter that `value` names, unless an expression can carry
    /// it.
    fn handed_down(
        &self,
        name: &str,
        parameter: &Parameter,
        value: &Value,
        problems: &mut Problems,
    ) -> Option<Setting> {
        let (Some((_, owner)), Value::Text(word)) = (self.around.owner, value) else { return None };
        let (place, _, outer) = owner.element.parameters.get_full(&word.text.to_lowercase())?;
        match &owner.settings[place] {
            Setting::Unset => Some(Setting::Unset),
            Setting::Choice(chosen) if parameter.kind == Kind::Choice => {
                let chosen = Value::Text(Word::new(chosen, word.span.clone()));
                Some(self.setting(name, parameter, &chosen, self.around.scope, problems))
            }
            auto @ Setting::Choice(_) if parameter.or_auto && outer.or_auto => Some(auto.clone()),
            _ if parameter.kind.is_quantity() => None,
            Setting::Blocks(_) if !parameter.any_of => {
                let cause = format!("`{name}` takes one block, and `{}` names several", word.text);
                problems.error(&word.span, cause, "name only one");
                Some(Setting::Broken)
            }
            Setting::Table(file) if outer.kind == parameter.kind => {
                let attributes = self.symbols.attributes.len();
                Some(Setting::Table(Box::new(TableFile { attributes, ..*file.clone() })))
            }
            Setting::Choice(text) if parameter.kind == Kind::Text && parameter.list => {
                Some(Setting::Texts(vec![Word::new(text, word.span.clone())]))
            }
            setting if (outer.kind, &outer.of) == (parameter.kind, &parameter.of) => {
                Some(setting.clone())
            }
            _ => {
                let cause = format!("`{}` is not of the kind that `{name}` takes", word.text);
                problems.error(&word.span, cause, "declare it with the same `kind` and `of`");
                Some(Setting::Broken)
            }
        }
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
            _ if parameter.or_auto && values::is_auto(value, scope) => {
                Some(Setting::Choice("auto".to_owned()))
            }
            Kind::Choice => {
                values::choice(name, &parameter.choices, value, problems).map(Setting::Choice)
            }
            Kind::Text if parameter.list => {
                let words = value.leaves().into_iter().map(|leaf| leaf.word(problems).cloned());
                values::all(words).map(Setting::Texts)
            }
            Kind::Text => value.word(problems).map(|word| Setting::Choice(word.text.clone())),
            Kind::Block => self.blocks_named(parameter, value, problems),
            Kind::Uses => {
                let owner = self.around.owner.map(|(_, owner)| owner);
                uses::read(value, self.names, owner, scope, problems).map(Setting::Uses)
            }
            Kind::Attribute | Kind::Variable => value
                .word(problems)
                .and_then(|word| settable(parameter.kind, word, scope, problems)),
            Kind::Weekday => values::weekdays(value, problems).map(Setting::Quantities),
            Kind::Date => self.days(value, problems).map(Setting::Quantities),
            Kind::Trace | Kind::Windows => Some(Setting::Unset),
            _ if parameter.list => wanted.several(value, scope, problems).map(|list| {
                if list.is_empty() { Setting::Unset } else { Setting::Quantities(list) }
            }),
            _ => {
                let busy = parameter.or_block.then(|| self.busy_of(value, scope)).flatten();
                wanted.one(busy.as_ref().unwrap_or(value), scope, problems).map(Setting::Quantity)
            }
        };
        setting.unwrap_or(Setting::Broken)
    }

    fn blocks_named(
        &self,
        parameter: &Parameter,
        value: &Value,
        problems: &mut Problems,
    ) -> Option<Setting> {
        let Some(wanted) = parameter.of else {
            let index = self.names.require(value.word(problems)?, problems)?;
            return Some(Setting::Block(self.names.first + index));
        };
        if !parameter.any_of || value.items().is_empty() {
            return self
                .names
                .require_a(wanted, value.word(problems)?, problems)
                .map(Setting::Block);
        }
        let named = |leaf: &Value| self.names.require_any(wanted, leaf.word(problems)?, problems);
        let blocks = values::all(value.leaves().into_iter().map(named))?.concat();
        Some(if let [only] = blocks[..] { Setting::Block(only) } else { Setting::Blocks(blocks) })
    }

    /// `busy(NAME)`, if the value is only the name of a block or an array.
    fn busy_of(&self, value: &Value, scope: &Scope) -> Option<Value> {
        scope.block_source()?;
        let Word { text, span } = value.as_word().filter(|word| !scope.has(&word.text))?;
        self.names.find(text).or_else(|| self.names.find(&format!("{text}[1]")))?;
        Some(Value::Text(Word::new(format!("busy({text})"), span.clone())))
    }

    /// Each date as a number of days after the day on which the run starts.
    fn days(&self, value: &Value, problems: &mut Problems) -> Option<Vec<Scalar>> {
        let Some(start) = self.shared.start else {
            self.shared.lacks_a_start.set(true);
            let cause = "there are dates here, but the run has none";
            problems.error(&value.span(), cause, "give the run a `start`");
            return None;
        };
        let day = |leaf: &Value| {
            let word = leaf.word(problems)?;
            let date = problems.accept(&word.span, calendar::parse(&word.text))?.date();
            Some(Scalar::number(date.duration_since(start.date()).as_hours() as f64 / 24.0))
        };
        values::all(value.leaves().into_iter().map(day))
    }
}

fn may_read_index(text: &str) -> bool {
    text.as_bytes().windows(5).any(|part| part.eq_ignore_ascii_case(b"index"))
}

/// The values and pins that a block has beyond those of an ordinary one.
fn extra_size(block: &Block) -> usize {
    const ORDINARY: usize = 24;
    let size = |setting: &Setting| match setting {
        Setting::Quantities(scalars) => scalars.len(),
        Setting::Uses(uses) => 4 * uses.len(),
        Setting::Choice(text) => Allowance::weight(text),
        Setting::Texts(words) => words.iter().map(|word| Allowance::weight(&word.text)).sum(),
        _ => 1,
    };
    let pins = block.inputs.iter().chain(&block.outputs).map(|pin| Allowance::weight(&pin.name));
    block.settings.iter().map(size).chain(pins).sum::<usize>().saturating_sub(ORDINARY)
}

/// The attribute or the variable that `word` names. Its number is kept as a block's would be.
fn settable(kind: Kind, word: &Word, scope: &Scope, problems: &mut Problems) -> Option<Setting> {
    let name = &word.text;
    let named = scope.get(name).and_then(|value| value.scalar().ok());
    let (cause, fix) = match (kind, named.map(|scalar| &*scalar.formula)) {
        (Kind::Attribute, Some(Formula::Variable(Variable::Attribute(index))))
        | (Kind::Variable, Some(Formula::Variable(Variable::Shared(index)))) => {
            return Some(Setting::Block(*index));
        }
        (Kind::Variable, None) if scope.has(name) => return None,
        (Kind::Variable, _) => (
            format!("there is no variable `{name}`"),
            "give it a first value under `[variables]`, or in a `&VARIABLES` group",
        ),
        (_, Some(Formula::Variable(Variable::Shared(_)))) => {
            (format!("`{name}` is a variable, and no attribute"), "set it with `variable`")
        }
        _ => (
            format!("`{name}` cannot name an attribute"),
            "use a name that means nothing else in the deck",
        ),
    };
    problems.error(&word.span, cause, fix);
    None
}

fn pins(groups: &[PinGroup], block: &Block, wired: usize) -> Vec<Pin> {
    /// This stands in for a count that has an error, so that wires to those pins raise no more.
    const ANY_COUNT: usize = 99;
    let mut pins = Vec::with_capacity(groups.len());
    for PinGroup { name, control, count, optional, .. } in groups {
        let pin = |name| Pin { name, control: *control, optional: *optional, wires: Vec::new() };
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
