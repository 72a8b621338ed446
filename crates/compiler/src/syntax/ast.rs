//! A module as it is written.

use secateur_runtime::diagnostic::Span;
use secateur_runtime::language::Gap;

/// A name, or the contents of a literal or a regular expression.
#[derive(Clone, Debug)]
pub struct Word {
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub struct Declaration {
    pub doc: String,
    pub span: Span,
    pub item: Item,
    /// The names in its types, and those of the symbols and productions of its trees.
    pub mentions: Vec<String>,
}

#[derive(Debug)]
pub enum Item {
    Module(Word),
    Import { names: Vec<Word>, is_optional: bool },
    Start(Word),
    Preprocessor(Word),
    Features(Vec<Word>),
    Dialects { names: Vec<Word>, features: Vec<Word> },
    DefaultDialect(Word),
    Fragment { name: Word, regex: Word },
    Pattern { role: Role, regex: Word, when: Condition },
    Spellings { of: Word, spellings: Vec<Word>, when: Condition },
    Keywords { words: Vec<Word>, when: Condition },
    Contextual(Vec<Word>),
    Brackets(Word, Word),
    AmbiguousBrackets(Word, Word),
    Tight { before: bool, literals: Vec<Word> },
    Recover { symbol: Word, terminators: Vec<Atom> },
    Prefer { winners: Vec<Selector>, losers: Vec<Selector> },
    Style(Style),
    Data { name: Word, record: bool, variants: Vec<Variant> },
    Flags { name: Word, adds: bool, flags: Vec<Word> },
    Constant(Constant),
    Alias { name: Word, ty: Type },
    ExternType(Word),
    Function(Function),
    Attribute(Attribute),
    Definition { name: Word, adds: bool, productions: Vec<Production> },
    Extension { selectors: Vec<Selector>, not_before: Vec<Atom>, rules: Vec<Rule> },
    Scheme(Scheme),
    Class { name: Word, adds: bool, members: Vec<Word> },
    SymbolRules { symbols: Vec<Word>, rules: Vec<Rule> },
}

#[derive(Debug)]
pub struct Scheme {
    pub name: Word,
    /// `child` or `out`, each with its sources.
    pub sides: Vec<(Word, Vec<Word>)>,
}

#[derive(Debug)]
pub enum Role {
    Token { name: Word, raw: bool, adds: bool, fence: Option<[Word; 4]> },
    Skip,
    Extra(Word),
    Marker,
    Reject(Word),
}

#[derive(Debug, Default)]
pub struct Condition {
    pub any: Vec<Word>,
    pub none: Vec<Word>,
}

/// The productions of one kind, or with `any`, all that can stand for a symbol.
#[derive(Debug)]
pub struct Selector {
    pub any: bool,
    pub name: Word,
}

#[derive(Debug)]
pub struct Style {
    pub name: Word,
    pub open: Word,
    pub after_open: Gap,
    pub before_close: Gap,
    pub close: Word,
    pub around: Vec<Selector>,
    pub except: Vec<Selector>,
    pub within: Vec<Selector>,
}

#[derive(Debug)]
pub struct Variant {
    pub name: Word,
    pub fields: Vec<(Word, Type)>,
}

#[derive(Debug)]
pub enum Type {
    Named(Word),
    List(Box<Type>),
    Map(Box<Type>, Box<Type>),
    Production(Vec<Type>, Word),
}

#[derive(Debug)]
pub struct Constant {
    pub name: Word,
    pub ty: Option<Type>,
    pub value: Expression,
}

/// A type parameter.
#[derive(Debug)]
pub struct Generic {
    pub name: Word,
    /// Whether it stands only for sets of flags.
    pub flags: bool,
}

#[derive(Debug)]
pub struct Function {
    pub name: Word,
    pub external: bool,
    /// Whether it takes the place of another with its name.
    pub overrides: bool,
    pub generics: Vec<Generic>,
    pub parameters: Vec<(Word, Type)>,
    pub result: Type,
    pub body: Option<Expression>,
}

#[derive(Debug)]
pub struct Attribute {
    pub name: Word,
    pub ty: Type,
    pub scheme: Word,
    /// An operator or the name of a function.
    pub combine: Option<Word>,
    pub initial: Option<Expression>,
    pub circular: bool,
    pub carriers: Vec<Word>,
    pub invariant: Option<Expression>,
}

#[derive(Debug)]
pub struct Production {
    pub span: Span,
    pub kind: Option<Word>,
    pub elements: Vec<Element>,
    pub not_before: Vec<Atom>,
    /// If there are any, no other token can follow.
    pub only_before: Vec<Atom>,
    pub rules: Vec<Rule>,
}

#[derive(Debug)]
pub enum Element {
    Gap(Gap),
    Part(Part),
}

#[derive(Debug)]
pub struct Part {
    pub span: Span,
    pub label: Option<Word>,
    pub deferred: bool,
    pub atom: Atom,
    pub optional: bool,
    pub list: Option<List>,
}

#[derive(Debug)]
pub struct List {
    pub separator: Option<Word>,
    pub per_line: bool,
}

#[derive(Debug)]
pub enum Atom {
    Name(Word),
    Literal(Word),
    Group(Vec<Vec<Element>>),
}

#[derive(Debug)]
pub struct Rule {
    pub span: Span,
    pub action: Action,
}

#[derive(Debug)]
pub enum Action {
    Local {
        name: Word,
        value: Expression,
    },
    Require {
        condition: Expression,
        message: Expression,
        blame: Option<Expression>,
        note: Option<Box<[Expression; 2]>>,
    },
    Assign {
        owner: Word,
        attribute: Word,
        appends: bool,
        /// Whether any other rule for the same attribute overrides it.
        default: bool,
        value: Expression,
    },
    /// A computed child. The one that is called `forward` is the forward.
    Tree {
        name: Word,
        value: Expression,
    },
    Chain {
        attribute: Word,
        value: Expression,
    },
}

#[derive(Clone, Debug)]
pub struct Expression {
    pub span: Span,
    pub term: Term,
}

#[derive(Clone, Debug)]
pub enum Term {
    Int(i64),
    Float(f64),
    Text(String),
    /// Pieces of text and expressions to show, in turn.
    Interpolation(Vec<Expression>),
    QuotedName(String),
    Name(Word),
    List(Vec<Expression>),
    Map(Vec<[Expression; 2]>),
    Call(Word, Vec<Expression>),
    /// `(a, b) => value`, as an argument.
    Lambda(Vec<Word>, Box<Expression>),
    Member(Box<Expression>, Word),
    Index(Box<[Expression; 2]>),
    Is(Box<Expression>, Word),
    Prefix(Word, Box<Expression>),
    Binary(Word, Box<[Expression; 2]>),
    If(Box<[Expression; 3]>),
    Let(Word, Box<[Expression; 2]>),
    Match(Box<Expression>, Vec<Arm>),
    Template(Template),
    Production(Word),
    Remote(Remote),
}

#[derive(Clone, Debug)]
pub struct Template {
    pub symbol: Option<Word>,
    pub fragments: Vec<Fragment>,
}

#[derive(Clone, Debug)]
pub enum Fragment {
    Text(Word),
    Hole { value: Expression, shared: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Including,
    Constituent,
    Constituents,
}

#[derive(Clone, Debug)]
pub struct Remote {
    pub reach: Reach,
    /// Each symbol or class with its attribute.
    pub sources: Vec<(Word, Word)>,
    pub within: Option<Word>,
    /// How to combine two values, and the value for none.
    pub combine: Option<(Word, Box<Expression>)>,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub cases: Vec<Case>,
    pub value: Expression,
}

#[derive(Clone, Debug)]
pub enum Case {
    Constant(Expression),
    /// A variant with names for its fields, or `_`.
    Variant(Word, Vec<Word>),
}
