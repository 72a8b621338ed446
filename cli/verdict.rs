//! What the work on one of many files leaves for the process that reports on all.

use crate::messages::Messages;
use crate::sarif::{self, Sarif};
use crate::statistics::Totals;
use crate::status::{Status, Stop};
use secateur::Diagnostic;
use serde_json::{Value, json};
use std::path::Path;

/// The messages and the counts of a file, as JSON.
pub(super) fn new(
    path: &Path,
    errors: Result<Vec<Diagnostic>, Stop>,
    totals: &Totals,
    messages: Messages,
    has_sarif: bool,
) -> Value {
    let results = if has_sarif { sarif::of_file(path, &errors, messages.limit) } else { Vec::new() };
    let mut text = Vec::new();
    let status = messages.write_outcome(errors, &mut text);
    json!({
        "status": status as u8,
        "text": String::from_utf8_lossy(&text),
        "sarif": results,
        "totals": totals.to_json(),
        "missing": crate::missing::take(),
    })
}

/// What stops the work on a file whose process has died.
pub(super) fn crash(path: &Path, reason: &str) -> Stop {
    Stop::Error(secateur::Error::Limit(format!("{}: {reason}", path.display())))
}

/// The sum of some verdicts.
pub(super) struct Verdicts {
    pub(super) status: Status,
    pub(super) totals: Totals,
    pub(super) sarif: Sarif,
}

impl Verdicts {
    pub(super) fn new() -> Self {
        Self { status: Status::Success, totals: Totals::default(), sarif: Sarif::default() }
    }

    /// Shows the messages of a file, and gives its status.
    pub(super) fn add(&mut self, verdict: &Value) -> Status {
        let status = [Status::Success, Status::Rejected].into_iter().find(|&own| verdict["status"] == own as u8);
        let (status, items) =
            (status.unwrap_or(Status::Trouble), |name| verdict[name].as_array().into_iter().flatten());
        crate::messages::show_text(verdict["text"].as_str().unwrap_or_default().as_bytes());
        crate::missing::add_names(items("missing").filter_map(Value::as_str));
        self.sarif.add(items("sarif").cloned());
        self.totals.add(&Totals::from_json(&verdict["totals"]));
        self.status = self.status.max(status);
        status
    }
}
