//! The choice of a format.

use crate::places::Places;
use crate::sink::Sink;
use crate::{dot, json, text};
use std::io::Write;

/// How to show a tree.
#[derive(Clone, Copy, Debug, Default)]
pub enum Format {
    /// One line for each node, indented
    #[default]
    Tree,
    /// One JSON object
    Json,
    /// A Graphviz graph
    Dot,
}

pub(crate) fn sink<'o>(format: Format, places: &'o dyn Places, out: &'o mut dyn Write) -> Box<dyn Sink + 'o> {
    match format {
        Format::Tree => Box::new(text::Text::new(out)),
        Format::Json => Box::new(json::Json::new(places, out)),
        Format::Dot => Box::new(dot::Dot::new(out)),
    }
}
