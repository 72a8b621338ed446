//! One line for each node.

use crate::sink::{Branch, Leaf, Sink};
use secateur_runtime::diagnostic::Span;
use std::io::{self, Write};

/// Deeper levels show their number instead, so that the text stays linear in the tree.
const MAX_INDENT: usize = 64;

pub(crate) struct Text<'o> {
    out: &'o mut dyn Write,
    depth: usize,
}

impl<'o> Text<'o> {
    pub(crate) fn new(out: &'o mut dyn Write) -> Self {
        Self { out, depth: 0 }
    }

    fn begin(&mut self, label: &str) -> io::Result<()> {
        self.out.write_all(&[b' '; 2 * MAX_INDENT][..2 * self.depth.min(MAX_INDENT)])?;
        if self.depth > MAX_INDENT {
            write!(self.out, "[{}] ", self.depth)?;
        }
        if label.is_empty() { Ok(()) } else { write!(self.out, "{label}: ") }
    }
}

impl Sink for Text<'_> {
    fn enter(&mut self, branch: &Branch<'_>) -> io::Result<()> {
        self.begin(branch.label)?;
        self.depth += 1;
        self.out.write_all(branch.kind.as_bytes())?;
        if let Some(number) = branch.shared {
            write!(self.out, " #{number}")?;
        }
        branch.marks.phrases().try_for_each(|phrase| write!(self.out, "  ({phrase})"))?;
        branch.attributes.iter().try_for_each(|(name, value)| write!(self.out, "  {name} = {value}"))?;
        writeln!(self.out)
    }

    fn leaf(&mut self, leaf: &Leaf<'_>) -> io::Result<()> {
        self.begin(leaf.label)?;
        writeln!(self.out, "{}{}{:?}", leaf.kind, if leaf.kind.is_empty() { "" } else { " " }, leaf.text)
    }

    fn again(&mut self, label: &str, shared: usize, _: Option<Span>) -> io::Result<()> {
        self.begin(label)?;
        writeln!(self.out, "see #{shared}")
    }

    fn leave(&mut self) -> io::Result<()> {
        self.depth -= 1;
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        Ok(())
    }
}
