//! Expressions after type checking, and their value. They need no types to run.

use secateur_runtime::ids::FunctionId;
use secateur_runtime::language::Features;
use secateur_runtime::value::natives::Native;
use secateur_runtime::value::{Object, Store, Value};
use smallvec::SmallVec;

/// The runtime's functions that take words and give one, and need nothing else.
#[rustfmt::skip]
const ON_WORDS: &[&str] = &[
    "not", "same", "less", "add", "subtract", "multiply", "divide", "remainder", "bit_and", "bit_or", "bit_xor",
    "shift_left", "shift_right", "difference", "meets", "includes", "only_if", "flag_count",
];

/// An expression.
#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    /// A value that fits in a word.
    Word(i64),
    /// A floating-point number.
    Float(f64),
    /// A string.
    Text(String),
    /// An argument of the function.
    Argument(usize),
    /// A variable of the function.
    Variable(usize),
    /// Whether the dialect has one of these features.
    Feature(Features),
    /// Sets a variable to the first, and gives the second.
    Let(usize, Box<[Expression; 2]>),
    /// A condition and two branches.
    If(Box<[Expression; 3]>),
    /// Whether a value is one of these variants.
    Is(Box<Expression>, Vec<u32>),
    /// A field of a record or a variant.
    Field(Box<Expression>, usize),
    /// A record or a variant with fields.
    Construct(u32, Vec<Expression>),
    /// A list.
    List(Vec<Expression>),
    /// A map, from its keys and values in turn.
    Map(Vec<Expression>),
    /// A call to a function of the grammar.
    Call(FunctionId, Vec<Expression>),
    /// A call to a function in Rust.
    Native(&'static Native, Vec<Expression>),
}

/// A function.
#[derive(Clone, Debug)]
pub struct Function {
    /// How many arguments it takes.
    pub arity: usize,
    /// How many variables it has.
    pub variables: usize,
    /// Its value.
    pub body: Expression,
    /// Set if the body is one step of a loop.
    pub repeat: Option<Loop>,
    /// Whether it can call itself.
    pub recursive: bool,
    /// Whether it can have no result.
    pub fallible: bool,
    /// Whether it has no value until there is a source: it depends on the dialect or on a setting, or adds to a cost.
    pub needs_source: bool,
}

/// How a function repeats its body.
///
/// Its first argument is the first state. For each item, the variables [`Loop::STATE`], [`Loop::ITEM`] and
/// [`Loop::INDEX`] are set, and the body gives the next state. The last state is the function's value.
#[derive(Clone, Copy, Debug)]
pub struct Loop {
    /// Whether the items are the numbers from the second argument up to the third. Otherwise the second is a list.
    pub range: bool,
    /// Whether it ends as soon as the state differs from the first. Such states are words.
    pub search: bool,
}

impl Loop {
    /// The variable for the state so far.
    pub const STATE: usize = 0;
    /// The variable for the item.
    pub const ITEM: usize = 1;
    /// The variable for the number of items before it.
    pub const INDEX: usize = 2;
}

impl Function {
    /// A function whose properties are not worked out yet.
    pub fn new(arity: usize, variables: usize, body: Expression) -> Self {
        Self { arity, variables, body, repeat: None, recursive: false, fallible: false, needs_source: false }
    }

    /// Whether it always has a result, and takes about as long as a test of whether it is needed.
    pub fn is_trivial(&self) -> bool {
        match &self.body {
            Expression::Word(_) => !self.fallible,
            Expression::Native(native, parts) => {
                !self.fallible
                    && ["concat", "bit_or", "bit_and"].iter().any(|name| native.is_builtin(name))
                    && parts.iter().all(|part| matches!(part, Expression::Argument(_)))
            }
            _ => false,
        }
    }
}

impl Expression {
    /// Whether it or one of its parts calls the runtime's function of this name.
    pub fn calls(&self, name: &str) -> bool {
        let mut found = false;
        self.walk(&mut |part| found |= matches!(part, Self::Native(native, _) if native.is_builtin(name)));
        found
    }

    /// Calls `see` on this expression and on all its parts.
    pub fn walk(&self, see: &mut impl FnMut(&Self)) {
        see(self);
        let parts = match self {
            Self::Let(_, parts) => &parts[..],
            Self::If(parts) => &parts[..],
            Self::Is(part, _) | Self::Field(part, _) => std::slice::from_ref(&**part),
            Self::Construct(_, parts)
            | Self::List(parts)
            | Self::Map(parts)
            | Self::Call(_, parts)
            | Self::Native(_, parts) => parts,
            _ => &[],
        };
        parts.iter().for_each(|part| part.walk(see));
    }

