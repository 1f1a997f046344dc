//! The user's own elements, from the files that a deck includes.

use std::collections::HashSet;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::catalogue::{self, EXAMPLES};
use super::{Element, PinGroup};
use crate::deck::{Deck, Entry, Problems, Sources, Word};
use crate::spelling::fold;
use crate::{encoding, expr};

/// An element of the user's hides a built-in one, so that a new built-in never breaks a deck.
#[derive(Debug, Clone, Default)]
pub struct Library {
    own: IndexMap<String, Arc<Element>>,
    read: HashSet<PathBuf>,
}

impl Library {
    pub fn find(&self, name: &str) -> Option<Arc<Element>> {
        self.own.get(&fold(name)).or_else(|| catalogue::built_in(name)).cloned()
    }

    pub fn own(&self) -> impl Iterator<Item = &Arc<Element>> + Clone {
        self.own.values()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.own()
            .map(|element| element.name.as_str())
            .chain(catalogue::names().map(|name| name as &str))
    }

    /// Reads what the `include` among these entries names, and what that includes in turn.
    pub fn include(
        &mut self,
        entries: &[Entry],
        folder: &Path,
        sources: &mut Sources,
        problems: &mut Problems,
    ) {
        let mut pending = included(entries, folder, problems);
        while let Some((path, word)) = pending.pop() {
            if !self.read.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
                continue;
            }
            if let Ok(folder) = std::fs::read_dir(&path) {
                let mut files: Vec<_> = folder.flatten().map(|entry| entry.path()).collect();
                files.retain(|file| {
                    file.is_dir()
                        || file.extension().is_some_and(|end| end.eq_ignore_ascii_case("toml"))
                });
                files.sort();
                pending.extend(files.into_iter().rev().map(|file| (file, word.clone())));
            } else if let Some(more) = self.add(&path, &word, sources, problems) {
                pending.extend(included(&more, path.parent().unwrap_or(&path), problems));
            }
        }
    }

    /// Gives the file's own `include`.
    fn add(
        &mut self,
        path: &Path,
        word: &Word,
        sources: &mut Sources,
        problems: &mut Problems,
    ) -> Option<Vec<Entry>> {
        const LARGEST_FILE: u64 = 16 << 20;
        let mut bytes = Vec::new();
        let read = open(path, word, problems)?.take(LARGEST_FILE).read_to_end(&mut bytes);
        read.map_err(|error| unreadable(path, word, &error, problems)).ok()?;
        let text = problems.accept(&word.span, encoding::decode(&bytes))?;
        let (text, start) = sources.add(&path.display().to_string(), text);
        let errors = problems.errors();
        let diagram = Deck::read_diagram(text, start, problems);
        let declared = toml::from_str::<Element>(text).map_err(|error| {
            let span = error.span().unwrap_or_default();
            if problems.errors() == errors {
                let fix = "an element's file has `about`, `inputs`, `outputs`, `[parameters]` and `[blocks.NAME]`; see docs/own-elements.md";
                problems.error(&(start + span.start..start + span.end), error.message(), fix);
            }
        });
        let name = path.file_stem()?.to_string_lossy().into_owned();
        let folder = Some(path.parent()?.to_owned());
        let element =
            declared.ok().map(|declared| Element { diagram: diagram.blocks, start, ..declared });
        let element =
            element.and_then(|element| problems.accept(&(start..start), checked(element, &name)));
        // One with errors is still known, so that its blocks raise no more.
        let element = Element {
            name: name.clone(),
            family: "own".to_owned(),
            folder,
            ..element.unwrap_or_else(Element::broken)
        };
        if self.own.insert(fold(&name), Arc::new(element)).is_some() {
            problems.error(
                &word.span,
                format!("two included files define element `{name}`"),
                "rename one of the files",
            );
        }
        Some(diagram.run)
    }
}

fn included(entries: &[Entry], folder: &Path, problems: &mut Problems) -> Vec<(PathBuf, Word)> {
    let values = entries
        .iter()
        .filter(|entry| entry.key.is("include"))
        .flat_map(|entry| entry.value.leaves());
    values
        .rev()
        .filter_map(|value| value.word(problems))
        .map(|word| (folder.join(&word.text), word.clone()))
        .collect()
}

fn checked(element: Element, name: &str) -> Result<Element, expr::Objection> {
    let refuse = |cause: String, fix: &str| Err(expr::Objection::new(cause, fix));
    if !expr::is_name(name) {
        return refuse(
            format!("`{name}` cannot be an element's name"),
            "name the file with letters, digits and `_`",
        );
    }
    if let Some(key) = element
        .parameters
        .keys()
        .find(|key| !expr::is_name(key) || super::arguments::is_common(key) || **key != fold(key))
    {
        return refuse(
            format!("`{key}` cannot be the name of an element's parameter"),
            "use small letters, digits and `_`, and no key that every block has",
        );
    }
    if element.is_composite() {
        return match (
            element.inputs.iter().find(|pin| pin.to.is_none()),
            element.inputs.iter().chain(&element.outputs).find(|pin| pin.count.is_some()),
        ) {
            _ if element.diagram.is_empty() => {
                refuse("this element has no blocks".to_owned(), "add `[blocks.NAME]` tables")
            }
            (Some(PinGroup { name, .. }), _) => refuse(
                format!("input `{name}` leads nowhere"),
                "name an inner block for it with `to`",
            ),
            (_, Some(PinGroup { name, .. })) => {
                refuse(format!("pin `{name}` has a `count`"), "list the pins one by one")
            }
            _ => Ok(element),
        };
    }
    // A mechanism relies on the pins and limits that its built-in element declares.
    let is_twin = |other: &&Arc<Element>| {
        other.mechanism == element.mechanism
            && other.parameters.keys().eq(element.parameters.keys())
    };
    let Some(twin) = catalogue::catalogue().find(is_twin) else {
        let cause = format!(
            "no built-in element has mechanism `{}` with these parameters",
            element.mechanism
        );
        return refuse(
            cause,
            "put a built-in element in `[blocks.NAME]`, and set its parameters from yours",
        );
    };
    let mut twin = Element { about: element.about, levels: element.levels, ..Element::clone(twin) };
    for (own, given) in twin.parameters.values_mut().zip(element.parameters.into_values()) {
        (own.default, own.help) = (given.default.or(own.default.take()), given.help);
    }
    Ok(twin)
}

/// A file that a deck names. One that comes with a built-in model is found without a checkout.
pub fn open(path: &Path, word: &Word, problems: &mut Problems) -> Option<Box<dyn Read>> {
    match (std::fs::File::open(path), EXAMPLES.get_file(&word.text)) {
        (Ok(file), _) if file.metadata().is_ok_and(|about| about.is_file()) => {
            return Some(Box::new(file));
        }
        (Ok(_), _) => unreadable(path, word, &io::Error::other("it is not a plain file"), problems),
        (Err(error), Some(example)) if error.kind() == io::ErrorKind::NotFound => {
            let cause = format!(
                "there is no file {}, so the built-in one of that name is used",
                path.display()
            );
            problems.warn(&word.span, cause, format!("`dsds example {}` prints it", word.text));
            return Some(Box::new(example.contents()));
        }
        (Err(error), _) => unreadable(path, word, &error, problems),
    }
    None
}

fn unreadable(path: &Path, word: &Word, error: &io::Error, problems: &mut Problems) {
    problems.error(
        &word.span,
        format!("cannot read {}: {error}", path.display()),
        "give a path from the folder of the file that names it",
    );
}
