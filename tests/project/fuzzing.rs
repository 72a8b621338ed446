//! The fuzz targets, which panic on a fault, on the files here and on any find under `files/fuzz`.

use secateur::Grammar;
use secateur::unstable::fuzzing;
use std::path::Path;

/// Runs a target on its finds, and on the files in `folder` with this ending.
fn replay(name: &str, folder: &str, ending: &str, target: impl Fn(&[u8])) {
    let files = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/project/files");
    let paths = |folder| files.join(folder).read_dir().into_iter().flatten().map(|entry| entry.unwrap().path());
    let own: Vec<_> = paths(folder.to_owned()).filter(|path| path.extension() == Some(ending.as_ref())).collect();
    assert!(!own.is_empty());
    own.into_iter().chain(paths(format!("fuzz/{name}"))).for_each(|path| target(&std::fs::read(path).unwrap()));
}

#[test]
fn the_targets_pass_on_known_inputs() {
    replay("c", "errors", "c", |bytes| fuzzing::source(&Grammar::c(), bytes));
    #[cfg(feature = "cxx")]
    replay("cxx", "errors", "c", |bytes| fuzzing::source(&Grammar::cxx(), bytes));
    replay("preprocessor", "", "c", |bytes| fuzzing::preprocessor(&Grammar::c(), bytes));
    replay("partial", "errors", "c", fuzzing::partial);
    replay("pattern", "", "c", |text| fuzzing::pattern(&[b"$F($$$A)\0g($$$A) + 1\0", text].concat()));
    replay("ag", "", "ag", fuzzing::module);
    replay("forest", "", "forest", fuzzing::forest);
}
