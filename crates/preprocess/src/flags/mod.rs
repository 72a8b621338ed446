//! What a compiler's command line says about preprocessing and the dialect.
//!
//! Only the flags that are listed here get through, each built anew from its value. So nothing that a compilation
//! database names is ever run or loaded, and nothing is written.

pub(crate) mod command;

use crate::dialect::{FileKind, Language};
use crate::file::{absolute, path_from};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

/// A part of the search path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Group {
    Quoted,
    Angled,
    System,
    CxxSystem,
    After,
    PrefixedAngled,
    PrefixedAfter,
    UnderSysroot,
    Frameworks,
    SystemFrameworks,
    Embed,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Flag {
    Folder(Group, PathBuf),
    /// `-I-`
    Split,
    Prefix(PathBuf),
    Sysroot(PathBuf),
    /// `-isysroot`, which is for headers alone.
    HeaderSysroot(PathBuf),
    Toolchain(PathBuf),
    NoStandardFolders,
    Define(Vec<u8>),
    Undefine(Vec<u8>),
    Include(PathBuf),
    Macros(PathBuf),
    PrefixMap(Vec<u8>, Vec<u8>),
    Target(String),
    /// One whose effect only the compiler knows, so that it is a part of the profile.
    Compiler(String),
}

/// What a flag with a value is.
#[derive(Clone, Copy)]
enum Valued {
    Folder(Group),
    Path(fn(PathBuf) -> Flag),
    Macro(fn(Vec<u8>) -> Flag),
    PrefixMap,
    Target,
    Multilib,
    Dialect,
    Language,
}

/// The flags with a value, which can be joined to them or be the next word. Of two that begin alike, the longer
/// comes first; of two with one meaning, that of gcc.
const VALUED: &[(&str, Valued)] = &[
    ("-I", Valued::Folder(Group::Angled)),
    ("-iquote", Valued::Folder(Group::Quoted)),
    ("-idirafter", Valued::Folder(Group::After)),
    ("-isystem-after", Valued::Folder(Group::After)),
    ("-isystem", Valued::Folder(Group::System)),
    ("-imsvc", Valued::Folder(Group::System)),
    ("-cxx-isystem", Valued::Folder(Group::CxxSystem)),
    ("-stdlib++-isystem", Valued::Folder(Group::CxxSystem)),
    ("-iwithprefixbefore", Valued::Folder(Group::PrefixedAngled)),
    ("-iwithprefix", Valued::Folder(Group::PrefixedAfter)),
    ("-iwithsysroot", Valued::Folder(Group::UnderSysroot)),
    ("-iframework", Valued::Folder(Group::SystemFrameworks)),
    ("-F", Valued::Folder(Group::Frameworks)),
    ("--embed-dir", Valued::Folder(Group::Embed)),
    ("--include-directory", Valued::Folder(Group::Angled)),
    ("--include-directory-after", Valued::Folder(Group::After)),
    ("--include-with-prefix", Valued::Folder(Group::PrefixedAfter)),
    ("--include-with-prefix-after", Valued::Folder(Group::PrefixedAfter)),
    ("--include-with-prefix-before", Valued::Folder(Group::PrefixedAngled)),
    ("--isystem", Valued::Folder(Group::System)),
    ("-iprefix", Valued::Path(Flag::Prefix)),
    ("--include-prefix", Valued::Path(Flag::Prefix)),
    ("--sysroot", Valued::Path(Flag::Sysroot)),
    ("-isysroot", Valued::Path(Flag::HeaderSysroot)),
    ("--gcc-toolchain", Valued::Path(Flag::Toolchain)),
    ("-include", Valued::Path(Flag::Include)),
    ("--include", Valued::Path(Flag::Include)),
    ("-imacros", Valued::Path(Flag::Macros)),
    ("--imacros", Valued::Path(Flag::Macros)),
    ("-D", Valued::Macro(Flag::Define)),
    ("--define-macro", Valued::Macro(Flag::Define)),
    ("-U", Valued::Macro(Flag::Undefine)),
    ("--undefine-macro", Valued::Macro(Flag::Undefine)),
    ("-fmacro-prefix-map=", Valued::PrefixMap),
    ("-ffile-prefix-map=", Valued::PrefixMap),
    ("--target", Valued::Target),
    ("-target", Valued::Target),
    ("-imultilib", Valued::Multilib),
    ("-std", Valued::Dialect),
    ("--std", Valued::Dialect),
    ("-x", Valued::Language),
    ("--language", Valued::Language),
];

