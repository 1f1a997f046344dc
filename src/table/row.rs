//! One row of a table, as text.

use std::ops::Range;

/// Its cells have no spaces at their ends. It keeps its memory from row to row.
#[derive(Debug, Clone, Default)]
pub struct Row {
    text: String,
    cells: Vec<Range<usize>>,
    /// The line on which it begins.
    pub line: u64,
}

impl Row {
    pub fn begin(&mut self, line: u64) {
        self.text.clear();
        self.cells.clear();
        self.line = line;
    }

    pub fn push(&mut self, cell: &str) {
        let place = self.keep(cell);
        self.cells.push(place);
    }

    /// Sets any cell. Those before it that were never set are empty.
    pub fn set(&mut self, column: usize, cell: &str) {
        if self.cells.len() <= column {
            self.cells.resize(column + 1, 0..0);
        }
        self.cells[column] = self.keep(cell);
    }

    fn keep(&mut self, cell: &str) -> Range<usize> {
        let start = self.text.len();
        self.text.push_str(cell);
        start..self.text.len()
    }

    /// Adds the cells of a line that has no quotes. The delimiter is ASCII.
    pub fn push_all(&mut self, line: &str, delimiter: u8) {
        let whole = self.keep(line);
        let mut start = whole.start;
        for (at, byte) in whole.clone().zip(line.bytes()) {
            if byte == delimiter {
                self.cells.push(start..at);
                start = at + 1;
            }
        }
        self.cells.push(start..whole.end);
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// A cell past the end of the row is empty.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |place| self.text[place.clone()].trim_ascii())
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).map(|column| self.cell(column))
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells().filter(|cell| !cell.is_empty())
    }

    /// The bytes that it takes, roughly.
    pub fn weight(&self) -> usize {
        self.text.len() + size_of_val(&self.cells[..])
    }
}

/// A line of dashes, as under the header of a printed table.
pub fn is_a_rule(row: &Row) -> bool {
    row.filled().all(|cell| cell.len() > 2 && cell.bytes().all(|byte| b"-=:+ ".contains(&byte)))
}
