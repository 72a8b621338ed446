//! Every command and flag of the program.

use super::schema::Takes::{self, Nothing, Path, Text};
use super::schema::{Choice, Command, Flag, Operand, Section};

/// What the program's own help ends with.
pub(super) const EPILOGUE: &str = "\
Exit status: 0, one tree for each file; 1, errors in the input; 2, a wrong call, or a file that cannot be read or written.
NO_COLOR turns colours off.";

pub(super) static PROGRAM: Command = Command {
    name: "secateur",
    about: "An exact, fast and extensible front end for C and C++",
    operand: None,
    subcommands: &[
        &CHECK,
        &PARSE,
        &FACTS,
        &PRINT,
        &PREPROCESS,
        &EVAL,
        &FOREST,
        &BATCH,
        &SEARCH,
        &EXPLAIN,
        &VIEW,
        &DEBUG,
        &GRAMMAR_TOOLS,
        &COMPLETIONS,
    ],
    groups: &[EVERYWHERE, &[&VERSION]],
    examples: &[
        "secateur check -I include src",
        "secateur check --partial src",
        "secateur search 'memcpy($D, $S, sizeof($D))' src",
        "secateur parse --only main --format json main.c",
        "secateur facts --std=c++14 shapes.cpp",
        "secateur batch build/compile_commands.json --out results --emit facts",
    ],
};

// Flags of every command

static EVERYWHERE: &[&Flag] = &[&MESSAGE_FORMAT, &HELP];
pub(super) static HELP: Flag = Flag::new(&["-h", "--help"], Nothing, "Print help; -h gives a summary");
pub(super) static VERSION: Flag = Flag::new(&["-V", "--version"], Nothing, "Print the version");
pub(super) static MESSAGE_FORMAT: Flag = Flag::new(
    &["--message-format"],
    Takes::Choice("FORMAT", MESSAGE_FORMATS),
    "How to write errors, which all go to standard error [default: human]",
)
.repeated();
const MESSAGE_FORMATS: &[Choice] = &[
    ("human", "With the source line and notes"),
    ("short", "One line each, as editors expect"),
    ("json", "One JSON object each"),
];

// Flags and operands of the commands that read sources

static READING: &[&Flag] =
    &[&GRAMMAR, &STD, &START, &INTERPRET, &CHECK_INVARIANTS, &WITHOUT, &JOBS, &PIN_THREADS, &ERROR_LIMIT, &NO_CPP];
static PROJECT: &[&Flag] = &[&PARTIAL, &DATABASE, &QUERY_DRIVER, &CPP];
pub(super) static GRAMMAR: Flag = Flag::new(
    &["--grammar"],
    Path("G"),
    "`c`, `cxx` or the path of a module; repeat it to combine modules [default: by the file's ending]",
)
.repeated();
pub(super) static STD: Flag =
    Flag::new(&["-std", "--std"], Text("DIALECT"), "The dialect, spelled as in gcc [default: gnu17, or gnu++17]")
        .repeated();
pub(super) static START: Flag =
    Flag::new(&["--start"], Text("SYMBOL"), "Read the input as this symbol (implies --interpret)");
pub(super) static INTERPRET: Flag = Flag::new(&["--interpret"], Nothing, "Use the interpreter for a shipped grammar");
pub(super) static CHECK_INVARIANTS: Flag =
    Flag::new(&["--check-invariants"], Nothing, "Hold every attribute to the invariant that it is declared with")
        .under(Section::Rare);
pub(super) static WITHOUT: Flag = Flag::new(
    &["--without"],
    Takes::Choice("IDEA", IDEAS),
    "Turn an optimization off, to see what it buys; the result is the same",
)
.repeated()
.under(Section::Rare);
const IDEAS: &[Choice] = &[
    ("aliasing", "Copies take no slot, and unit productions no node (implies --interpret)"),
    ("early-cuts", "Requirements are compiled into the parser's tables (implies --interpret)"),
    ("lookahead", "Conflicts are settled by looking further ahead"),
    ("hybrid", "Plain LR while there is one stack"),
    ("streaming", "A file is visited while it is parsed"),
    ("reuse", "Files share the work on their headers"),
];
pub(super) static REUSE_LIMIT: Flag = Flag::new(
    &["--reuse-limit"],
    Text("MiB"),
    "The most memory in which files share the work on their headers [default: 512]",
);
pub(super) static JOBS: Flag =
    Flag::new(&["-j", "--jobs"], Text("N"), "How many threads to use [default: one for each core]");
