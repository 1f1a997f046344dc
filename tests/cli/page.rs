//! The HTML page and the diagram.
