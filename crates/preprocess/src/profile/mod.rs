//! A profile is what a compiler brings to preprocessing: its predefined macros, its folders, and its answers to
//! `__has_builtin` and the like. The compiler is asked once for each set of flags that matters.

mod builtin;
mod cache;
mod compiler;
mod description;

pub use compiler::Compiler;
pub(crate) use compiler::{QUERIES, as_stream};

use crate::dialect::{Language, Standard};
use crate::file::absolute;
use crate::flags::{Flag, Flags};
use description::Description;
use hashbrown::HashMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

/// The answer to a query that the compiler refuses.
const REFUSED: &str = "refused";
/// How many other queries of a file are asked along with one.
const MOST_QUERIES: usize = 1000;

/// How to ask the compiler more, and where to keep what it says.
#[derive(Debug)]
struct Source {
    compiler: Compiler,
    flags: Vec<OsString>,
    cache: Option<PathBuf>,
}

/// A compiler under some flags.
#[derive(Debug)]
pub struct Profile {
    pub(crate) standard: Standard,
    /// gcc and clang differ in a few things that the standards leave open.
    pub(crate) is_clang: bool,
    /// Its macros, as directives.
    pub(crate) definitions: Vec<u8>,
    /// Its folders, and whether each holds frameworks.
    pub(crate) folders: Vec<(PathBuf, bool)>,
    /// The headers that it reads before every file.
    pub(crate) implicit_headers: Vec<PathBuf>,
    /// Those of its macros that are an integer, such as `__SIZEOF_LONG__`.
    pub numbers: Arc<HashMap<Box<str>, i64>>,
    /// What the user should know: a flag that was left out, or that the compiler was not the one asked.
    pub warnings: Vec<String>,
    operators: Vec<String>,
    refused: Vec<String>,
    answers: Mutex<HashMap<String, String>>,
    source: Option<Source>,
}

/// The name of a dialect that compilers from before its standard know too.
pub(crate) fn dialect_flag(dialect: &str) -> String {
    let older = [("iso9899:2024", "c2x"), ("++20", "++2a"), ("++23", "++2b"), ("23", "2x")];
    older.iter().fold(format!("-std={dialect}"), |flag, (new, old)| flag.replace(new, old))
}

/// The flags that bear on a profile, each with its words. The compiler need not know of trigraphs.
fn profile_flags(flags: &Flags, dialect: &str) -> Vec<Vec<OsString>> {
    let own = flags
        .list
        .iter()
        .filter(|flag| flag.is_for_profile() && !matches!(flag, Flag::Compiler(own) if own.ends_with("trigraphs")));
    let words = own.map(|flag| flag.words(&|path| absolute(&flags.directory.join(path))));
    std::iter::once(vec![dialect_flag(dialect).into()]).chain(words).collect()
}

fn shown(words: &[OsString]) -> String {
    words.join(" ".as_ref()).to_string_lossy().into_owned()
}

/// Asks a compiler. If it refuses the flags, each is tried by itself, and only those that it refuses are left out.
fn ask(compiler: &Compiler, language: Language, flags: &[Vec<OsString>]) -> Result<Description, String> {
    compiler.describe(language, &flags.concat()).or_else(|why| {
        compiler.accepts(language, &[]).then_some(()).ok_or(why)?;
        let (mut taken, mut refused) = (Vec::new(), Vec::new());
        // The target decides which other flags there are, and a flag can need one that comes after it.
        let mut waiting: Vec<&Vec<OsString>> = flags.iter().collect();
        waiting.sort_by_key(|words| !shown(words).starts_with("--target="));
        for _ in 0..2 {
            waiting.retain(|&words| {
                let is_taken = compiler.accepts(language, &[&taken[..], words].concat());
                taken.extend(words.iter().filter(|_| is_taken).cloned());
                !is_taken
            });
        }
        refused.extend(waiting.into_iter().map(|words| shown(words)));
        Ok(Description { refused, ..compiler.describe(language, &taken)? })
    })
}

impl Profile {
    /// The profile of a compiler, or with none, the one that is built in. The error is a whole message.
    pub fn new(compiler: Option<&Compiler>, flags: &Flags, dialect: &str) -> Result<Self, String> {
        let standard = Standard::named(dialect);
        let Some(compiler) = compiler else {
            let mut own = Self::builtin(flags, dialect).map_err(|why| format!("there is no C compiler, and {why}"))?;
            own.warnings.extend(
                Compiler::variable()
                    .map(|name| format!("CC is `{name}`, which is not there; the built-in profile is used")),
            );
            return Ok(own);
        };
        let words = profile_flags(flags, dialect);
        let cache = cache::path(&format!("{} {words:?}", compiler.identity()));
        let description = cache.as_deref().and_then(cache::load).map_or_else(
            || {
                ask(compiler, standard.language, &words)
                    .inspect(|own| _ = cache.as_deref().map(|path| cache::store(path, own)))
            },
            Ok,
        );
        let name = &compiler.name;
        let description = description
            .map_err(|why| format!("cannot ask `{name}` for its macros: {why}; set CC, or pass --no-cpp"))?;
        let taken = words.into_iter().filter(|words| !description.refused.contains(&shown(words))).flatten().collect();
        let mut own =
            Self::from(description, standard, Some(Source { compiler: compiler.clone(), flags: taken, cache }));
        let mut refused = own.refused.clone();
        if let Some(target) = flags.target().filter(|target| refused.contains(&format!("--target={target}"))) {
            if !builtin::compiles_for(target, |name| own.numbers.contains_key(name)) {
                let advice = "set CC to clang or to a cross compiler, or allow the database's with --query-driver";
                let refusal = |why| format!("`{name}` does not compile for {target}, and {why}; {advice}");
                let mut own = Self::builtin(flags, dialect).map_err(refusal)?;
                own.warnings.push(refusal("the built-in profile is used".to_owned()));
                return Ok(own);
            }
            refused.retain(|flag| !flag.starts_with("--target="));
        }
        own.warnings
            .extend(refused.iter().map(|flag| format!("`{name}` does not take the flag `{flag}`, so it is left out")));
        Ok(own)
    }

