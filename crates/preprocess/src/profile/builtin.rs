//! The profile for a machine with no compiler, or for a target that its compiler lacks. It is that of a plain gcc 12,
//! with the sizes of the target and the project's own freestanding headers.

use super::description::Description;
use crate::dialect::{NEVER, Standard};
use crate::flags::{Flag, Flags};
use std::fmt::Write;
use std::path::{Path, PathBuf};

struct Architecture {
    /// How the first part of a target's name can begin.
    names: &'static str,
    macros: &'static str,
    /// The bytes of a pointer, an `int` and a `long double`.
    sizes: [u32; 3],
    has_unsigned_char: bool,
}

const fn architecture(
    names: &'static str,
    macros: &'static str,
    sizes: [u32; 3],
    has_unsigned_char: bool,
) -> Architecture {
    Architecture { names, macros, sizes, has_unsigned_char }
}

/// All are little-endian.
const ARCHITECTURES: [Architecture; 11] = [
    architecture("x86_64 amd64", "__x86_64__ __x86_64 __amd64__ __amd64", [8, 4, 16], false),
    architecture("x86 i386 i486 i586 i686", "__i386__ __i386", [4, 4, 12], false),
    architecture("aarch64 arm64", "__aarch64__ __AARCH64EL__", [8, 4, 16], true),
    architecture("arm thumb", "__arm__ __ARMEL__ __ARM_EABI__", [4, 4, 8], true),
    architecture("riscv64", "__riscv __riscv_xlen=64", [8, 4, 16], true),
    architecture("riscv32", "__riscv __riscv_xlen=32", [4, 4, 16], true),
    architecture("powerpc64le ppc64le", "__powerpc64__ __powerpc__ __PPC64__ _CALL_ELF=2", [8, 4, 16], true),
    architecture("loongarch64", "__loongarch__ __loongarch64 __loongarch_lp64", [8, 4, 16], false),
    architecture("wasm32", "__wasm__ __wasm32__", [4, 4, 16], false),
    architecture("avr", "__AVR__ __AVR", [2, 2, 4], false),
    architecture("msp430", "__MSP430__", [2, 2, 8], false),
];

/// A part of a target's name, and the macros of that system.
const SYSTEMS: [(&str, &str); 6] = [
    ("linux", "__linux__ __linux __gnu_linux__ __unix__ __unix __ELF__"),
    ("freebsd", "__FreeBSD__=14 __unix__ __unix __ELF__"),
    ("apple", "__APPLE__ __MACH__"),
    ("macos", "__APPLE__ __MACH__"),
    ("windows", "_WIN32 __WIN32__"),
    ("mingw", "_WIN32 __WIN32__ __MINGW32__"),
];

const COMMON: &str = "__STDC__ __GNUC__=12 __GNUC_MINOR__=2 __GNUC_PATCHLEVEL__=0 __VERSION__=\"12.2.0\" __CHAR_BIT__=8 \
    __ORDER_LITTLE_ENDIAN__=1234 __ORDER_BIG_ENDIAN__=4321 __ORDER_PDP_ENDIAN__=3412 __BYTE_ORDER__=__ORDER_LITTLE_ENDIAN__ \
    __FLOAT_WORD_ORDER__=__ORDER_LITTLE_ENDIAN__ __SIZEOF_FLOAT__=4 __USER_LABEL_PREFIX__= __FLT_EVAL_METHOD__=0 __FLT_RADIX__=2 \
    __FINITE_MATH_ONLY__=0 __ATOMIC_RELAXED=0 __ATOMIC_CONSUME=1 __ATOMIC_ACQUIRE=2 __ATOMIC_RELEASE=3 __ATOMIC_ACQ_REL=4 \
    __ATOMIC_SEQ_CST=5";

fn architecture_of(target: &str) -> Option<&'static Architecture> {
    ARCHITECTURES.iter().find(|own| own.names.split(' ').any(|name| target.starts_with(name)))
}

/// The target that this program runs on.
fn host() -> String {
    format!("{}-{}", std::env::consts::ARCH, std::env::consts::OS)
}

/// Whether a compiler with these macros compiles for a target.
pub(super) fn compiles_for(target: &str, is_defined: impl Fn(&str) -> bool) -> bool {
    let has_first = |macros: &str| macros.split([' ', '=']).next().is_some_and(&is_defined);
    let system = SYSTEMS.iter().find(|system| target.contains(system.0));
    architecture_of(target).is_some_and(|own| has_first(own.macros)) && system.is_some_and(|system| has_first(system.1))
}

/// `#define` lines.
struct Macros(String);

impl Macros {
    fn set(&mut self, name: &str, value: impl std::fmt::Display) {
        _ = writeln!(self.0, "#define {name} {value}");
    }