/// Other flags that take the next word, which must not be read as a flag itself.
const IGNORED_WITH_VALUE: &str = "-o -MF -MT -MQ -MJ -B -L -l -T -u -z -Xlinker -Xassembler -mllvm -arch -wrapper -specs \
    -include-pch -load -plugin -add-plugin --param -framework -dumpbase -dumpdir -aux-info -main-file-name -ivfsoverlay";

/// Flags with no value that bear on nothing here, and how other such flags begin.
const IGNORED: &str =
    "-c -E -S -w -pipe -pedantic -pedantic-errors -pg -shared -static -rdynamic -nostdlib -M -MM -MD -MMD -MP";
const IGNORED_PREFIXES: [&str; 6] = ["-O", "-W", "-f", "-m", "-g", "-stdlib="];

/// Flags that change the predefined macros or the compiler's own folders.
const FOR_COMPILER: &str = "-pthread -undef -nostdinc++ -nostdlibinc -nobuiltininc -stdlib=libc++ -stdlib=libstdc++ \
    -Wno-deprecated -Wdeprecated";

/// The same for those that begin with `-f` or `-fno-`. One that ends with `*` stands for all that begin so.
const FEATURES: &str = "PIC pic PIE pie openmp* openacc signed-char unsigned-char short-wchar short-enums freestanding \
    hosted exceptions cxx-exceptions non-call-exceptions rtti fast-math finite-math-only math-errno associative-math \
    unsafe-math-optimizations reciprocal-math signed-zeros trapping-math rounding-math signaling-nans cx-limited-range \
    excess-precision=* fp-contract=* gnu89-inline inline ms-extensions ms-compatibility* msc-version=* declspec blocks \
    gnuc-version=* char8_t coroutines* concepts* modules-ts sized-deallocation aligned-new* aligned-allocation weak \
    threadsafe-statics stack-protector* cf-protection* sanitize=* builtin* asynchronous-unwind-tables unwind-tables \
    dwarf2-cfi-asm leading-underscore abi-version=* exec-charset=* wide-exec-charset=* gnu-tm new-ttp-matching \
    implicit-constexpr experimental-library fixed-point single-precision-constant operator-names trigraphs";

fn is_listed(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|own| own.strip_suffix('*').map_or(own == word, |prefix| word.starts_with(prefix)))
}

/// Whether a text can name no file and no other flag.
fn is_plain(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".,=_+-".contains(&byte))
}

fn is_for_compiler(flag: &str) -> bool {
    let is_machine = flag.starts_with("-m") && !flag.starts_with("-mllvm") && !flag.starts_with("-module");
    let feature = flag.strip_prefix("-fno-").or(flag.strip_prefix("-f"));
    let is_known = is_listed(FOR_COMPILER, flag) || feature.is_some_and(|name| is_listed(FEATURES, name));
    is_plain(flag) && (is_machine || flag.starts_with("-O") || is_known)
}

/// The flag with a value that a word is, and the value if that is joined to it.
fn valued(word: &[u8]) -> Option<(Valued, Option<&[u8]>)> {
    VALUED.iter().find_map(|&(name, own)| match word.strip_prefix(name.as_bytes())? {
        [] => Some((own, None)),
        [b'=', value @ ..] if name.starts_with("--") || name == "-std" => Some((own, Some(value))),
        _ if name.starts_with("--") || name == "-std" => None,
        value => Some((own, Some(value))),
    })
}

/// If a word is a compiler's flag: whether the next word is its value.
pub fn takes_value(word: &OsStr) -> Option<bool> {
    let text = word.to_string_lossy();
    if is_listed(IGNORED_WITH_VALUE, &text) || is_listed("-Xclang -Xpreprocessor", &text) {
        return Some(true);
    }
    let is_alone =
        is_listed("-ansi -nostdinc -trigraphs", &text) || is_listed(IGNORED, &text) || is_for_compiler(&text);
    let is_alone = is_alone || IGNORED_PREFIXES.iter().any(|prefix| text.starts_with(prefix));
    valued(word.as_encoded_bytes()).map(|(_, joined)| joined.is_none()).or(is_alone.then_some(false))
}

