//! Each phase in bytes a second, with one thread and with all.
//!
//! A task parses its text and visits it at once, so `parse`, `prune` and `evaluate` are not run apart.
//! Their times are those that the tasks take, summed and divided by the number of threads. `prune`
//! works out what the `require`s need and builds the tree; `evaluate` does that and every other attribute.

use criterion::{BenchmarkId, Criterion, Throughput};
use secateur_benches::{input, lex, resolved, text};
use secateur_compiler::modules::File;
use secateur_runtime::evaluation::Statistics;
use secateur_runtime::language::Goal;
use std::time::Duration;

type Clock = fn(Statistics) -> Duration;

fn sources(criterion: &mut Criterion, text: &[u8], threads: usize) {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let (tokens, id) = (lex(text), |name| BenchmarkId::new(name, format!("{threads} threads")));
    let input = input(text, &tokens);
    let mut group = criterion.benchmark_group("source");
    group.throughput(Throughput::Bytes(text.len() as u64));
    group.bench_function(id("lex"), |bencher| bencher.iter(|| pool.install(|| lex(text))));
    let timed: [(_, _, Clock); 3] = [
        ("parse", Goal::Prune, |times| times.parse),
        ("prune", Goal::Prune, |times| times.evaluate),
        ("evaluate", Goal::All, |times| times.evaluate),
    ];
    for (name, goal, clock) in timed {
        let once = |_| clock(pool.install(|| resolved(input, goal)).statistics) / threads as u32;
        group.bench_function(id(name), |bencher| bencher.iter_custom(|rounds| (0..rounds).map(once).sum()));
    }
    let check = || resolved(secateur_benches::input(text, &lex(text)), Goal::Prune);
    group.bench_function(id("check"), |bencher| bencher.iter(|| pool.install(check)));
    let tree = resolved(input, Goal::Prune).tree;
    let print = || {
        secateur_runtime::tree::print(
            input,
            &tree,
            &[],
            false,
            secateur_runtime::tree::Filter::ALL,
            &mut std::io::sink(),
        )
        .unwrap()
    };
    group.bench_function(id("print"), |bencher| bencher.iter(|| pool.install(print)));
}

/// The compiler has one thread.
fn grammar(criterion: &mut Criterion) {
    let root = *secateur_c::MODULES.iter().find(|module| module.0 == "c").unwrap();
    let options = secateur_compiler::Options { shipped: secateur_c::MODULES, ..Default::default() };
    let compile = || secateur_compiler::compile(vec![File::shipped(root)], options).unwrap();
    let bytes = compile().files.0.iter().map(|file| file.text.len() as u64).sum();
    let mut group = criterion.benchmark_group("grammar");
    group.throughput(Throughput::Bytes(bytes)).bench_function("compile", |bencher| bencher.iter(compile));
}

fn main() {
    let criterion = Criterion::default().sample_size(20).warm_up_time(Duration::from_millis(500));
    let (mut criterion, text) = (criterion.measurement_time(Duration::from_secs(2)).configure_from_args(), text());
    for threads in std::collections::BTreeSet::from([1, std::thread::available_parallelism().map_or(1, usize::from)]) {
        sources(&mut criterion, &text, threads);
    }
    grammar(&mut criterion);
    criterion.final_summary();
}
