//! Parsing templates for the runtime. The grammar itself parses them, with tables of their own in which a hole is a token.

use crate::check::Derivations;
use crate::errors::Errors;
use crate::grammar::{Fragment, Grammar, Hole, Item, Template};
use crate::modules::Files;
use crate::syntax::ast::Word;
use secateur_runtime::diagnostic::{Diagnostic, Span};
use secateur_runtime::forest::{Forest, Ref};
use secateur_runtime::ids::{TerminalId, TokenId};
use secateur_runtime::language::{self, Filling, Language, Lexicon, Piece, Suffix, Terminal};
use secateur_runtime::lexer::{Tokens, lex};
use secateur_runtime::parser::{Input, Parser};

struct TemplateParser<'r> {
    files: &'r Files,
    /// The language, with a token for the holes of each symbol.
    language: Language,
    holes: Vec<Option<TerminalId>>,
}

/// Parses the grammar's templates.
pub fn parse_templates(
    grammar: &mut Grammar,
    derivations: &Derivations,
    language: &Language,
    files: &Files,
) -> Result<Vec<language::Template>, Errors> {
    if grammar.templates.is_empty() {
        return Ok(Vec::new());
    }
    let (count, mut language) = (grammar.tokens.terminals.len(), language.clone());
    let terminals = &mut grammar.tokens.terminals;
    let mut token_for = |name: &str| {
        terminals.push(Terminal { name: format!("a hole for {name}").into(), ..Terminal::default() });
        TerminalId::new(terminals.len() - 1)
    };
    let holes: Vec<_> = grammar.symbols.iter().map(|symbol| symbol.hole.map(|_| token_for(&symbol.name))).collect();
    let transparent: Vec<bool> = language.syntax.productions.iter().map(|production| production.transparent).collect();
    let tables = crate::tables::template_tables(grammar, derivations, &transparent, &holes);
    language.lexicon.terminals = grammar.tokens.terminals.clone().into();
    grammar.tokens.terminals.truncate(count);
    language.tables = tables?;
    let (parser, mut errors) = (TemplateParser { files, language, holes }, Errors::new());
    let read = |template| parser.read(template).map_err(|error| errors.push(error)).ok();
    let templates = grammar.templates.iter().filter_map(read).collect();
    crate::errors::unless_any(errors, templates)
}

/// The kind of the token that is all of `text`.
fn kind_of(lexicon: &Lexicon, text: &str) -> Option<TerminalId> {
    match *lex(lexicon, lexicon.default_features, text.as_bytes()).kinds() {
        [_, kind, _] if kind != TerminalId::INVALID => Some(kind),
        _ => None,
    }
}

/// The text without the backslashes of its escapes, and for each of its bytes the offset as written.
fn unescape(text: &str) -> (Vec<u8>, Vec<u32>) {
    let bytes = text.as_bytes();
    let is_escape = |at: usize| bytes[at] == b'\\' && matches!(bytes.get(at + 1), Some(b'$' | b'@' | b'`'));
    let (plain, mut offsets): (_, Vec<_>) =
        (0..bytes.len()).filter(|&at| !is_escape(at)).map(|at| (bytes[at], at as u32)).unzip();
    offsets.push(bytes.len() as u32);
    (plain, offsets)
}

