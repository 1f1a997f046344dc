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
        let with_parts = |node| [vec![node], node_parts(node)].concat();
        self.blocks.iter().flat_map(with_parts).collect()
    }
}

fn node_parts(node: &Node) -> Vec<&Node> {
    node.inside.as_ref().map(Diagram::all_blocks).unwrap_or_default()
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
