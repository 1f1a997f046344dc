//! Gives a block its settings and its pins.

use std::collections::HashMap;
use std::sync::Arc;

use jiff::civil::DateTime;

use super::builder::Surroundings;
use super::names::Names;
use super::shorthand::Origin;
use super::values::{self, Wanted};
use super::{
    Block, Element, Kind, Limits, Parameter, Pin, PinGroup, Role, Setting, Symbols, Term, Use,
    Varies,
};
use super::{arguments, element_checks, library, tables};
use crate::calendar::{self, Order};
use crate::deck::{Problem, Problems, Value, Word};
use crate::expr::{Formula, Scalar, Scope, Variable};
use crate::sheet::{Decimal, Hints, Sheet};

pub struct Reader<'a> {
    names: &'a Names<'a>,
    around: &'a Surroundings<'a>,
    start: Option<DateTime>,
    symbols: &'a Symbols,
    /// By element and level, so that a large deck evaluates each default once.
    defaults: HashMap<(&'a str, &'a str), Vec<Setting>>,
}

impl<'a> Reader<'a> {
    pub fn new(
        names: &'a Names<'a>,
        around: &'a Surroundings,
        start: Option<DateTime>,
        symbols: &'a Symbols,
    ) -> Self {
        Self { names, around, start, symbols, defaults: HashMap::new() }
    }

    /// The block at `index` of the diagram, not yet wired, if its type is known.
    pub fn block(
        &mut self,
        index: usize,
        origin: &Origin,
        problems: &mut Problems,
    ) -> Option<Block> {
        let written = &self.names.blocks[index];
        let (element, level) = self.names.types[index].as_ref()?;
        let mut scope = self.around.scope.inner();
        origin.copy.iter().for_each(|&(_, index)| scope.define_number("index", index as f64));
        let bound = arguments::bind(written, element, problems);
        let reports =
            written.entries.iter().rfind(|entry| entry.key.is("reports") || entry.key.is("pardum"));
        let mut block = Block {
            name: written.name.text.clone(),
            span: written.name.span.clone(),
            label: written
                .get("label")
                .and_then(|label| label.word(problems))
                .map(|word| word.text.clone()),
            role: Role::Plain,
            owner: None,
            depth: 0,
            array: None,
            element: element.clone(),
            settings: self.defaults(element, level, &written.name, problems),
            is_reached: true,
            inputs: Vec::new(),
            outputs: Vec::new(),
            reports: reports.map(|entry| values::reports(&entry.value, problems)),
            places: (bound.iter().enumerate())
                .filter_map(|(place, entry)| Some((place, entry.as_ref()?.value.span())))
                .collect(),
            uses: Vec::new(),
        };
        // Tables go last, since other settings say how to read them.
        let mut given: Vec<_> = element.parameters.iter().zip(&bound).enumerate().collect();
        given.sort_by_key(|(_, ((_, parameter), _))| {
            matches!(parameter.kind, Kind::Trace | Kind::Windows)
        });
        for (place, ((name, parameter), entry)) in given {
            let Some(value) = entry.as_ref().map(|entry| &entry.value) else { continue };
            block.settings[place] =
                match (self.handed_down(name, parameter, value, problems), parameter.kind) {
                    (Some(Setting::Unset), _) => continue,
                    (Some(setting), _) => setting,
                    (None, Kind::Trace | Kind::Windows) => self
                        .table(&block, parameter.kind, value, problems)
                        .unwrap_or(Setting::Broken),
                    (None, _) => self.setting(name, parameter, value, &scope, problems),
                };
        }
        block.uses = uses_of(&block);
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
        user: &Word,
        problems: &mut Problems,
    ) -> Vec<Setting> {
        if let Some(known) = self.defaults.get(&(&*element.name, level)) {
            return known.clone();
        }
        let (changed, mut own) = (element.levels.get(level), Problems::default());
        let default = |(name, parameter): (&String, &Parameter)| match changed
            .and_then(|changed| changed.get(name))
            .or(parameter.default.as_ref())
        {
            Some(text) => self.setting(
                name,
                parameter,
                &Value::Text(Word::new(text, 0..0)),
                &Scope::default(),
                &mut own,
            ),
            None => Setting::Unset,
        };
        let settings: Vec<_> = element.parameters.iter().map(default).collect();
        let cause = |problem: &Problem| {
            format!("a default of element `{}` is wrong: {}", element.name, problem.cause)
        };
        problems.adopt(own, |problem| Problem {
            span: Some(user.span.clone()),
            cause: cause(&problem),
            ..problem
        });
        self.defaults.insert((&element.name, level), settings.clone());
        settings
    }