    /// If it is only arithmetic, logic and operations on sets: its value, or why it has none.
    pub fn folded(&self) -> Option<Result<i64, &'static str>> {
        let mut is_plain = true;
        self.walk(&mut |part| {
            is_plain &= match part {
                Self::Word(_) | Self::If(_) => true,
                Self::Native(native, _) => ON_WORDS.iter().any(|name| native.is_builtin(name)),
                _ => false,
            }
        });
        is_plain.then(|| {
            let arena = bumpalo::Bump::new();
            let mut store = Store::new(&arena, None, 0);
            let value = Frame { functions: &[], arguments: &[], base: 0 }.evaluate(&mut store, self);
            store.take_fault().map_or(Ok(value.as_int()), Err)
        })
    }

    /// Calls `change` on this expression, and then on all the parts that it has after that.
    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Self)) {
        change(self);
        let parts = match self {
            Self::Let(_, parts) => &mut parts[..],
            Self::If(parts) => &mut parts[..],
            Self::Is(part, _) | Self::Field(part, _) => std::slice::from_mut(&mut **part),
            Self::Construct(_, parts)
            | Self::List(parts)
            | Self::Map(parts)
            | Self::Call(_, parts)
            | Self::Native(_, parts) => parts,
            _ => &mut [],
        };
        parts.iter_mut().for_each(|part| part.rewrite(change));
    }
}

/// Calls a function.
#[inline]
pub fn call<'a>(functions: &[Function], store: &mut Store<'a>, id: FunctionId, arguments: &[Value<'a>]) -> Value<'a> {
    let function = &functions[id];
    let frame = Frame { functions, arguments, base: store.frames.len() };
    if function.variables > 0 {
        store.frames.resize(frame.base + function.variables, Value::ZERO);
    }
    let value = match function.recursive {
        true => store.recurse(|store| frame.run(store, function)),
        false => frame.run(store, function),
    };
    store.frames.truncate(frame.base);
    value
}

struct Frame<'f, 'a> {
    functions: &'f [Function],
    arguments: &'f [Value<'a>],
    /// Where the variables begin in [`Store::frames`].
    base: usize,
}

impl<'a> Frame<'_, 'a> {
    #[inline(always)]
    fn run(&self, store: &mut Store<'a>, function: &Function) -> Value<'a> {
        match function.repeat {
            None => self.evaluate(store, &function.body),
            Some(Loop { range: true, search }) => {
                let items = store.loop_range(self.arguments[1], self.arguments[2]);
                self.repeat(store, &function.body, items, search)
            }
            Some(Loop { range: false, search }) => {
                let items = store.loop_items(self.arguments[1]);
                self.repeat(store, &function.body, items, search)
            }
        }
    }

    fn repeat(
        &self,
        store: &mut Store<'a>,
        step: &Expression,
        items: impl Iterator<Item = Value<'a>>,
        search: bool,
    ) -> Value<'a> {
        let mut state = self.arguments[0];
        for (item, index) in items.zip(0..) {
            let variables = &mut store.frames[self.base..];
            (variables[Loop::STATE], variables[Loop::ITEM], variables[Loop::INDEX]) = (state, item, Value::int(index));
            state = self.evaluate(store, step);
            if search && !state.is(self.arguments[0]) {
                break;
            }
        }
        state
    }

    #[inline(always)]
    fn evaluate(&self, store: &mut Store<'a>, expression: &Expression) -> Value<'a> {
        match *expression {
            Expression::Argument(index) => self.arguments[index],
            Expression::Word(word) => Value::int(word),
            _ => self.compute(store, expression),
        }
    }

    /// Calls `take` with the values of `parts`.
    #[inline(always)]
    fn with(
        &self,
        store: &mut Store<'a>,
        parts: &[Expression],
        take: impl FnOnce(&mut Store<'a>, &[Value<'a>]) -> Value<'a>,
    ) -> Value<'a> {
        let mut few = [Value::ZERO; 4];
        let many: SmallVec<[Value<'a>; 8]>;
        let values = if let Some(values) = few.get_mut(..parts.len()) {
            values.iter_mut().zip(parts).for_each(|(value, part)| *value = self.evaluate(store, part));
            values
        } else {
            many = parts.iter().map(|part| self.evaluate(store, part)).collect();
            &many[..]
        };
        take(store, values)
    }

    fn compute(&self, store: &mut Store<'a>, expression: &Expression) -> Value<'a> {
        match expression {
            Expression::Argument(_) | Expression::Word(_) => self.evaluate(store, expression),
            &Expression::Float(number) => store.alloc(Object::Float(number)),
            Expression::Text(text) => store.text(text),
            &Expression::Variable(index) => store.frames[self.base + index],
            &Expression::Feature(features) => store.has_feature(features),
            Expression::Let(index, parts) => {
                store.frames[self.base + index] = self.evaluate(store, &parts[0]);
                self.evaluate(store, &parts[1])
            }
            Expression::If(parts) => {
                let branch = if self.evaluate(store, &parts[0]).is_true() { &parts[1] } else { &parts[2] };
                self.evaluate(store, branch)
            }
            Expression::Is(value, tags) => Value::bool(tags.contains(&self.evaluate(store, value).tag())),
            Expression::Field(value, index) => self.evaluate(store, value).field(*index),
            Expression::Construct(tag, fields) => {
                self.with(store, fields, |store, fields| store.construct(*tag, fields))
            }
            Expression::List(items) => self.with(store, items, |store, items| store.list(items)),
            Expression::Map(entries) => self.with(store, entries, |store, entries| store.map(entries)),
            Expression::Call(id, arguments) => {
                self.with(store, arguments, |store, values| call(self.functions, store, *id, values))
            }
            Expression::Native(native, arguments) => self.with(store, arguments, native.call),
        }
    }
}
