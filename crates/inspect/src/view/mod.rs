//! `view`: the forest with its rules and values, as one page or as a graph.

mod dot;
mod model;
mod outline;
mod region;

pub use region::Narrowing;

use crate::trace::Trace;
use outline::Outline;
use region::Region;

/// The part of a trace that is shown.
pub struct View<'v, 'a> {
    trace: &'v mut Trace<'a>,
    region: Region,
    outline: Outline<'a>,
}

impl<'v, 'a> View<'v, 'a> {
    /// Goes through the user's own code, or the part of it that is asked for.
    pub fn new(trace: &'v mut Trace<'a>, narrowing: &Narrowing<'_>) -> Result<Self, String> {
        let region = Region::new(trace, narrowing)?;
        let outline = Outline::new(trace, &region);
        Ok(Self { trace, region, outline })
    }

    /// If there was too much to show, says where the view ends.
    pub fn shortfall(&self) -> Option<String> {
        let position = self.trace.subject.position(self.region.shortfall?);
        Some(format!(
            "the view ends at line {}, since the rest is too much for one page; --function and --lines choose another part",
            position.line
        ))
    }

    /// A page that needs no other file.
    pub fn page(&mut self) -> String {
        let model = model::build(self.trace, &self.region, &self.outline, self.shortfall());
        // With no `<` in it, no text can end the element or begin a comment.
        let data = model.to_string().replace('<', "\\u003c");
        let scripts = [
            include_str!("model.js"),
            include_str!("source.js"),
            include_str!("layout.js"),
            include_str!("forest.js"),
            include_str!("details.js"),
            include_str!("main.js"),
        ];
        let frame = include_str!("page.html").replace("/* style */", include_str!("page.css"));
        frame.replace("/* script */", &scripts.join("\n")).replacen("/* data */", &data, 1)
    }

    /// A graph for Graphviz.
    pub fn dot(&mut self) -> String {
        dot::write(self.trace, &self.outline)
    }
}
