//! The commands of the manual print what it says.

mod support;

use support::transcript::{copy_of, replay};

/// Asserts too that no command of the page has been passed over.
fn assert_replays(page: &str) {
    assert_eq!(replay(page, copy_of("samples").path()), page.matches("\n$ ").count());
}

#[test]
fn the_readme() {
    assert_replays(include_str!("../README.md"));
}

#[test]
fn the_first_tasks() {
    let page = include_str!("../docs/tasks.md");
    assert_replays(page);
    assert!(page.contains(include_str!("../examples/uses.rs")), "the page shows the example as it is");
    assert!(page.contains(include_str!("../samples/stack/stack.c")), "the page shows the sample as it is");
}

#[test]
fn the_tutorial() {
    assert_replays(include_str!("../docs/tutorial.md"));
}

#[test]
fn the_guide_to_nodes() {
    assert_replays(include_str!("../docs/nodes.md"));
}

#[test]
fn the_pages_on_source_trees_search_and_types() {
    assert_replays(include_str!("../docs/partial.md"));
    assert_replays(include_str!("../docs/search.md"));
    assert_replays(include_str!("../docs/types.md"));
}
