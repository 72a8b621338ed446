//! A grammar with its evaluator: generated code for a shipped one, the interpreter for any other.

use crate::{Diagnostic, Error};
use secateur_compiler::modules::{File, Shipped};
use secateur_compiler::{Compiled, Optimizations, Rejected};
use secateur_inspect::Interpreter;
use secateur_runtime::evaluation::Evaluator;
use secateur_runtime::language::{Language, Role};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::sync::Arc;

/// A grammar that is built into the program.
struct Native {
    name: &'static str,
    language: &'static Language,
    evaluator: &'static dyn Evaluator,
    modules: &'static [Shipped],
}

static NATIVES: &[Native] = &[
    Native {
        name: "c",
        language: &secateur_c::LANGUAGE,
        evaluator: &secateur_c::Generated,
        modules: secateur_c::MODULES,
    },
    Native {
        name: "c.partial",
        language: &secateur_c::partial::LANGUAGE,
        evaluator: &secateur_c::partial::Generated,
        modules: &[],
    },
    Native {
        name: "c.types",
        language: &secateur_c::types::LANGUAGE,
        evaluator: &secateur_c::types::Generated,
        modules: &[],
    },
    #[cfg(feature = "cxx")]
    Native {
        name: "cxx",
        language: &secateur_cxx::LANGUAGE,
        evaluator: &secateur_cxx::Generated,
        modules: secateur_cxx::MODULES,
    },
    #[cfg(feature = "cxx")]
    Native {
        name: "cxx.partial",
        language: &secateur_cxx::partial::LANGUAGE,
        evaluator: &secateur_cxx::partial::Generated,
        modules: &[],
    },
];

#[derive(Clone)]
enum Engine {
    Generated(&'static Language, &'static dyn Evaluator),
    Interpreted(Arc<Interpreter>),
}

/// A language that sources can be resolved in. A clone shares its tables, so it costs next to nothing.
#[derive(Clone)]
pub struct Grammar(Engine);

// A grammar never changes once it is made, so a panic cannot leave it half done.
impl UnwindSafe for Grammar {}
impl RefUnwindSafe for Grammar {}

/// How to compile a grammar, beyond its modules.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tuning<'t> {
    /// The start symbol, in place of the declared one.
    pub start: Option<&'t str>,
    /// Which optimizations are on.
    pub optimizations: Optimizations,
    /// Whether to go on if attributes depend on themselves.
    pub despite_cycles: bool,
}

impl Grammar {
    /// C89 to C23 with the GNU extensions. This costs nothing: it is compiled into the program.
    pub fn c() -> Self {
        Self(Engine::Generated(&secateur_c::LANGUAGE, &secateur_c::Generated))
    }

    /// C++98 to C++23 with the GNU extensions. It is compiled into the program too.
    #[cfg(feature = "cxx")]
    pub fn cxx() -> Self {
        Self(Engine::Generated(&secateur_cxx::LANGUAGE, &secateur_cxx::Generated))
    }

    /// C as `--partial` reads it: headers may be missing, names undeclared and macros unknown, and every branch of an
    /// `#if` is read. What it assumes is marked.
    ///
    /// ```
    /// # use secateur::{Grammar, Options, Source};
    /// let source = Source::new("a.i", "void f(cell first) { cell * next; node * last; }")?;
    /// let unit = Grammar::partial_c().resolve(source, &Options::new().facts(true))?;
    /// let assumed: Vec<_> = unit.facts().filter(|fact| fact.is_assumed()).filter_map(|fact| fact.name()).collect();
    /// assert_eq!(assumed, ["node", "last"]);
    /// # Ok::<(), secateur::Error>(())
    /// ```
    pub fn partial_c() -> Self {
        Self(Engine::Generated(&secateur_c::partial::LANGUAGE, &secateur_c::partial::Generated))
    }

    /// The same for C++.
    #[cfg(feature = "cxx")]
    pub fn partial_cxx() -> Self {
        Self(Engine::Generated(&secateur_cxx::partial::LANGUAGE, &secateur_cxx::partial::Generated))
    }

    /// Compiles modules for the interpreter. Each is a path, or the name of a shipped module.
    pub fn load(modules: &[impl AsRef<Path>]) -> Result<Self, Error> {
        compile(modules, Tuning::default()).map(Self::interpreted)
    }

    #[doc(hidden)]
    pub fn __generated(language: &'static Language, evaluator: &'static dyn Evaluator) -> Self {
        Self(Engine::Generated(language, evaluator))
    }