    /// From words such as `A` and `B=2`.
    fn list(&mut self, words: &str) {
        words
            .split_whitespace()
            .map(|word| word.split_once('=').unwrap_or((word, "1")))
            .for_each(|(name, value)| self.set(name, value));
    }

    /// The type and the greatest value of an integer type of this many bytes. `sizes` are those of `int` and `long`.
    fn integer(&mut self, name: &str, bytes: u32, is_unsigned: bool, [int, long]: [u32; 2]) {
        let types = [(int, "int", ""), (1, "char", ""), (2, "short", ""), (long, "long", "L"), (8, "long long", "LL")];
        let (_, spelled, suffix) = types.into_iter().find(|own| own.0 == bytes).unwrap_or(types[4]);
        let (sign, unsigned) =
            if is_unsigned { ("unsigned", if bytes >= int { "U" } else { "" }) } else { ("signed", "") };
        self.set(&format!("__{name}_TYPE__"), format_args!("{sign} {spelled}"));
        self.set(
            &format!("__{name}_MAX__"),
            format_args!("{:#x}{unsigned}{suffix}", u64::MAX >> (64 - 8 * bytes + u32::from(!is_unsigned))),
        );
        self.set(&format!("__{name}_WIDTH__"), 8 * bytes);
        let is_bare = unsigned.is_empty() && suffix.is_empty();
        self.set(&format!("__{name}_C(c)"), if is_bare { "c".to_owned() } else { format!("c ## {unsigned}{suffix}") });
    }

    /// The limits of a floating type with this many bits of precision.
    fn floating(&mut self, name: &str, precision: u32, suffix: &str) {
        let (exponent, digits, decimal_exponent) = match precision {
            24 => (128, 6, 38),
            53 => (1024, 15, 308),
            64 => (16384, 18, 4932),
            _ => (16384, 33, 4932),
        };
        let mut set = |part: &str, value: String| self.set(&format!("__{name}_{part}__"), value);
        let numbers =
            [("MANT_DIG", precision as i32), ("DIG", digits), ("MAX_EXP", exponent), ("MAX_10_EXP", decimal_exponent)];
        let lower = [("MIN_EXP", 3 - exponent), ("MIN_10_EXP", 1 - decimal_exponent)];
        numbers.into_iter().for_each(|(part, value)| set(part, value.to_string()));
        lower.into_iter().for_each(|(part, value)| set(part, format!("({value})")));
        set("MAX", format!("{:#x}p{}{suffix}", u128::MAX >> (128 - precision), exponent - precision as i32));
        set("MIN", format!("0x1p{}{suffix}", 2 - exponent));
        set("EPSILON", format!("0x1p{}{suffix}", 1 - precision as i32));
        set("DENORM_MIN", format!("0x1p{}{suffix}", 3 - exponent - precision as i32));
    }

    fn language(&mut self, standard: Standard) {
        let years = [(1994, 199409), (1998, 199711), (1999, 199901), (2014, 201402), (2020, 202002)];
        let both = [(2011, [201112, 201103]), (2017, [201710, 201703]), (2023, [202311, 202302])];
        let own = both.map(|(year, versions)| (year, versions[usize::from(standard.is_cxx())]));
        if let Some((_, version)) = years.into_iter().chain(own).find(|own| own.0 == standard.year) {
            self.set(if standard.is_cxx() { "__cplusplus" } else { "__STDC_VERSION__" }, format_args!("{version}L"));
        }
        self.list(if standard.since(1999, 2011) { "__GNUC_STDC_INLINE__" } else { "__GNUC_GNU_INLINE__" });
        self.list(if standard.is_strict { "__STRICT_ANSI__" } else { "" });
        self.list(if standard.since(NEVER, 0) { "__GNUG__=12 _GNU_SOURCE" } else { "" });
    }

