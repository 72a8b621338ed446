//! Rewriting the matches of a file, and showing or writing the result.

use super::conventions::{BRACES, binds_tightly, is_list};
use super::encoding::{encoded, has_text};
use super::matches::{Match, Text, by_file, holds, path_from_here, real_path};
use super::own_text::{OwnText, Setting};
use super::places::{token_at, written};
use super::query::Search;
use super::template::Template;
use crate::preprocessor::{Input, Preprocessor};
use crate::{Diagnostic, Error, Grammar, Node, Options, Unit};
use rayon::prelude::*;
use secateur_preprocess::{Flags, Trivia};
use secateur_runtime::ids::TokenId;
use secateur_search::{Draft, Edit, Slot};
use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A file with its matches rewritten. Nothing is written until [`Rewrite::write`].
#[derive(Clone, Debug)]
pub struct Rewrite {
    path: PathBuf,
    old: Vec<u8>,
    new: Vec<u8>,
    count: usize,
    diagnostics: Vec<Diagnostic>,
}

/// How many errors a file would have with some bytes, read with its headers; or `None` if its flags are not known.
pub type CountErrors<'c> = &'c (dyn Fn(&Path, Vec<u8>) -> Option<usize> + Sync);

/// The count for [`CountErrors`]. An input that gives no unit has more errors than any that does.
pub fn count_errors(preprocessor: &Preprocessor, grammar: &Grammar, input: Input<'_>) -> usize {
    let unit = preprocessor.source(grammar, input).and_then(|source| grammar.resolve(source, &Options::new()));
    unit.map_or(usize::MAX, |own| own.resolution.errors.len())
}

/// The nodes of an own text by their bytes.
struct Nodes<'u> {
    unit: &'u Unit<'u>,
    /// The tokens by their offsets. One can be read several times.
    tokens: Vec<(usize, TokenId)>,
}

impl<'u> Nodes<'u> {
    fn new(text: &'u OwnText) -> Self {
        let unit = &text.unit;
        let mut tokens: Vec<_> =
            unit.lexed.tokens.all().map(TokenId).filter_map(|own| Some((token_at(unit, own)?.1, own))).collect();
        tokens.sort_unstable();
        Self { unit, tokens }
    }

    /// The node that has just the tokens in some bytes; or with `may_be_run`, the first of some items of a list that do.
    fn at(&self, bytes: &Range<usize>, may_be_run: bool) -> Option<Node<'u>> {
        let [start, end] = [bytes.start, bytes.end].map(|at| self.tokens.partition_point(|own| own.0 < at));
        let (first, last) = (self.tokens[start..end].first()?.0, self.tokens[end - 1].0);
        let is_last =
            |own: &Node<'_>| own.tokens().and_then(|own| token_at(self.unit, own.1)).is_some_and(|own| own.1 == last);
        self.tokens[start..end].iter().take_while(|own| own.0 == first).find_map(|&(_, token)| {
            let begins = |own: &Node<'_>| own.tokens().is_some_and(|own| own.0 == token);
            let token = self.unit.node_around(token, token)?;
            std::iter::once(token).chain(token.ancestors()).take_while(begins).find(|&own| {
                let siblings = std::iter::successors(Some(own), |own| own.next_sibling());
                let mut run = siblings.take_while(|own| written(*own, *own).is_none_or(|own| own.1.start < bytes.end));
                is_last(&own) && own.kind() != "error"
                    || may_be_run && own.parent().is_some_and(is_list) && run.any(|own| is_last(&own))
            })
        })
    }
}

fn about(found: &Match, is_error: bool, message: &str) -> Diagnostic {
    Diagnostic { location: found.location(), is_error, message: message.to_owned(), notes: Vec::new() }
}

impl Search {
    /// Rewrites each file of some matches, in the order of their paths. `read` gives a file's bytes as they are now.
    pub(crate) fn rewrite_all(
        &self,
        matches: &[Match],
        read: &(dyn Fn(&Path) -> Result<Vec<u8>, Error> + Sync),
        errors: CountErrors<'_>,
    ) -> Result<Vec<Rewrite>, Error> {
        let template = self.template.as_ref().ok_or_else(|| Error::Usage("this search has no template".to_owned()))?;
        let rewrite =
            |all: Vec<Match>| self.rewrite_file(template, &Vec::from_iter(&all), read(all[0].path())?, errors);
        Vec::from_iter(by_file(matches.to_vec()).into_values()).into_par_iter().map(rewrite).collect()
    }

    fn read_again(&self, text: &Text, bytes: &[u8]) -> Result<OwnText, Error> {
        let setting =
            Setting { language: text.language, dialect: text.dialect.as_deref(), flags: &Flags::default(), known: &[] };
        self.reader.read(&text.path, bytes.to_vec(), setting, &Options::new())
    }