pub(super) static PIN_THREADS: Flag =
    Flag::new(&["--pin-threads"], Nothing, "For one file, keep the other threads off the first one's core")
        .under(Section::Rare);
pub(super) static ERROR_LIMIT: Flag =
    Flag::new(&["--error-limit"], Text("N"), "Show at most this many errors for a file; 0 shows all [default: 100]");
pub(super) static SARIF: Flag =
    Flag::new(&["--sarif"], Path("FILE"), "Also write a report in SARIF 2.1.0; `-` is standard output");
pub(super) static NO_CPP: Flag =
    Flag::new(&["--no-cpp"], Nothing, "Read files as they are, as for the endings .i and .ii")
        .under(Section::Preprocessing);

pub(super) static PARTIAL: Flag = Flag::new(
    &["--partial"],
    Nothing,
    "Do without the headers and macros that cannot be found, read every branch of an #if, and mark what is assumed",
);
pub(super) static DATABASE: Flag = Flag::new(
    &["-p", "--database"],
    Path("DATABASE"),
    "Take each file's flags from this compile_commands.json, or from the one in this folder",
)
.under(Section::Preprocessing);
pub(super) static QUERY_DRIVER: Flag = Flag::new(
    &["--query-driver"],
    Text("GLOB,GLOB"),
    "Allow running the compilers that a database names, if their paths match, to ask for their macros and folders",
)
.repeated()
.under(Section::Preprocessing);
pub(super) static CPP: Flag =
    Flag::new(&["--cpp"], Takes::Choice("WHOSE", PREPROCESSORS), "The preprocessor [default: builtin]")
        .under(Section::Preprocessing);
const PREPROCESSORS: &[Choice] =
    &[("builtin", "Secateur's own"), ("system", "`$CC -E`; columns are then those of its output")];
pub(super) static ONLY: Flag = Flag::new(&["--only"], Takes::Choice("WHOSE", OWNERS), "Leave headers out");
const OWNERS: &[Choice] = &[("main", "Leave out all headers"), ("user", "Leave out the system's headers")];

/// What the help says after [`COMPILER`].
pub(super) const OTHER_COMPILER_FLAGS: &str = "  \
A compiler's other flags are taken too, such as -iquote, -nostdinc, --sysroot, --target, -O2, -Wall, -m32 and -fPIC.\n";

/// The commonest of the flags that `compiler::take` reads, for the help and the completions.
pub(super) static COMPILER: &[&Flag] = &[
    &Flag::new(&["-I"], Path("FOLDER"), "Look for headers here").under(Section::Preprocessing),
    &Flag::new(&["--isystem", "-isystem"], Path("FOLDER"), "Look for system headers here")
        .under(Section::Preprocessing),
    &Flag::new(&["-D"], Text("NAME[=VALUE]"), "Define a macro").under(Section::Preprocessing),
    &Flag::new(&["-U"], Text("NAME"), "Undefine a macro").under(Section::Preprocessing),
    &Flag::new(&["--include", "-include"], Path("FILE"), "Read this header first").under(Section::Preprocessing),
];

static FILE: Operand = Operand { takes: Path("FILE"), help: "The file; `-` is standard input", repeats: false };
static FILES: Operand =
    Operand { takes: Path("FILE"), help: "Files and folders; `-` is standard input", repeats: true };

// Each command, and then its own flags

pub(super) static CHECK: Command = Command {
    name: "check",
    about: "Resolve files to one tree each, and print only errors",
    operand: Some(&FILES),
    subcommands: &[],
    groups: &[&[&SARIF, &STATS, &REUSE_LIMIT], READING, PROJECT, COMPILER, EVERYWHERE],
    examples: &["secateur check -I include -DNDEBUG src/*.c", "cc -E main.c | secateur check --no-cpp -"],
};
pub(super) static STATS: Flag = Flag::new(
    &["--stats"],
    Takes::OptionalChoice("FORMAT", STATS_FORMATS),
    "Print counts and times, summed over the files",
);
const STATS_FORMATS: &[Choice] = &[("table", "One line for each figure"), ("json", "One JSON object")];

