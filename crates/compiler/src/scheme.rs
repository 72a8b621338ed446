//! Propagation schemes: where the rules that the propagator makes take their values from.

use crate::syntax::ast;
use secateur_runtime::diagnostic::Diagnostic;

/// A place to take a value from. Only children under which some rule gives the attribute count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// What the node inherits.
    Parent,
    /// The nearest child to the left.
    Left,
    /// The nearest child to the right.
    Right,
    /// The first child.
    First,
    /// The last child.
    Last,
    /// All children, combined.
    Children,
    /// The value that the attribute is declared `from`.
    Start,
}

const FOR_CHILD: &[(&str, Source)] = &[("parent", Source::Parent), ("left", Source::Left), ("right", Source::Right)];
const FOR_OUT: &[(&str, Source)] = &[
    ("parent", Source::Parent),
    ("first", Source::First),
    ("last", Source::Last),
    ("children", Source::Children),
    ("start", Source::Start),
];

/// How an attribute is propagated. Of each list, the first source that is there is taken.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scheme {
    name: String,
    /// For what a child inherits.
    pub child: Vec<Source>,
    /// For what a node synthesizes.
    pub out: Vec<Source>,
}

impl Scheme {
    /// Checks a declared scheme.
    pub fn new(written: &ast::Scheme) -> Result<Self, Diagnostic> {
        let mut scheme = Self { name: written.name.text.clone(), child: Vec::new(), out: Vec::new() };
        for (side, words) in &written.sides {
            let (sources, known) = match &*side.text {
                "child" => (&mut scheme.child, FOR_CHILD),
                "out" => (&mut scheme.out, FOR_OUT),
                _ => return Err(Diagnostic::error(side.span, "expected `child` or `out`")),
            };
            for word in words {
                let found = known.iter().find(|source| source.0 == word.text).ok_or_else(|| {
                    let names: Vec<&str> = known.iter().map(|source| source.0).collect();
                    crate::errors::unknown(&format!("source for `{}` called", side.text), word, names.iter().copied())
                        .note(format!("there are {}", names.join(", ")))
                })?;
                sources.push(found.1);
            }
        }
        let problem = if scheme.child.last().is_some_and(|&last| last != Source::Parent) {
            "the last source for `child` must be `parent`, since a child can be alone"
        } else if scheme.child.len() > 1 && !scheme.synthesizes() {
            "a child takes what its neighbour synthesizes, so this scheme needs `out`"
        } else if scheme.out.contains(&Source::Parent) && !scheme.inherits() {
            "`parent` is what a node inherits, so this scheme needs `child`"
        } else {
            return Ok(scheme);
        };
        Err(Diagnostic::error(written.name.span, problem))
    }

    /// How a grammar writes it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether values go into nodes.
    pub fn inherits(&self) -> bool {
        !self.child.is_empty()
    }

    /// Whether values come out of nodes.
    pub fn synthesizes(&self) -> bool {
        !self.out.is_empty()
    }

    /// Whether it combines the values of several children.
    pub fn combines(&self) -> bool {
        self.out.contains(&Source::Children)
    }
}