    fn rewrite_file(
        &self,
        template: &Template,
        matches: &[&Match],
        raw: Vec<u8>,
        errors: CountErrors<'_>,
    ) -> Result<Rewrite, Error> {
        let (text, old) = (&matches[0].text, matches[0].text.file.text());
        let mut own =
            Rewrite { path: text.path.clone(), new: raw.clone(), old: raw, count: 0, diagnostics: Vec::new() };
        if !has_text(&own.old, old)
            || matches
                .chunk_by(|a, b| std::sync::Arc::ptr_eq(&a.text, &b.text))
                .any(|own| own[0].text.file.text() != old)
        {
            let why =
                "this file has changed since it was searched, or its encoding cannot be kept; it is left as it is";
            own.diagnostics.push(about(matches[0], true, why));
            return Ok(own);
        }
        let before = self.read_again(text, old)?;
        let (matches, edits) = edits(template, matches, &before, &mut own.diagnostics);
        let nodes = Nodes::new(&before);
        let is_item: Vec<bool> = matches.iter().map(|own| nodes.at(&own.bytes, true).is_some_and(is_in_list)).collect();
        let lexicon = &before.unit.lexed.language().lexicon;
        let runs_on = |text: &[u8], next: u8| {
            text.last().is_some_and(|last| {
                !last.is_ascii_whitespace()
                    && !next.is_ascii_whitespace()
                    && !b"\"'".contains(last)
                    && lexicon.runs_on(if last.is_ascii_digit() { b"a" } else { std::slice::from_ref(last) }, next)
            })
        };
        let node_of = |nodes: &Nodes<'_>, slot: &Slot| nodes.at(&slot.bytes, slot.wrap == BRACES).map(binds_tightly);
        let draft = Draft::new(old, &edits, &runs_on, |draft| {
            let after = self.read_again(text, &draft.text).ok();
            let nodes = after.as_ref().map(Nodes::new);
            let needs = |slot: &Slot| match nodes.as_ref().and_then(|nodes| node_of(nodes, slot)) {
                Some(is_tight) => slot.is_whole && slot.wrap != BRACES && matches[slot.edit].is_exposed && !is_tight,
                None => !(slot.bytes.is_empty() && is_item[slot.edit]),
            };
            draft.slots.iter().map(needs).collect()
        });
        let after = self.read_again(text, &draft.text)?;
        let now = Nodes::new(&after);
        let is_broken = |slot: &&Slot| {
            let is_dropped = slot.bytes.is_empty() && slot.wrap == BRACES;
            slot.is_whole
                && !is_dropped
                && node_of(&now, slot).is_none()
                && nodes.at(&matches[slot.edit].bytes, true).is_some()
        };
        // A macro's body can break what parses as it is written, as a block does before `; else`.
        let count = |bytes: &[u8]| errors(&text.path, bytes.to_vec());
        let has_more_errors = after.unit.resolution.errors.len() > before.unit.resolution.errors.len()
            || !matches.is_empty() && count(&draft.text).is_some_and(|new| new > 0 && Some(new) > count(old));
        let broken = draft.slots.iter().find(is_broken).map(|own| own.edit).or(has_more_errors.then_some(0));
        match (broken, encoded(&own.old, old, &draft.text)) {
            (Some(edit), _) => own.diagnostics.push(about(
                matches[edit],
                true,
                "the file would no longer parse, so it is left as it is",
            )),
            (None, None) if !matches.is_empty() => {
                own.diagnostics.push(about(
                    matches[0],
                    true,
                    "the file's encoding cannot be kept, so it is left as it is",
                ));
            }
            (None, new) => (own.new, own.count) = (new.unwrap_or(own.new), draft.made.len()),
        }
        Ok(own)
    }
}

/// Whether a node, or one with the same tokens, is an item of a list.
fn is_in_list(node: Node<'_>) -> bool {
    let mut same = std::iter::once(node).chain(node.ancestors()).take_while(|own| own.tokens() == node.tokens());
    same.any(|own| own.parent().is_some_and(is_list))
}