impl TemplateParser<'_> {
    fn read(&self, template: &Template) -> Result<language::Template, Diagnostic> {
        let mut pieces = Vec::new();
        for fragment in &template.fragments {
            match fragment {
                Fragment::Text(text) => self.lex(text, &mut pieces)?,
                &Fragment::Literal(kind) => {
                    let text = self.language.lexicon.terminals[kind].name.clone();
                    pieces.push((Piece { kind, text, filling: Filling::Fixed }, template.span));
                }
                Fragment::Hole(hole) => {
                    pieces.push((Piece { kind: self.kind(hole)?, text: "".into(), filling: hole.filling }, hole.span))
                }
            }
        }
        let arena = bumpalo::Bump::new();
        let mut forest = Forest::new(&arena);
        let children: Vec<Ref> = (1..=pieces.len()).map(|token| Ref::token(TokenId::new(token))).collect();
        let root = match template.production {
            Some(id) if self.language.syntax.productions[id].transparent => children[0],
            Some(id) => forest.push(id, &children),
            None => self.parse(template, &pieces, &mut forest)?,
        };
        let forest = forest.nodes().extract(root).into();
        Ok(language::Template { pieces: pieces.into_iter().map(|(piece, _)| piece).collect(), forest })
    }

    fn kind(&self, hole: &Hole) -> Result<TerminalId, Diagnostic> {
        let lexicon = &self.language.lexicon;
        let kind = match (hole.item, hole.filling) {
            (Some(Item::Terminal(terminal)), _) => Some(terminal),
            (Some(Item::Symbol(symbol)), _) => self.holes[symbol],
            (None, Filling::Int(_)) => kind_of(lexicon, "0"),
            (None, _) => lexicon.terminals.iter().position(|kind| kind.named && !kind.literal).map(TerminalId::new),
        };
        kind.ok_or_else(|| Diagnostic::error(hole.span, "the language has no kind of token for this value"))
    }

    fn lex(&self, fragment: &Word, pieces: &mut Vec<(Piece, Span)>) -> Result<(), Diagnostic> {
        let (lexicon, (text, offsets)) = (&self.language.lexicon, unescape(&fragment.text));
        let tokens = lex(lexicon, lexicon.default_features, &text);
        let written = |span: Span| {
            let [start, end] = [span.start, span.end].map(|at| fragment.span.start + offsets[at as usize]);
            Span { start, end, ..fragment.span }
        };
        if let Some(error) = tokens.errors().first() {
            return Err(Diagnostic::error(written(error.span), format!("in this template: {}", error.message)));
        }
        if let Some(extra) = tokens.extras().first() {
            return Err(Diagnostic::error(
                written(extra.span),
                "this is kept beside the tree, so no template holds it",
            ));
        }
        for token in tokens.all().map(TokenId) {
            let (kind, span) = (tokens.kind(token), written(tokens.span(token)));
            let text = String::from_utf8_lossy(tokens.bytes(&text, token)).into_owned();
            let terminal = &lexicon.terminals[kind];
            let mut filling = Filling::Fixed;
            if terminal.named && !terminal.literal && text.starts_with(|c: char| c.is_alphabetic() || c == '_') {
                let fits = |suffix: &Suffix| kind_of(lexicon, &suffix.add(&text, "_1234567890")) == Some(kind);
                filling =
                    [Suffix::Digits, Suffix::Letters].into_iter().find(fits).map(Filling::Fresh).ok_or_else(|| {
                        Diagnostic::error(span, "this name cannot be made fresh, since no longer one is the same token")
                            .note(format!("`$'{text}'` is the name as it is"))
                    })?;
            }
            pieces.push((Piece { kind, text: text.into(), filling }, span));
        }
        Ok(())
    }

    fn parse(&self, template: &Template, pieces: &[(Piece, Span)], forest: &mut Forest<'_>) -> Result<Ref, Diagnostic> {
        let (language, text) = (&self.language, self.files.0[template.span.file].text.as_bytes());
        let kinds: Vec<_> = pieces.iter().map(|(piece, span)| (piece.kind, *span)).collect();
        let tokens = Tokens::assemble(&language.lexicon, &kinds, template.span.end as usize);
        let (input, mut errors) = (Input { language, text, tokens: &tokens, saved: None }, Vec::new());
        let root = Parser::default().parse(input, template.symbol, tokens.all(), forest, &mut errors);
        let Some(error) = errors.into_iter().min() else { return Ok(root) };
        let span = if pieces.is_empty() { template.span } else { Span { file: template.span.file, ..error.span } };
        let name = &language.syntax.symbols[template.symbol].name;
        Err(Diagnostic::error(span, format!("in this template for `{name}`: {}", error.message)))
    }
}