impl Flag {
    /// The directive that `-D` or `-U` stands for.
    pub(crate) fn directive(&self) -> Option<Vec<u8>> {
        let (Self::Define(text) | Self::Undefine(text)) = self else { return None };
        let text = text.split(|byte| b"\n\r".contains(byte)).next()?;
        let (name, value) =
            text.iter().position(|&byte| byte == b'=').map_or((text, &b"1"[..]), |at| (&text[..at], &text[at + 1..]));
        // The comment keeps a last backslash from joining the next line to this one.
        Some(match self {
            Self::Define(_) => [b"#define ", name, b" ", value, b" /**/\n"].concat(),
            _ => [b"#undef ", name, b" /**/\n"].concat(),
        })
    }

    /// The flag for a compiler. `path` gives what to put for a path.
    pub(crate) fn words(&self, path: &dyn Fn(&Path) -> PathBuf) -> Vec<OsString> {
        let joined = |name: &str, value: &OsStr| vec![[name.as_ref(), value].join(OsStr::new(""))];
        let apart = |name: &str, value: PathBuf| vec![name.into(), value.into()];
        match self {
            Self::Folder(Group::Embed, folder) => joined("--embed-dir=", path(folder).as_ref()),
            Self::Folder(group, folder) => {
                let mut names = VALUED.iter().filter(|(_, own)| matches!(own, Valued::Folder(own) if own == group));
                let name = names.find(|(name, _)| *name != "-isystem-after").map_or("-I", |own| own.0);
                let is_relative = matches!(group, Group::PrefixedAfter | Group::PrefixedAngled | Group::UnderSysroot);
                if is_relative || is_under_sysroot(folder) {
                    joined(name, folder.as_ref())
                } else {
                    apart(name, path(folder))
                }
            }
            Self::Split => vec!["-I-".into()],
            Self::Prefix(prefix) => apart("-iprefix", path(prefix)),
            Self::Sysroot(root) => joined("--sysroot=", path(root).as_ref()),
            Self::HeaderSysroot(root) => apart("-isysroot", path(root)),
            Self::Toolchain(root) => joined("--gcc-toolchain=", path(root).as_ref()),
            Self::NoStandardFolders => vec!["-nostdinc".into()],
            Self::Define(text) => joined("-D", path_from(text).as_ref()),
            Self::Undefine(name) => joined("-U", path_from(name).as_ref()),
            Self::Include(header) => apart("-include", path(header)),
            Self::Macros(header) => apart("-imacros", path(header)),
            Self::PrefixMap(old, new) => {
                joined("-fmacro-prefix-map=", path_from(&[old, &b"="[..], new].concat()).as_ref())
            }
            Self::Target(triple) => joined("--target=", triple.as_ref()),
            Self::Compiler(flag) => vec![flag.into()],
        }
    }

    /// Whether it bears on the compiler's profile.
    pub(crate) fn is_for_profile(&self) -> bool {
        matches!(
            self,
            Self::Sysroot(_) | Self::HeaderSysroot(_) | Self::Toolchain(_) | Self::Target(_) | Self::Compiler(_)
        )
    }
}

fn is_under_sysroot(path: &Path) -> bool {
    let bytes = path.as_os_str().as_encoded_bytes();
    bytes.starts_with(b"=") || bytes.starts_with(b"$SYSROOT")
}

/// How a file is compiled.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Flags {
    /// Where the compiler runs. It is empty for the process's own directory.
    pub directory: PathBuf,
    /// The compiler that a database names. It is never run unless the user allows it.
    pub driver: Option<PathBuf>,
    /// The value of `-x`.
    language: Option<String>,
    dialects: Vec<String>,
    pub(crate) list: Vec<Flag>,
}

impl Flags {
    /// Reads a compiler's flags. Words that bear on nothing here are passed over.
    pub fn parse(words: impl IntoIterator<Item: AsRef<OsStr>>) -> Result<Self, String> {
        let words = words.into_iter().map(|word| word.as_ref().as_encoded_bytes().to_vec()).collect();
        let (flags, mut faults) = Self::from_words(command::expand(words, Path::new(""), command::Style::Posix)?);
        faults.pop().map_or(Ok(flags), Err)
    }