/// The matches that can be rewritten, and their edits. Each other one gets a warning.
fn edits<'m>(
    template: &Template,
    matches: &[&'m Match],
    text: &OwnText,
    warnings: &mut Vec<Diagnostic>,
) -> (Vec<&'m Match>, Vec<Edit>) {
    let [comments, directives] = [Trivia::Comment, Trivia::Directive].map(|kind| {
        let all = text.unit.source().map().into_iter().flat_map(|map| map.trivia(kind).map(|own| map.bytes(own).1));
        Vec::from_iter(all.map(|own| own.start as usize..own.end as usize))
    });
    let (mut open, mut kept): (Vec<&Match>, Vec<&Match>) = Default::default();
    for &found in matches {
        open.retain(|own| own.bytes.end > found.bytes.start);
        let inside = directives[directives.partition_point(|own| own.start < found.bytes.start)..].iter();
        let mut inside = inside.take_while(|own| own.start < found.bytes.end);
        let why = if found.is_in_macro {
            "is partly in a macro's body"
        } else if inside.any(|own| !template.kept(found).iter().any(|kept| holds(kept, own))) {
            "has a directive in it"
        } else if open.iter().any(|own| !holds(&own.bytes, &found.bytes)) {
            "overlaps another"
        } else {
            open.push(found);
            kept.push(found);
            continue;
        };
        warnings.push(about(found, false, &format!("this match {why}, so it is left as it is")));
    }
    let edits = kept.iter().map(|own| template.edit(own, &comments)).collect();
    (kept, edits)
}

impl Rewrite {
    /// Its file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The bytes that the file is to have. If [`Rewrite::diagnostics`] has an error, they are those that it has.
    pub fn bytes(&self) -> &[u8] {
        &self.new
    }

    /// How many matches are rewritten.
    pub fn count(&self) -> usize {
        self.count
    }

    /// A warning for each match that is left as it is, and an error if the whole file is.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The change as a unified diff, which `git apply` takes in the current folder.
    pub fn diff(&self) -> Vec<u8> {
        let [old, new] = [&self.old, &self.new].map(|own| Vec::from_iter(own.split_inclusive(|&byte| byte == b'\n')));
        let hunks = similar::group_diff_ops(similar::capture_diff_slices(similar::Algorithm::Myers, &old, &new), 3);
        let mut out = Vec::new();
        let path = path_from_here(&real_path(&self.path));
        for (mark, side) in [("--- ", "a/"), ("+++ ", "b/")].into_iter().filter(|_| !hunks.is_empty()) {
            out.extend(format!("{mark}{}\n", quoted(side, &path)).bytes());
        }
        for hunk in &hunks {
            let (first, last) = (&hunk[0], &hunk[hunk.len() - 1]);
            let lines = |start: usize, end: usize| format!("{},{}", start + usize::from(end > start), end - start);
            let sides = [
                lines(first.old_range().start, last.old_range().end),
                lines(first.new_range().start, last.new_range().end),
            ];
            out.extend(format!("@@ -{} +{} @@\n", sides[0], sides[1]).bytes());
            for change in hunk.iter().flat_map(|own| own.iter_changes(&old, &new)) {
                let line = change.value();
                out.extend(change.tag().to_string().bytes().chain(line.iter().copied()));
                out.extend(if line.ends_with(b"\n") { &b""[..] } else { b"\n\\ No newline at end of file\n" });
            }
        }
        out
    }

    /// Replaces the file, whole or not at all, and with its mode. It fails if the file has changed meanwhile.
    pub fn write(&self) -> Result<(), Error> {
        let path = real_path(&self.path);
        let replace = || {
            let metadata = path.metadata()?;
            if metadata.permissions().readonly() {
                return Err(std::io::Error::other("it is read-only"));
            }
            let mut draft =
                tempfile::Builder::new().prefix(".secateur-").tempfile_in(path.parent().unwrap_or(&path))?;
            draft.write_all(&self.new)?;
            #[cfg(unix)]
            {
                use std::os::unix::fs::MetadataExt;
                // Only some users may give a file away.
                _ = std::os::unix::fs::fchown(draft.as_file(), Some(metadata.uid()), Some(metadata.gid()));
            }
            draft.as_file().set_permissions(metadata.permissions())?;
            draft.as_file().sync_data()?;
            if std::fs::read(&path)? != self.old {
                return Err(std::io::Error::other("it has changed since it was searched"));
            }
            draft.persist(&path).map(drop).map_err(|error| error.error)
        };
        if self.new == self.old {
            Ok(())
        } else {
            replace().map_err(|error| Error::Write(self.path.display().to_string(), error))
        }
    }
}

/// A path as git writes it in a diff.
fn quoted(side: &str, path: &Path) -> String {
    let bytes = path.as_os_str().as_encoded_bytes();
    let bytes = bytes
        .strip_prefix(b"/")
        .unwrap_or(bytes)
        .iter()
        .map(|&own| if cfg!(windows) && own == b'\\' { b'/' } else { own });
    let escape = |byte: u8| match byte {
        b'"' | b'\\' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    let text: String = bytes.map(escape).collect();
    if text.contains('\\') {
        format!("\"{side}{text}\"")
    } else {
        format!("{side}{text}{}", if text.contains(' ') { "\t" } else { "" })
    }
}
