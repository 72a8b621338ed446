//! One thread's share of the jobs of an input.

use super::job::{Job, TaskResult};
use super::work_queue::WorkQueue;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;

/// What one thread, main or helper, holds while it runs jobs.
pub(super) struct Worker<'a> {
    pub(super) queue: Arc<WorkQueue<'a>>,
    pub(super) is_alone: bool,
    pub(super) segments: Arc<AtomicU32>,
    /// The segment that its jobs build in, and its number.
    pub(super) tree: Vec<u32>,
    pub(super) segment: u32,
    pub(super) finished: Vec<(&'a Job<'a>, TaskResult<'a>)>,
}
