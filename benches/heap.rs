//! Counts the allocations of `check` with two threads, and writes a profile for DHAT's viewer.

use secateur_benches::{input, lex, resolved, text};
use secateur_runtime::language::Goal;

#[global_allocator]
static ALLOCATOR: dhat::Alloc = dhat::Alloc;

fn main() {
    let _profiler =
        dhat::Profiler::builder().file_name(concat!(env!("CARGO_TARGET_TMPDIR"), "/dhat-heap.json")).build();
    let (text, pool) = (text(), rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap());
    let tokens = pool.install(|| lex(&text));
    pool.install(|| resolved(input(&text, &tokens), Goal::Prune));
    let (blocks, tokens) = (dhat::HeapStats::get().total_blocks, tokens.all().len());
    println!("{blocks} allocations for {tokens} tokens: {:.1} for 1,000", blocks as f64 * 1000.0 / tokens as f64);
}