pub(super) static PARSE: Command = Command {
    name: "parse",
    about: "Print the tree, or the forest before it is pruned",
    operand: Some(&FILE),
    subcommands: &[],
    groups: &[&[&FORMAT, &UNPRUNED, &KEEP, &ONLY], READING, PROJECT, COMPILER, EVERYWHERE],
    examples: &[
        "secateur parse --format json main.c",
        "secateur parse --forest --format dot main.c | dot -Tsvg > forest.svg",
    ],
};
pub(super) static FORMAT: Flag =
    Flag::new(&["--format"], Takes::Choice("FORMAT", TREE_FORMATS), "How to show it [default: tree]");
const TREE_FORMATS: &[Choice] =
    &[("tree", "One line for each node, indented"), ("json", "One JSON object"), ("dot", "A Graphviz graph")];
pub(super) static UNPRUNED: Flag =
    Flag::new(&["--forest"], Nothing, "Stop before pruning, and show every reading").excludes(&ONLY);
pub(super) static KEEP: Flag = Flag::new(&["--keep"], Text("A,B"), "Show these attributes on the nodes that have them")
    .repeated()
    .excludes(&UNPRUNED);

pub(super) static FACTS: Command = Command {
    name: "facts",
    about: "Print what each name and parenthesis was decided to be, as JSON Lines",
    operand: Some(&FILE),
    subcommands: &[],
    groups: &[&[&MACROS, &TYPES, &ONLY], READING, PROJECT, COMPILER, EVERYWHERE],
    examples: &["secateur facts --only main main.c | grep declares-function"],
};
pub(super) static MACROS: Flag = Flag::new(&["--macros"], Nothing, "Add the definitions and the uses of macros");
pub(super) static TYPES: Flag =
    Flag::new(&["--types"], Nothing, "In C, add types, and the facts about members, tags and labels");

pub(super) static PRINT: Command = Command {
    name: "print",
    about: "Print source text from the tree",
    operand: Some(&FILE),
    subcommands: &[],
    groups: &[&[&EXPLICIT, &LOWER, &ONLY], READING, PROJECT, COMPILER, EVERYWHERE],
    examples: &["secateur print --explicit main.c"],
};
pub(super) static EXPLICIT: Flag =
    Flag::new(&["--explicit"], Nothing, "Parenthesise operands and brace bodies, to show how the text was read");
pub(super) static LOWER: Flag = Flag::new(&["--lower"], Nothing, "Replace each extension with what it stands for");

pub(super) static PREPROCESS: Command = Command {
    name: "preprocess",
    about: "Print what `cc -E` would",
    operand: Some(&FILE),
    subcommands: &[],
    groups: &[&[&PLAIN, &DEFINITIONS, &TEXT_OUTPUT, &STD, &JOBS], PROJECT, COMPILER, EVERYWHERE],
    examples: &["secateur preprocess -P -DNDEBUG main.c", "secateur preprocess -dM -p build src/main.c"],
};
pub(super) static PLAIN: Flag = Flag::new(&["-P"], Nothing, "Leave out the line markers");
pub(super) static DEFINITIONS: Flag =
    Flag::new(&["-dM"], Nothing, "Print the macros that are defined at the end instead");
pub(super) static TEXT_OUTPUT: Flag =
    Flag::new(&["-o", "--output"], Path("FILE"), "The file to write [default: -, which is standard output]");

pub(super) static EVAL: Command = Command {
    name: "eval",
    about: "Print an attribute of the root",
    operand: Some(&FILE),
    subcommands: &[],
    groups: &[&[&ATTRIBUTE], READING, PROJECT, COMPILER, EVERYWHERE],
    examples: &["echo '6 * 7' | secateur eval --grammar desk-calculator.ag --attribute value -"],
};
pub(super) static ATTRIBUTE: Flag = Flag::new(&["--attribute"], Text("A"), "The attribute").required();

pub(super) static FOREST: Command = Command {
    name: "forest",
    about: "Save the forest before it is pruned; every command takes such a file",
    operand: Some(&FILE),
    subcommands: &[],
    groups: &[&[&FOREST_OUTPUT], READING, PROJECT, COMPILER, EVERYWHERE],
    examples: &["secateur forest main.c -o main.forest", "secateur facts main.forest"],
};
pub(super) static FOREST_OUTPUT: Flag =
    Flag::new(&["-o", "--output"], Path("X.forest"), "Where to save it; `-` is standard output").required();