    /// The setting of the composite's parameter that `value` names, unless an expression can carry it.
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
            Setting::Choice(chosen) if parameter.kind == Kind::Choice => Some(self.setting(
                name,
                parameter,
                &Value::Text(Word::new(chosen, word.span.clone())),
                self.around.scope,
                problems,
            )),
            _ if parameter.kind.is_quantity() => None,
            setting if (outer.kind, &outer.of) == (parameter.kind, &parameter.of) => {
                Some(setting.clone())
            }
            _ => {
                problems.error(
                    &word.span,
                    format!("`{}` is not of the kind that `{name}` takes", word.text),
                    "declare it with the same `kind` and `of`",
                );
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
            Kind::Choice => {
                values::choice(name, &parameter.choices, value, problems).map(Setting::Choice)
            }
            Kind::Text => value.word(problems).map(|word| Setting::Choice(word.text.clone())),
            Kind::Block => {
                let mechanism = parameter.of.as_deref().unwrap_or_default();
                value
                    .word(problems)
                    .and_then(|word| self.names.require_a(mechanism, word, problems))
                    .map(Setting::Block)
            }
            Kind::Uses => self.uses(value, scope, problems).map(Setting::Uses),
            Kind::Attribute => {
                value.word(problems).and_then(|word| attribute(word, scope, problems))
            }
            Kind::Weekday => values::weekdays(value, problems).map(Setting::Quantities),
            Kind::Date => self.days(value, problems).map(Setting::Quantities),
            Kind::Trace | Kind::Windows => Some(Setting::Unset),
            _ if parameter.list => wanted.several(value, scope, problems).map(|list| {
                if list.is_empty() { Setting::Unset } else { Setting::Quantities(list) }
            }),
            _ => wanted.one(value, scope, problems).map(Setting::Quantity),
        };
        setting.unwrap_or(Setting::Broken)
    }

    /// Each date as a number of days after the day on which the run starts.
    fn days(&self, value: &Value, problems: &mut Problems) -> Option<Vec<Scalar>> {
        let Some(start) = self.start else {
            problems.error(
                &value.span(),
                "there are dates here, but the run has none",
                "give the run a `start`",
            );
            return None;
        };
        let day = |leaf: &Value| {
            let word = leaf.word(problems)?;
            let date = problems.accept(&word.span, calendar::parse(&word.text, None))?.date();
            Some(Scalar::number(date.duration_since(start.date()).as_hours() as f64 / 24.0))
        };
        value.leaves().into_iter().map(day).collect::<Vec<_>>().into_iter().collect()
    }

    fn table(
        &self,
        block: &Block,
        kind: Kind,
        value: &Value,
        problems: &mut Problems,
    ) -> Option<Setting> {
        let word = value.word(problems)?;
        let path = self.around.folder.join(&word.text);
        let order = [("dmy", Order::DayFirst), ("mdy", Order::MonthFirst)]
            .into_iter()
            .find(|(name, _)| *name == block.choice("dates"));
        let decimal = [("point", Decimal::Point), ("comma", Decimal::Comma)]
            .into_iter()
            .find(|(name, _)| *name == block.choice("decimal"));
        let hints = Hints { delimiter: None, decimal: decimal.map(|(_, decimal)| decimal) };
        let table = Sheet::open(library::open(&path, word, problems)?, hints).and_then(|sheet| {
            let reader = tables::Reader {
                sheet,
                start: self.start,
                order: order.map(|(_, order)| order),
                symbols: self.symbols,
            };
            if kind == Kind::Trace { reader.trace() } else { reader.windows() }
        });
        let fix = |fix: &str| {
            if fix.contains("--decimal") {
                "set this block's `decimal` to `comma` or `point`".to_owned()
            } else {
                fix.to_owned()
            }
        };
        let table = table.map_err(|error| {
            problems.error(&word.span, format!("{}: {error}", path.display()), fix(&error.fix))
        });
        table.ok().map(|table| Setting::Table(Arc::new(table)))
    }

    fn uses(&self, value: &Value, scope: &Scope, problems: &mut Problems) -> Option<Vec<Use>> {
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
            let resource = parts[0].word(problems).and_then(|word| self.resource(word, problems));
            let quantity = wanted("quantity", Kind::Count).one(parts[1], scope, problems);
            let time = wanted("time", Kind::Time).one(parts[2], scope, problems);
            Some(Use {
                resource: resource?,
                quantity: quantity?,
                time: Term::Time(time?),
                span: parts[0].span(),
            })
        };
        let uses: Vec<_> = leaves.chunks_exact(3).map(triplet).collect();
        uses.into_iter().collect()
    }

    /// One of the diagram's own, or one that a parameter of the composite names.
    fn resource(&self, word: &Word, problems: &mut Problems) -> Option<usize> {
        let name = word.text.to_lowercase();
        let is_resource = |owner: &&Block| {
            owner
                .element
                .parameters
                .get(&name)
                .is_some_and(|outer| outer.of.as_deref() == Some("resource"))
        };
        let handed_down = self
            .around
            .owner
            .map(|(_, owner)| owner)
            .filter(is_resource)
            .and_then(|owner| owner.reference(&name));
        handed_down.or_else(|| self.names.require_a("resource", word, problems))
    }
}