    /// The profile that is built in, for the target of the flags or else for this machine.
    pub fn builtin(flags: &Flags, dialect: &str) -> Result<Self, String> {
        let standard = Standard::named(dialect);
        builtin::describe(flags, standard).map(|description| Self::from(description, standard, None))
    }

    fn from(description: Description, standard: Standard, source: Option<Source>) -> Self {
        let Description { definitions, folders, implicit_headers, operators, refused, answers, .. } = description;
        let number = |line: &[u8]| {
            let (name, value) = str::from_utf8(line).ok()?.strip_prefix("#define ")?.split_once(' ')?;
            Some((crate::literal::integer(value.as_bytes()).ok()?.bits as i64, name))
                .map(|(value, name)| (name.into(), value))
        };
        let numbers: HashMap<Box<str>, i64> = definitions.split(|&byte| byte == b'\n').filter_map(number).collect();
        Self {
            standard,
            is_clang: numbers.contains_key("__clang__"),
            definitions,
            folders,
            implicit_headers,
            numbers: Arc::new(numbers),
            warnings: Vec::new(),
            operators,
            refused,
            answers: Mutex::new(answers),
            source,
        }
    }

    /// What two sets of flags have in common if they have one profile.
    pub fn key(flags: &Flags, dialect: &str) -> Vec<OsString> {
        profile_flags(flags, dialect).concat()
    }

    pub(crate) fn has(&self, operator: &str) -> bool {
        self.operators.iter().any(|own| own == operator)
    }

    pub(crate) fn refuses(&self, words: &[OsString]) -> bool {
        self.refused.contains(&shown(words))
    }

    /// The value of `operator(operand)`, unless it has none. If the compiler has to be asked, it is asked for all
    /// that are written in `text` too, since those mostly come next.
    pub(crate) fn answer(&self, operator: &[u8], operand: &[u8], text: &[u8]) -> Option<String> {
        let query = query(operator, operand)?;
        let Some(Source { compiler, flags, cache }) = &self.source else { return Some("0".to_owned()) };
        let mut answers = self.answers.lock().unwrap_or_else(PoisonError::into_inner);
        if !answers.contains_key(&query) {
            let mut all: Vec<String> =
                self.queries_in(text).filter(|own| !answers.contains_key(own)).take(MOST_QUERIES).collect();
            all.push(query.clone());
            let ask = |queries: &[String]| {
                let values = compiler.answers(self.standard.language, flags, queries)?;
                Some(queries.iter().cloned().zip(values).collect::<Vec<_>>())
            };
            let found = ask(&all).or_else(|| ask(&all[all.len() - 1..]));
            _ = cache.as_deref().zip(found.as_deref()).map(|(path, found)| cache::append(path, found));
            answers.extend(found.unwrap_or(vec![(query.clone(), REFUSED.to_owned())]));
        }
        answers.get(&query).filter(|answer| *answer != REFUSED).cloned()
    }

    fn queries_in<'t>(&'t self, text: &'t [u8]) -> impl Iterator<Item = String> + 't {
        let operators = self.operators.iter().filter(|name| QUERIES.contains(&name.as_str())).map(String::as_bytes);
        operators.flat_map(move |name| {
            memchr::memmem::find_iter(text, name).filter_map(move |at| {
                let rest = text[at + name.len()..].trim_ascii_start().strip_prefix(b"(")?;
                query(name, rest[..memchr::memchr2(b')', b'\n', rest)?].trim_ascii())
            })
        })
    }
}

/// The text to give the compiler, if the operand is a name, perhaps with a scope, or the flag of a warning.
fn query(operator: &[u8], operand: &[u8]) -> Option<String> {
    let (operator, operand) = (str::from_utf8(operator).ok()?, str::from_utf8(operand).ok()?);
    let is_word = |word: &str, more: &str| {
        !word.is_empty() && word.chars().all(|each| each.is_alphanumeric() || more.contains(each))
    };
    let is_valid = match operand.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(flag) => operator == "__has_warning" && is_word(flag, "_-+=#"),
        None => operand.splitn(2, "::").all(|name| is_word(name, "_$") && !name.starts_with(char::is_numeric)),
    };
    (is_valid && operand.len() < 200).then(|| format!("{operator}({operand})"))
}