pub(super) static BATCH: Command = Command {
    name: "batch",
    about: "Resolve folders, files, saved forests or a compile_commands.json",
    operand: Some(&INPUTS),
    subcommands: &[],
    groups: &[
        &[&OUT, &EMIT, &EMIT_FORMAT, &ONLY, &MACROS, &TYPES, &SHARD, &SARIF, &STATS, &REUSE_LIMIT],
        READING,
        PROJECT,
        COMPILER,
        EVERYWHERE,
    ],
    examples: &[
        "secateur batch -I include src",
        "secateur batch build/compile_commands.json --out results --emit facts",
    ],
};
static INPUTS: Operand =
    Operand { takes: Path("INPUT"), help: "Folders, files, saved forests and compilation databases", repeats: true };
pub(super) static OUT: Flag = Flag::new(
    &["--out"],
    Path("DIR"),
    "Write report.jsonl and the results here; what is there already is not done again",
);
pub(super) static EMIT: Flag =
    Flag::new(&["--emit"], Takes::Choice("RESULT", RESULTS), "Write this for each input").needs(&OUT);
const RESULTS: &[Choice] =
    &[("facts", "What `facts` prints"), ("tree", "What `parse` prints"), ("forest", "What `forest` saves")];
pub(super) static EMIT_FORMAT: Flag =
    Flag::new(&["--format"], Takes::Choice("FORMAT", TREE_FORMATS), "How to write a tree [default: tree]").needs(&EMIT);
pub(super) static SHARD: Flag =
    Flag::new(&["--shard"], Text("I/N"), "Do only one of N parts; count them from 1 or from 0");

pub(super) static SEARCH: Command = Command {
    name: "search",
    about: "Find code by a pattern, and rewrite it",
    operand: Some(&PATTERN),
    subcommands: &[],
    groups: &[
        super::search_flags::FLAGS,
        &[&SARIF, &REUSE_LIMIT, &GRAMMAR, &STD, &JOBS, &ERROR_LIMIT],
        PROJECT,
        COMPILER,
        EVERYWHERE,
    ],
    examples: &[
        "secateur search 'memcpy($D, $S, sizeof($D))' src",
        "secateur search 'free($P)' --type 'P=struct node *' build/compile_commands.json",
        "secateur search '$X' --refers-to include/list.h:12",
        "secateur search 'twice($X)' --rewrite '$X * 2' --write",
    ],
};
static PATTERN: Operand = Operand {
    takes: Path("PATTERN INPUT"),
    help: "Code in which `$X` is any node and `$$$` any number of them; then inputs as for `batch` [default: .]",
    repeats: true,
};

pub(super) static EXPLAIN: Command = Command {
    name: "explain",
    about: "Show the readings at a place, and the rule that cut each",
    operand: Some(&PLACE),
    subcommands: &[],
    groups: &[READING, PROJECT, COMPILER, EVERYWHERE],
    examples: &["secateur explain main.c:12", "secateur explain main.c:12:9"],
};
static PLACE: Operand =
    Operand { takes: Text("FILE:LINE[:COLUMN]"), help: "The place; the file `-` is standard input", repeats: false };

pub(super) static VIEW: Command = Command {
    name: "view",
    about: "Write a page on which to explore the forest, its rules and its values",
    operand: Some(&FILE),
    subcommands: &[],
    groups: &[&[&VIEW_OUTPUT, &VIEW_FORMAT, &FUNCTION, &LINES], READING, PROJECT, COMPILER, EVERYWHERE],
    examples: &["secateur view main.c -o page.html", "secateur view main.c --function main --format dot"],
};
pub(super) static VIEW_OUTPUT: Flag =
    Flag::new(&["-o", "--output"], Path("PAGE.html"), "The file to write [default: -, which is standard output]");
pub(super) static VIEW_FORMAT: Flag =
    Flag::new(&["--format"], Takes::Choice("FORMAT", VIEW_FORMATS), "What to write [default: html]");
const VIEW_FORMATS: &[Choice] = &[("html", "One page that needs no other file"), ("dot", "A graph for Graphviz")];
pub(super) static FUNCTION: Flag = Flag::new(&["--function"], Text("NAME"), "Show only the functions with this name");
pub(super) static LINES: Flag = Flag::new(&["--lines"], Text("FIRST[-LAST]"), "Show only these lines");

pub(super) static DEBUG: Command = Command {
    name: "debug",
    about: "Find a wrong rule by answering questions, or by comparing with another version of the grammar",
    operand: Some(&FILE),
    subcommands: &[],
    groups: &[
        &[&WRONG_ATTRIBUTE, &AT, &SYMBOL, &REFERENCE, &SHRINK, &DEBUG_FORMAT],
        READING,
        PROJECT,
        COMPILER,
        EVERYWHERE,
    ],
    examples: &[
        "secateur debug --grammar mine.ag --attribute value input",
        "secateur debug --grammar mine/c.ag --reference c --shrink main.c",
    ],
};
pub(super) static WRONG_ATTRIBUTE: Flag =
    Flag::new(&["--attribute"], Text("A"), "The attribute whose value is wrong [default: start from the first error]");
