//! Walking a tree from Rust. Each way to reach a node is held to `children`, or to a search of all nodes.

use secateur::c::{kinds, labels};
use secateur::{Grammar, Node, Options, Source, Unit};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::collections::HashSet;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

/// Counts the allocations of each thread.
struct Counting;

// SAFETY: each method hands its arguments to the system's allocator, and its result back.
#[allow(unsafe_code, reason = "an allocator has no safe interface")]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        unsafe { System.dealloc(memory, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn allocations(work: impl FnOnce()) -> usize {
    let before = ALLOCATIONS.get();
    work();
    ALLOCATIONS.get() - before
}

fn resolve(grammar: &Grammar, text: &str) -> Unit<'static> {
    grammar.resolve(Source::new("a.i", text).unwrap(), &Options::new().facts(true)).unwrap()
}

fn c(text: &str) -> Unit<'static> {
    resolve(&Grammar::c(), text)
}

/// Trees with lists, deferred bodies, empty nodes, errors, tokens that were put in, and forwarding.
fn samples() -> Vec<Unit<'static>> {
    let extended = Grammar::load(&["c.ext.unless", "c.ext.foreach"]).unwrap();
    vec![
        c(include_str!("project/files/list.c")),
        c(""),
        c("  int a, b;  \n#pragma x\nvoid f() { for (;;) {} }  "),
        c("int a\nint b = ) 2;\nvoid f(void) {\n    a = 1\n    a b c;\n}\nint z;"),
        resolve(&extended, include_str!("extensions/loops.c")),
        #[cfg(feature = "cxx")]
        resolve(
            &Grammar::cxx(),
            "template <class T, int N> struct S { T f() { return n < N; } T n; };\nauto s = R\"(a\n bc)\" ;",
        ),
    ]
}

#[test]
fn parents_and_siblings_agree_with_children() {
    // The last is long enough to be streamed, and shared among threads.
    for unit in samples().into_iter().chain([c(&include_str!("project/files/list.c").repeat(100))]) {
        let root = unit.root();
        assert_eq!((root.parent(), root.next_sibling(), root.previous_sibling()), (None, None, None));
        let (mut preorder, mut waiting) = (Vec::new(), vec![root]);
        while let Some(node) = waiting.pop() {
            let children: Vec<Node<'_>> = node.children().collect();
            for (at, child) in children.iter().enumerate() {
                assert_eq!(child.parent(), Some(node));
                assert_eq!(child.next_sibling(), children.get(at + 1).copied());
                assert_eq!(child.previous_sibling(), children[..at].last().copied());
                assert_eq!(child.ancestors().last(), Some(root));
            }
            assert!(node.children().rev().eq(children.iter().rev().copied()));
            preorder.push(node);
            waiting.extend(children.into_iter().rev());
        }
        assert!(root.descendants().eq(preorder));
    }
}

#[test]
fn children_can_be_taken_from_both_ends() {
    let unit = c("int n = (int)2.5;");
    let cast = unit.root().descendants().find(|node| node.kind() == kinds::CAST_EXPRESSION).unwrap();
    let mut children = cast.children().map(Node::text);
    let taken = [children.next_back(), children.next(), children.next_back(), children.next()];
    assert_eq!(taken.map(Option::unwrap), ["2.5", "(", ")", "int"]);
    assert_eq!((children.next(), children.next_back()), (None, None));
}

#[test]
fn a_node_equals_only_itself() {
    let text = "void f() {} void f() {}";
    let (unit, twin) = (c(text), c(text));
    let nodes = || unit.root().descendants().chain(twin.root().descendants());
    assert_eq!(nodes().chain(nodes()).collect::<HashSet<_>>().len(), nodes().count());
    assert_ne!(unit.root(), twin.root());
}

#[test]
fn the_node_at_an_offset_or_a_place_is_the_smallest_that_holds_it() {
    for unit in samples() {
        let spans: Vec<_> = unit.root().descendants().filter_map(|node| Some((node, node.span()?))).collect();
        let (mut line, mut column) = (1, 1);
        for (offset, &byte) in unit.source().text().iter().enumerate() {
            let smallest = spans.iter().rfind(|(_, span)| span.contains(&offset)).map(|&(node, _)| node);
            assert_eq!(unit.node_at_offset(offset), smallest, "at {offset}");
            assert_eq!(unit.node_at("a.i", line, column), smallest, "at {line}:{column}");
            (line, column) = if byte == b'\n' { (line + 1, 1) } else { (line, column + 1) };
        }
        for beyond in [unit.source().text().len(), u32::MAX as usize, usize::MAX] {
            assert_eq!(unit.node_at_offset(beyond), None);
        }
        assert_eq!(
            [unit.node_at("b.i", 1, 1), unit.node_at("a.i", 0, 0), unit.node_at("a.i", u32::MAX, u32::MAX)],
            [None; 3]
        );
    }
}

#[test]
fn places_need_not_rise_with_offsets() {
    let unit = c("# 9 \"a.c\"\nint late;\n# 1 \"a.h\"\nint once;\n# 2 \"a.c\"\nint early;\n# 1 \"a.h\"\nint again;\n");
    let text = |file, line| unit.node_at(file, line, 6).unwrap().text();
    assert_eq!([text("a.c", 2), text("a.c", 9), text("a.h", 1)], ["early", "late", "once"]);
}

#[test]
fn a_use_has_its_declaration() {
    let text = "typedef int t; t n; void f(t n) { n; { t n; n; } unknown; }";
    let unit = c(text);
    let declared = |node: Node<'_>| Some((node.span()?.start, node.declaration()?.span()?.start));
    let uses: Vec<_> = unit.root().descendants().filter(|node| node.is_token()).filter_map(declared).collect();
    assert_eq!(uses, [(15, 12), (27, 12), (34, 29), (39, 12), (44, 41)]);
    let name = unit.node_at_offset(34).unwrap();
    let [expression, statement] = [0, 1].map(|up| name.ancestors().nth(up).unwrap());
    assert_eq!((expression.child(labels::NAME), expression.declaration()), (Some(name), unit.node_at_offset(29)));
    assert_eq!((statement.kind(), statement.declaration()), (kinds::EXPRESSION_STATEMENT, None));
    assert_eq!(name.declaration().unwrap().fact().unwrap().kind(), "declares-variable");
    let bare = Grammar::c().resolve(Source::new("a.i", text).unwrap(), &Options::new()).unwrap();
    assert_eq!(bare.node_at_offset(34).unwrap().declaration(), None);
}

#[test]
fn walking_allocates_nothing() {
    let deep = format!("int n = {}1{};", "(".repeat(500), ")".repeat(500));
    let unit = c(&(include_str!("project/files/list.c").repeat(10) + &deep));
    assert!(allocations(|| _ = unit.root()) > 0, "the index is built on first need, and not by `resolve`");
    let mut steps = 0;
    let walk = || {
        for node in unit.root().descendants() {
            let near = [
                node.parent(),
                node.next_sibling(),
                node.previous_sibling(),
                node.child(labels::BODY),
                node.declaration(),
            ];
            steps += near.iter().flatten().count() + node.children().count() + node.children().rev().count();
            steps += node.ancestors().count() + node.kind().len() + node.label().map_or(0, str::len);
            steps += node.span().and_then(|span| unit.node_at_offset(span.start)).iter().count();
        }
    };
    assert_eq!(allocations(walk), 0);
    assert!(steps > 100_000);
}