    /// The flags, and what is wrong with the words that have been left out.
    fn from_words(words: Vec<Vec<u8>>) -> (Self, Vec<String>) {
        let (mut flags, mut faults, mut words) = (Self::default(), Vec::new(), words.into_iter());
        while let Some(word) = words.next() {
            let text = String::from_utf8_lossy(&word).into_owned();
            match (&*text, valued(&word)) {
                _ if is_listed(IGNORED_WITH_VALUE, &text) => _ = words.next(),
                ("-nostdinc" | "--no-standard-includes", _) => flags.list.push(Flag::NoStandardFolders),
                ("-ansi", _) => flags.dialects.extend(["c89".to_owned(), "c++98".to_owned()]),
                ("-trigraphs", _) => flags.list.push(Flag::Compiler("-ftrigraphs".to_owned())),
                (_, Some((own, joined))) => {
                    let value = joined.map(<[u8]>::to_vec).or_else(|| words.next()).ok_or("needs a value".to_owned());
                    let name = &text[..text.len() - joined.map_or(0, |value| String::from_utf8_lossy(value).len())];
                    faults
                        .extend(value.and_then(|value| flags.add(own, value)).err().map(|why| format!("{name} {why}")));
                }
                _ if is_for_compiler(&text) => flags.list.push(Flag::Compiler(text)),
                _ => {}
            }
        }
        (flags, faults)
    }

    fn add(&mut self, flag: Valued, value: Vec<u8>) -> Result<(), String> {
        let text = String::from_utf8_lossy(&value).into_owned();
        let refusal = |wanted: &str| format!("needs {wanted}, not `{text}`");
        match flag {
            Valued::Folder(Group::Angled) if text == "-" => self.list.push(Flag::Split),
            Valued::Folder(group) => self.list.push(Flag::Folder(group, path_from(&value))),
            Valued::Path(flag) => self.list.push(flag(path_from(&value))),
            Valued::Macro(flag) => {
                let begins_name = |&byte: &u8| crate::lexer::logical::is_in_name(byte) && !byte.is_ascii_digit();
                value.first().copied().filter(begins_name).ok_or_else(|| refusal("the name of a macro"))?;
                self.list.push(flag(value));
            }
            Valued::PrefixMap => {
                let at = value.iter().rposition(|&byte| byte == b'=').ok_or_else(|| refusal("OLD=NEW"))?;
                self.list.push(Flag::PrefixMap(value[..at].to_vec(), value[at + 1..].to_vec()));
            }
            Valued::Multilib => self.list.push(Flag::Compiler(format!("-imultilib./{text}"))),
            Valued::Target | Valued::Dialect if text.is_empty() || !is_plain(&text.replace(':', "")) => {
                return Err(refusal("a name"));
            }
            Valued::Target => self.list.push(Flag::Target(text)),
            Valued::Dialect => self.dialects.push(text.replace("c++latest", "c++23").replace("clatest", "c23")),
            Valued::Language => self.language = Some(text).filter(|name| name != "none"),
        }
        Ok(())
    }

    /// The flags of a command that compiles `file` in `directory`, unless that is neither C nor C++.
    pub(crate) fn of_command(command: command::Command, directory: &Path, file: &Path) -> Option<Result<Self, String>> {
        let words = command::expand(command.flags, directory, command.style);
        let mut flags = Self::from_words(words.clone().unwrap_or_default()).0;
        (flags.directory, flags.driver) = (directory.to_owned(), Some(command.driver));
        if flags.language.is_none() {
            let is_header = file.extension().is_some_and(|extension| extension == "h");
            let language = FileKind::of(file).language().or(is_header.then_some(Language::C))?;
            flags.language = Some(if command.is_for_cxx { Language::Cxx } else { language }.name().to_owned());
        }
        flags.language()?;
        if command.style == command::Style::Cl {
            flags.list.insert(0, Flag::Compiler("-fms-extensions".to_owned()));
        }
        Some(words.map(|_| flags))
    }

    /// The language that `-x` or the name of the compiler asks for.
    pub fn language(&self) -> Option<Language> {
        match self.language.as_deref()? {
            "c" | "c-header" | "cpp-output" => Some(Language::C),
            "c++" | "c++-header" | "c++-cpp-output" => Some(Language::Cxx),
            _ => None,
        }
    }

