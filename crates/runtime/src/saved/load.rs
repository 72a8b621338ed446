//! From a file to a text with its tokens and forests.

use super::bytes::Reader;
use super::envelope::Envelope;
use super::error::{Error, Fault};
use super::names;
use super::nodes::{Decoder, SavedForests};
use crate::ids::{ProductionId, SymbolId, TerminalId, TokenId};
use crate::language::{Features, Language};
use crate::lexer::{self, Tokens};
use crate::source::{MAX_SOURCE_BYTES, too_long};
use hashbrown::HashMap;

/// What a file holds.
#[derive(Debug)]
pub struct Loaded {
    /// The text.
    pub text: Vec<u8>,
    /// The offsets at which a line begins with no line end before it.
    pub joins: Vec<u32>,
    /// What leads from the text back to its files, for whoever saved it. It is empty if there is nothing.
    pub source_map: Vec<u8>,
    /// The tokens of the text.
    pub tokens: Tokens,
    /// The forests over those tokens.
    pub forests: SavedForests,
}

/// Opens a saved forest for a language. With `may_parse`, a forest that the language has outgrown
/// is passed over, and its text is parsed again.
pub fn load(
    envelope: &Envelope<'_>,
    language: &Language,
    features: Features,
    may_parse: bool,
) -> Result<Loaded, Error> {
    let about = |fault: Fault| fault.about(envelope.file);
    let body = envelope.inflate().map_err(about)?;
    let mut reader = Reader(&body);
    let text = reader.bytes().map_err(about)?.to_vec();
    if text.len() > MAX_SOURCE_BYTES {
        return Err(Error::TooLarge(too_long(&envelope.header.name)));
    }
    let joins = reader.list(|reader| Ok(reader.number()? as u32)).map_err(about)?;
    if joins.iter().any(|&join| join as usize > text.len()) {
        return Err(about(Fault::Damaged("a line begins after the end of the text")));
    }
    let mut tokens = lexer::lex(&language.lexicon, features, &text);
    let mut source_map = Vec::new();
    if envelope.version > 1 {
        let setting = |reader: &mut Reader<'_>| {
            let (name, value) = (reader.text()?.into(), reader.text()?.parse());
            Ok((name, value.map_err(|_| Fault::Damaged("a setting is no number"))?))
        };
        let settings = reader.list(setting).map_err(about)?;
        tokens.settings = (!settings.is_empty()).then(|| std::sync::Arc::new(settings.into_iter().collect()));
        source_map = reader.bytes().map_err(about)?.to_vec();
    }
    let forests = check_tokens(&mut reader, language, &tokens).and_then(|()| forests(&mut reader, language, &tokens));
    let forests = match forests {
        Err(Fault::Misfit(_)) if may_parse => SavedForests::default(),
        other => other.map_err(about)?,
    };
    Ok(Loaded { text, joins, source_map, tokens, forests })
}

/// Holds the saved tokens against those that the language finds in the text.
fn check_tokens(reader: &mut Reader<'_>, language: &Language, tokens: &Tokens) -> Result<(), Fault> {
    let known = TerminalId::all(language.lexicon.terminals.len()).map(|id| (names::terminal(language, id), id));
    let known: HashMap<String, TerminalId> = known.collect();
    let kinds = reader.list(|reader| {
        let name = reader.text()?;
        known.get(name).copied().ok_or_else(|| Fault::Misfit(format!("there is no token `{name}`")))
    })?;
    let misfit = |offset| Fault::Misfit(format!("the text has other tokens from byte {offset} on"));
    let (count, mut end) = (reader.number()?, 0);
    for token in tokens.all().map(TokenId).take(count) {
        let (kind, start) = (kinds.get(reader.number()?), end + reader.number()?);
        end = start.saturating_add(reader.number()?);
        if kind != Some(&tokens.kinds()[token]) || tokens.span(token).range() != (start..end) {
            return Err(misfit(start));
        }
    }
    if count == tokens.all().len() { Ok(()) } else { Err(misfit(end)) }
}

fn forests(reader: &mut Reader<'_>, language: &Language, tokens: &Tokens) -> Result<SavedForests, Fault> {
    let (syntax, mut known) = (&language.syntax, HashMap::<String, Vec<ProductionId>>::new());
    for (id, name) in names::productions(language).into_iter().enumerate().skip(ProductionId::RESERVED) {
        known.entry(name).or_default().push(ProductionId::new(id));
    }
    let entries = reader.list(|reader| {
        let (name, _) = (reader.text()?, reader.number()?);
        known.get(name).map(Vec::as_slice).ok_or_else(|| Fault::Misfit(format!("there is no production `{name}`")))
    })?;
    let (mut decoder, mut forests) = (Decoder::new(language, tokens, entries), SavedForests::default());
    for _ in 0..reader.number()? {
        let (name, skipped, count, codes) = (reader.text()?, reader.number()?, reader.number()?, reader.bytes()?);
        let symbol = syntax.symbols.iter().position(|symbol| symbol.name == name).map(SymbolId::new);
        let symbol = symbol.ok_or_else(|| Fault::Misfit(format!("there is no symbol `{name}`")))?;
        if skipped + count > tokens.all().len() {
            return Err(Fault::Damaged("a forest has more tokens than the text"));
        }
        let range = skipped as u32 + 1..(skipped + count) as u32 + 1;
        forests.0.insert((symbol, range.clone()), decoder.decode(symbol, range, Reader(codes))?);
    }
    if reader.0.is_empty() { Ok(forests) } else { Err(Fault::Damaged("it goes on after its last forest")) }
}
