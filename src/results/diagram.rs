//! What was run: enough to draw it and to run it again.

use serde::{Deserialize, Serialize};

/// The blocks of a deck, or of one composite.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Diagram {
    pub blocks: Vec<Node>,
    pub wires: Vec<Wire>,
}

/// A block, or all the copies of an array.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Node {
    /// As the results have it.
    pub name: String,
    #[serde(rename = "type")]
    pub element: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// Missing unless it is an array.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub copies: Option<u64>,
    /// The resources that it takes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub uses: Vec<String>,
    /// The blocks whose state it depends on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub reads: Vec<String>,
    /// What a composite is made of. An array shows its first copy.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub inside: Option<Diagram>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Wire {
    pub from: End,
    pub to: End,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub control: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct End {
    /// Missing where the wire crosses the edge of the composite.
    pub block: Option<String>,
    pub pin: String,
}

impl Diagram {
    /// Every block, with each composite before its parts.
    pub fn all_blocks(&self) -> Vec<&Node> {
        let mut all = Vec::new();
        for node in &self.blocks {
            all.push(node);
            all.extend(node.inside.iter().flat_map(Self::all_blocks));
        }
        all
    }
}

impl Node {
    /// The name of the block whose parts are `inside`.
    pub fn first_copy(&self) -> String {
        format!("{}{}", self.name, if self.copies.is_some() { "[1]" } else { "" })
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Provenance {
    /// The words of the command that gives these results from these files.
    pub command: Vec<String>,
    pub files: Vec<File>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct File {
    pub name: String,
    pub text: String,
}
