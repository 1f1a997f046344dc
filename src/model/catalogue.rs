//! The elements and models that are compiled into the program.

use std::path::Path;
use std::sync::{Arc, LazyLock, OnceLock};

use include_dir::{Dir, File, include_dir};

use super::Element;
use crate::deck::{Deck, Problems};

static ELEMENTS: Dir = include_dir!("$CARGO_MANIFEST_DIR/elements");

pub static EXAMPLES: Dir = include_dir!("$CARGO_MANIFEST_DIR/models");

/// A file is parsed only when its element is wanted.
struct Entry {
    name: &'static str,
    file: &'static File<'static>,
    element: OnceLock<Arc<Element>>,
}

static ENTRIES: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let mut files: Vec<_> = ELEMENTS.dirs().flat_map(Dir::files).collect();
    files.sort_by_key(|file| file.path());
    files
        .into_iter()
        .map(|file| Entry { name: stem(file.path()), file, element: OnceLock::new() })
        .collect()
});

impl Entry {
    fn element(&self) -> &Arc<Element> {
        self.element.get_or_init(|| {
            let path = self.file.path();
            let text = self.file.contents_utf8().unwrap_or_default();
            let declared: Element =
                toml::from_str(text).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
            let Deck { blocks: diagram, variables, .. } = if declared.is_composite() {
                Deck::read_diagram(text, 0, &mut Problems::default())
            } else {
                Deck::default()
            };
            let family = stem(path.parent().unwrap_or(path)).to_owned();
            Arc::new(Element { name: self.name.to_owned(), family, diagram, variables, ..declared })
        })
    }
}

fn stem(path: &Path) -> &str {
    path.file_stem().and_then(|stem| stem.to_str()).unwrap_or_default()
}

/// By family, and then by name.
pub fn catalogue() -> impl Iterator<Item = &'static Arc<Element>> + Clone {
    ENTRIES.iter().map(Entry::element)
}

pub fn names() -> impl Iterator<Item = &'static str> + Clone {
    ENTRIES.iter().map(|entry| entry.name)
}

pub fn built_in(name: &str) -> Option<&'static Arc<Element>> {
    ENTRIES.iter().find(|entry| entry.name.eq_ignore_ascii_case(name)).map(Entry::element)
}