    pub(crate) fn shipped(name: &Path) -> Option<Self> {
        let native = NATIVES.iter().find(|native| name == Path::new(native.name))?;
        Some(Self(Engine::Generated(native.language, native.evaluator)))
    }

    /// The shipped grammar for a file of a language.
    pub(crate) fn for_language(
        language: secateur_preprocess::Language,
        is_partial: bool,
        path: &Path,
    ) -> Result<Self, Error> {
        let name = path.display();
        let refusal =
            || Error::Usage(format!("{name} is C++, which this build cannot read; `--grammar c` reads it as C"));
        Self::shipped(shipped_name(language, is_partial).as_ref()).ok_or_else(refusal)
    }

    /// For the shipped grammar of C, the one that also has the rules for types. Any other stands for itself.
    pub(crate) fn with_types(&self) -> Self {
        let typed = || Self(Engine::Generated(&secateur_c::types::LANGUAGE, &secateur_c::types::Generated));
        if self.is(&Self::c()) { typed() } else { self.clone() }
    }

    /// Whether the two are one grammar.
    pub(crate) fn is(&self, other: &Self) -> bool {
        std::ptr::eq(self.language(), other.language())
    }

    /// Whether it is for partial reading.
    pub(crate) fn is_partial(&self) -> bool {
        crate::sightings::Schema::new(self.language()).is_some()
    }

    /// The language that it declares with `preprocessor`.
    pub(crate) fn declared_language(&self) -> Option<secateur_preprocess::Language> {
        secateur_preprocess::Language::named(&self.language().lexicon.preprocessor)
    }

    /// Whether its sources come from a preprocessor, which it says by having line markers.
    pub(crate) fn is_preprocessed(&self) -> bool {
        self.language().lexicon.patterns.iter().any(|pattern| pattern.role == Role::Marker)
    }

    pub(crate) fn interpreted(compiled: Compiled) -> Self {
        Self(Engine::Interpreted(Arc::new(Interpreter::new(compiled))))
    }

    pub(crate) fn language(&self) -> &Language {
        match &self.0 {
            Engine::Generated(language, _) => language,
            Engine::Interpreted(interpreter) => &interpreter.compiled().language,
        }
    }

    /// Its rules, unless they are generated code.
    pub(crate) fn interpreter(&self) -> Option<&Interpreter> {
        if let Engine::Interpreted(interpreter) = &self.0 { Some(interpreter) } else { None }
    }

    pub(crate) fn evaluator(&self) -> &dyn Evaluator {
        match &self.0 {
            Engine::Generated(_, evaluator) => *evaluator,
            Engine::Interpreted(interpreter) => &**interpreter,
        }
    }
}

impl std::fmt::Debug for Grammar {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let syntax = &self.language().syntax;
        write!(out, "Grammar({})", syntax.symbols[syntax.start].name)
    }
}

pub(crate) fn shipped_name(language: secateur_preprocess::Language, is_partial: bool) -> &'static str {
    let names =
        if language == secateur_preprocess::Language::Cxx { ["cxx", "cxx.partial"] } else { ["c", "c.partial"] };
    names[usize::from(is_partial)]
}

/// Runs all of the compiler's stages.
pub fn compile(modules: &[impl AsRef<Path>], tuning: Tuning<'_>) -> Result<Compiled, Error> {
    compile_with(secateur_compiler::compile, modules, tuning)
}

/// Runs some of the compiler's stages.
pub(crate) fn compile_with<T>(
    stages: fn(Vec<File>, secateur_compiler::Options<'_>) -> Result<T, Rejected>,
    modules: &[impl AsRef<Path>],
    tuning: Tuning<'_>,
) -> Result<T, Error> {
    if modules.is_empty() {
        return Err(Error::Usage("a grammar needs at least one module".to_owned()));
    }
    let shipped: Vec<Shipped> = NATIVES.iter().flat_map(|native| native.modules).copied().collect();
    let read = |path: &Path| match shipped.iter().find(|module| path == Path::new(module.0)) {
        Some(&module) => Ok(File::shipped(module)),
        None => File::read(path).map_err(|error| Error::Read(path.display().to_string(), error)),
    };
    let roots = modules.iter().map(|module| read(module.as_ref())).collect::<Result<_, _>>()?;
    let Tuning { start, optimizations, despite_cycles } = tuning;
    let options =
        secateur_compiler::Options { shipped: &shipped, start, optimizations, despite_cycles, ..Default::default() };
    stages(roots, options).map_err(|rejected| Error::Grammar(Diagnostic::in_grammar(&rejected.files, &rejected.errors)))
}
