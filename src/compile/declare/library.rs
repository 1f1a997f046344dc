//! The user's own elements, from the files that a deck includes.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::own_element;
use crate::compile::{files, values};
use crate::deck::{self, Allowance, Deck, Entry, Problems, Sources, Word};
use crate::model::{Element, built_in, catalogue_names};
use crate::text::spelling::fold;

/// An element of the user's hides a built-in one, so that a new built-in never breaks a deck.
#[derive(Debug, Clone, Default)]
pub struct Library {
    own: IndexMap<String, Arc<Element>>,
    read: HashSet<PathBuf>,
}

impl Library {
    pub fn find(&self, name: &str) -> Option<Arc<Element>> {
        let own = if self.own.is_empty() { None } else { self.own.get(&fold(name)) };
        own.or_else(|| built_in(name)).cloned()
    }

    pub fn own(&self) -> impl Iterator<Item = &Arc<Element>> + Clone {
        self.own.values()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        let own = self.own().map(|element| element.name.as_str());
        own.chain(catalogue_names().map(|name| name as &str))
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
        let fix = "include only the files or the folder of your elements";
        let count = Allowance::new(10_000, "included files and folders", fix);
        let size = Allowance::new(10_000_000, "bytes of included files", fix);
        while let Some((path, word)) = pending.pop().filter(|_| !problems.has_stopped()) {
            if !self.read.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
                continue;
            }
            count.spend(1, &word.span, problems);
            if let Ok(folder) = std::fs::read_dir(&path) {
                let mut files: Vec<_> = folder.flatten().map(|entry| entry.path()).collect();
                let is_toml = |end: &OsStr| end.eq_ignore_ascii_case("toml");
                files.retain(|file| file.is_dir() || file.extension().is_some_and(is_toml));
                files.sort();
                pending.extend(files.into_iter().rev().map(|file| (file, word.clone())));
            } else if let Some(more) = self.add(&path, &word, &size, sources, problems) {
                pending.extend(included(&more, path.parent().unwrap_or(&path), problems));
            }
        }
    }

    /// Adds the element in the file at `path`, and gives that file's own `include`.
    fn add(
        &mut self,
        path: &Path,
        word: &Word,
        size: &Allowance,
        sources: &mut Sources,
        problems: &mut Problems,
    ) -> Option<Vec<Entry>> {
        let text = files::text(path, word, deck::toml::LARGEST_FILE, problems)?;
        size.spend(text.len(), &word.span, problems)?;
        let (text, start) = sources.add(&path.display().to_string(), text);
        let errors = problems.errors();
        let diagram = Deck::read_diagram(text, start, problems);
        let declared = deck::toml::from_str::<Element>(text).map_err(|error| {
            let span = error.span().unwrap_or_default();
            if problems.errors() == errors {
                let fix = "an element's file has `about`, `inputs`, `outputs`, `[parameters]` and `[blocks.NAME]`; see docs/own-elements.md";
                problems.error(&(start + span.start..start + span.end), error.message(), fix);
            }
        });
        let name = path.file_stem()?.to_string_lossy().into_owned();
        let folder = Some(path.parent()?.to_owned());
        let checked = declared.ok().and_then(|declared| {
            let element = Element {
                diagram: diagram.blocks,
                variables: diagram.variables,
                start,
                ..declared
            };
            problems.accept(&(start..start), own_element::checked(element, &name))
        });
        // An element with errors is still known, so that its blocks raise no more.
        let element = checked.unwrap_or_else(Element::broken);
        let element = Element { name: name.clone(), family: "own".to_owned(), folder, ..element };
        if self.own.insert(fold(&name), Arc::new(element)).is_some() {
            let cause = format!("two included files define element `{name}`");
            problems.error(&word.span, cause, "rename one of the files");
        }
        Some(diagram.run)
    }
}

fn included(entries: &[Entry], folder: &Path, problems: &mut Problems) -> Vec<(PathBuf, Word)> {
    let words = values::under(entries, "include").rev().filter_map(|value| value.word(problems));
    words.map(|word| (folder.join(&word.text), word.clone())).collect()
}