    /// The last value of `-std`. For a language, it is the last of that language: a compiler passes over others.
    pub fn dialect(&self, language: Option<Language>) -> Option<&str> {
        let fits = |dialect: &&str| language.is_none_or(|language| language == Language::of_dialect(dialect));
        self.dialects.iter().map(String::as_str).rfind(fits)
    }

    /// These flags and then `later`, whose paths still lead where they did.
    pub fn followed_by(&self, later: &Self) -> Self {
        let mut all = self.clone();
        let moved = |path: &PathBuf| match self.directory == later.directory || is_under_sysroot(path) {
            true => path.clone(),
            false => absolute(&later.directory.join(path)),
        };
        let header = |path: &PathBuf| if later.directory.join(path).exists() { moved(path) } else { path.clone() };
        all.list.extend(later.list.iter().map(|flag| match flag {
            Flag::Folder(Group::PrefixedAfter | Group::PrefixedAngled | Group::UnderSysroot, _) => flag.clone(),
            Flag::Folder(group, path) => Flag::Folder(*group, moved(path)),
            Flag::Prefix(path) => Flag::Prefix(moved(path).join("")),
            Flag::Sysroot(path) => Flag::Sysroot(moved(path)),
            Flag::HeaderSysroot(path) => Flag::HeaderSysroot(moved(path)),
            Flag::Toolchain(path) => Flag::Toolchain(moved(path)),
            Flag::Include(path) => Flag::Include(header(path)),
            Flag::Macros(path) => Flag::Macros(header(path)),
            other => other.clone(),
        }));
        all.dialects.extend_from_slice(&later.dialects);
        all.language = later.language.clone().or(all.language);
        all
    }

    /// Words that are equal for two commands only if these preprocess alike, given one language and dialect.
    pub fn identity(&self) -> Vec<OsString> {
        self.list.iter().flat_map(|flag| flag.words(&|path| self.directory.join(path))).collect()
    }

    /// Whether the last of `-fNAME` and `-fno-NAME` is the former, if there is one.
    pub(crate) fn switch(&self, name: &str) -> Option<bool> {
        self.list.iter().rev().find_map(|flag| match flag {
            Flag::Compiler(flag) => {
                flag.strip_suffix(name).filter(|rest| ["-f", "-fno-"].contains(rest)).map(|rest| rest == "-f")
            }
            _ => None,
        })
    }

    pub(crate) fn target(&self) -> Option<&str> {
        self.list.iter().rev().find_map(|flag| if let Flag::Target(triple) = flag { Some(&**triple) } else { None })
    }

    /// Those that bear on how the text of a header is preprocessed, other than through macros and the search path.
    pub fn reuse_key(&self) -> Self {
        let counts = |flag: &&Flag| matches!(flag, Flag::PrefixMap(..) | Flag::Target(_) | Flag::Compiler(_));
        Self { list: self.list.iter().filter(counts).cloned().collect(), ..Self::default() }
    }

    /// Those that bear on a file's own text, for reading it with no header.
    pub fn for_own_text(&self) -> Self {
        let macros = self.list.iter().filter(|flag| matches!(flag, Flag::Define(_) | Flag::Undefine(_))).cloned();
        let microsoft = self.is_microsoft().then(|| Flag::Compiler("-fms-extensions".to_owned()));
        Self { list: macros.chain(microsoft).chain([Flag::NoStandardFolders]).collect(), ..Self::default() }
    }

    /// Whether they say anything about headers, macros or the target.
    pub fn has_set_up(&self) -> bool {
        !self.list.is_empty()
    }

    /// Whether Microsoft's extensions are on: by `-fms-extensions`, or for Windows.
    pub fn is_microsoft(&self) -> bool {
        let is_windows = |triple: &str| ["windows", "mingw", "win32"].iter().any(|name| triple.contains(name));
        self.switch("ms-extensions").unwrap_or_else(|| self.target().is_some_and(is_windows))
    }

    /// The root of the system's headers.
    pub(crate) fn sysroot(&self) -> Option<&Path> {
        let roots = self.list.iter().filter_map(|flag| match flag {
            Flag::Sysroot(root) => Some((false, root)),
            Flag::HeaderSysroot(root) => Some((true, root)),
            _ => None,
        });
        roots.max_by_key(|root| root.0).map(|root| root.1.as_path())
    }
}