pub(super) static AT: Flag = Flag::new(
    &["--at"],
    Text("LINE[:COLUMN]"),
    "Start at the node that begins here; with no attribute, at the error or the ambiguity here",
);
pub(super) static SYMBOL: Flag =
    Flag::new(&["--symbol"], Text("NAME"), "The symbol or production of that node, where several begin there")
        .needs(&AT);
pub(super) static REFERENCE: Flag =
    Flag::new(&["--reference"], Path("G"), "Take the answers from this version of the grammar; repeat it as --grammar")
        .repeated();
pub(super) static SHRINK: Flag =
    Flag::new(&["--shrink"], Nothing, "First make the input as small as it can be and still show the fault");
pub(super) static DEBUG_FORMAT: Flag = Flag::new(
    &["--format"],
    Takes::Choice("FORMAT", DEBUG_FORMATS),
    "How to write questions and suspects [default: text]",
);
const DEBUG_FORMATS: &[Choice] =
    &[("text", "A dialogue"), ("json", "One object for each question that is asked, and one for the result")];

pub(super) static GRAMMAR_TOOLS: Command = Command {
    name: "grammar",
    about: "Tools for grammar writers",
    operand: None,
    subcommands: &[&GRAMMAR_CHECK, &GRAMMAR_STATS, &GRAMMAR_EXPAND, &GRAMMAR_BUILD],
    groups: &[EVERYWHERE],
    examples: &["secateur grammar check mine.ag"],
};
static MODULES: Operand =
    Operand { takes: Path("G"), help: "`c`, or the path of a module; several are combined", repeats: true };
pub(super) static GRAMMAR_START: Flag = Flag::new(&["--start"], Text("SYMBOL"), "Take this as the start symbol");

pub(super) static GRAMMAR_CHECK: Command = Command {
    name: "check",
    about: "Report what is wrong with a grammar",
    operand: Some(&MODULES),
    subcommands: &[],
    groups: &[&[&GRAMMAR_START], EVERYWHERE],
    examples: &["secateur grammar check mine.ag"],
};

pub(super) static GRAMMAR_STATS: Command = Command {
    name: "stats",
    about: "Count its productions and rules",
    operand: Some(&MODULES),
    subcommands: &[],
    groups: &[&[&JSON, &GRAMMAR_START], EVERYWHERE],
    examples: &["secateur grammar stats --json c"],
};
pub(super) static JSON: Flag = Flag::new(&["--json"], Nothing, "Print one JSON object");

pub(super) static GRAMMAR_EXPAND: Command = Command {
    name: "expand",
    about: "Print it with all its rules, the generated and aliased ones marked",
    operand: Some(&MODULES),
    subcommands: &[],
    groups: &[&[&GRAMMAR_START], EVERYWHERE],
    examples: &["secateur grammar expand mine.ag"],
};

pub(super) static GRAMMAR_BUILD: Command = Command {
    name: "build",
    about: "Write its evaluator as Rust, for `secateur::include_grammar!`",
    operand: Some(&MODULES),
    subcommands: &[],
    groups: &[&[&RUST_OUTPUT, &GRAMMAR_START], EVERYWHERE],
    examples: &["secateur grammar build mine.ag -o src/mine.rs"],
};
pub(super) static RUST_OUTPUT: Flag =
    Flag::new(&["-o", "--output"], Path("FILE.rs"), "The file to write; the large tables go into files beside it")
        .required();

pub(super) static COMPLETIONS: Command = Command {
    name: "completions",
    about: "Print the script that completes these commands in a shell",
    operand: Some(&SHELL),
    subcommands: &[],
    groups: &[EVERYWHERE],
    examples: &["secateur completions bash > ~/.local/share/bash-completion/completions/secateur"],
};
static SHELL: Operand = Operand { takes: Takes::Choice("SHELL", SHELLS), help: "The shell", repeats: false };
const SHELLS: &[Choice] =
    &[("bash", "Bash"), ("elvish", "Elvish"), ("fish", "fish"), ("powershell", "PowerShell"), ("zsh", "Z shell")];