    fn sizes(&mut self, [pointer, int, long_double]: [u32; 3], is_windows: bool) {
        let (long, wide) = if is_windows { (4, 2) } else { (pointer.max(4), int) };
        let sizes =
            [("SHORT", 2), ("INT", int), ("LONG", long), ("LONG_LONG", 8), ("POINTER", pointer), ("SIZE_T", pointer)];
        let more = [
            ("PTRDIFF_T", pointer),
            ("WCHAR_T", wide),
            ("WINT_T", wide),
            ("DOUBLE", long_double.min(8)),
            ("LONG_DOUBLE", long_double),
        ];
        sizes.into_iter().chain(more).for_each(|(name, bytes)| self.set(&format!("__SIZEOF_{name}__"), bytes));
        self.list(if long == 8 {
            "__LP64__ _LP64"
        } else if pointer == 8 {
            "_WIN64"
        } else {
            ""
        });
        self.list(if pointer == 8 { "__SIZEOF_INT128__=16" } else { "" });
        for (name, bytes, suffix) in
            [("SCHAR", 1, ""), ("SHRT", 2, ""), ("INT", int, ""), ("LONG", long, "L"), ("LONG_LONG", 8, "LL")]
        {
            self.set(&format!("__{name}_MAX__"), format_args!("{:#x}{suffix}", u64::MAX >> (65 - 8 * bytes)));
        }
        let mut integer = |name: &str, bytes, is_unsigned| self.integer(name, bytes, is_unsigned, [int, long]);
        let exact = [8, 16, 32, 64]
            .into_iter()
            .flat_map(|bits| ["", "_LEAST", "_FAST"].map(|kind| (format!("INT{kind}{bits}"), bits / 8)));
        for (name, bytes) in exact.chain([("INTPTR".to_owned(), pointer), ("INTMAX".to_owned(), 8)]) {
            integer(&name, bytes, false);
            integer(&format!("U{name}"), bytes, true);
        }
        let unsigned = [("SIZE", pointer), ("WINT", wide), ("CHAR16", 2), ("CHAR32", 4)];
        unsigned.into_iter().for_each(|(name, bytes)| integer(name, bytes, true));
        [("PTRDIFF", pointer, false), ("SIG_ATOMIC", int, false), ("WCHAR", wide, is_windows)]
            .into_iter()
            .for_each(|own| integer(own.0, own.1, own.2));
        self.set("__WCHAR_MIN__", if is_windows { "0" } else { "(-__WCHAR_MAX__ - 1)" });
    }
}

/// The profile, unless the sizes of the target are not known.
pub(super) fn describe(flags: &Flags, standard: Standard) -> Result<Description, String> {
    let has = |word: &str| flags.list.contains(&Flag::Compiler(word.to_owned()));
    let target = flags.target().map_or_else(host, str::to_owned);
    let named = if has("-m32") { target.replace("x86_64", "i386") } else { target.clone() };
    let own = architecture_of(&named).ok_or_else(|| format!("no profile is built in for the target `{target}`"))?;
    let system = SYSTEMS.iter().find(|system| target.contains(system.0)).map_or("", |system| system.1);
    let mut macros = Macros(String::new());
    [COMMON, own.macros, system].into_iter().for_each(|words| macros.list(words));
    macros.language(standard);
    macros.sizes(own.sizes, system.contains("_WIN32"));
    let is_x86 = own.names.starts_with("x86");
    let long_double = match own.sizes[2] {
        _ if is_x86 => 64,
        4 => 24,
        8 => 53,
        _ => 113,
    };
    [("FLT", 24, "F"), ("DBL", long_double.min(53), ""), ("LDBL", long_double, "L")]
        .into_iter()
        .for_each(|own| macros.floating(own.0, own.1, own.2));
    macros.set("__STDC_HOSTED__", u8::from(flags.switch("freestanding") != Some(true)));
    let is_unsigned = flags.switch("unsigned-char").or(flags.switch("signed-char").map(|is_signed| !is_signed));
    macros.list(if is_unsigned.unwrap_or(own.has_unsigned_char && !system.contains("__APPLE__")) {
        "__CHAR_UNSIGNED__"
    } else {
        ""
    });
    let level = flags
        .list
        .iter()
        .rev()
        .find_map(|flag| if let Flag::Compiler(flag) = flag { flag.strip_prefix("-O") } else { None });
    macros.list(if level.is_some_and(|level| level != "0") { "__OPTIMIZE__" } else { "__NO_INLINE__" });
    Ok(Description {
        definitions: macros.0.into_bytes(),
        folders: std::iter::once(crate::freestanding::FOLDER.into())
            .chain(system_folders(flags, &target))
            .map(|path| (path, false))
            .collect(),
        implicit_headers: vec!["stdc-predef.h".into()],
        operators: ["__has_attribute", "__has_cpp_attribute", "__has_c_attribute", "__has_builtin"]
            .map(str::to_owned)
            .into(),
        ..Description::default()
    })
}

/// Where a C library for the target may have its headers.
fn system_folders(flags: &Flags, target: &str) -> Vec<PathBuf> {
    let root = flags.sysroot().map(|root| crate::file::absolute(&flags.directory.join(root)));
    let multiarch = format!("usr/include/{}-linux-gnu", target.split('-').next().unwrap_or_default());
    let folders: Vec<PathBuf> = match root {
        Some(root) => {
            ["usr/local/include", &multiarch, "usr/include", "include"].map(|folder| root.join(folder)).into()
        }
        None if flags.target().is_some() => vec![Path::new("/usr").join(target).join("include")],
        None => ["usr/local/include", &multiarch, "usr/include"].map(|folder| Path::new("/").join(folder)).into(),
    };
    folders.into_iter().filter(|folder| folder.is_dir()).collect()
}