/// Its number is kept as a block's would be.
fn attribute(word: &Word, scope: &Scope, problems: &mut Problems) -> Option<Setting> {
    let value = scope.evaluate(&word.text).ok();
    match value.as_ref().and_then(|value| value.scalar().ok()).map(|scalar| &*scalar.formula) {
        Some(&Formula::Variable(Variable::Attribute(index))) => return Some(Setting::Block(index)),
        _ => problems.error(
            &word.span,
            format!("`{}` cannot name an attribute", word.text),
            "use a name that means nothing else in the deck",
        ),
    }
    None
}

fn uses_of(block: &Block) -> Vec<Use> {
    let mut uses =
        if let Setting::Uses(uses) = block.setting("uses") { uses.clone() } else { Vec::new() };
    let scalar = |name| block.quantity(name).map(|(scalar, _)| scalar.clone());
    if let (Some(resource), Some(instructions)) = (block.reference("cpu"), scalar("instructions")) {
        uses.push(Use {
            resource,
            quantity: Scalar::number(1.0),
            time: Term::Instructions(instructions),
            span: block.place("cpu").clone(),
        });
    }
    if let (Some(resource), Some(quantity)) = (block.reference("resource"), scalar("quantity")) {
        uses.push(Use {
            resource,
            quantity,
            time: Term::UntilReleased,
            span: block.place("resource").clone(),
        });
    }
    if block.mechanism() == "activity" { uses } else { Vec::new() }
}

fn pins(groups: &[PinGroup], block: &Block, wired: usize) -> Vec<Pin> {
    /// Stands in for a count that has an error, so that wires to those pins raise no more.
    const ANY_COUNT: usize = 99;
    let mut pins = Vec::new();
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
