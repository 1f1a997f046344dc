//! The elements that are compiled into the program.

use std::sync::{Arc, LazyLock};

use include_dir::{Dir, File, include_dir};

use super::Element;

static FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR/elements");

static CATALOGUE: LazyLock<Vec<Arc<Element>>> = LazyLock::new(|| {
    let mut elements: Vec<_> = FILES.dirs().flat_map(Dir::files).map(read).map(Arc::new).collect();
    elements.sort_by(|a, b| (&a.family, &a.name).cmp(&(&b.family, &b.name)));
    elements
});

/// By family, and then by name.
pub fn catalogue() -> &'static [Arc<Element>] {
    &CATALOGUE
}

fn read(file: &File) -> Element {
    let path = file.path();
    let stem = |path: &std::path::Path| {
        path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    };
    let declared = toml::from_slice(file.contents())
        .unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    Element { name: stem(path), family: stem(path.parent().unwrap_or(path)), ..declared }
}
