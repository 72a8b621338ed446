//! Room on the stack for deep recursion.

/// Runs a step of a recursion that can go as deep as the text is long.
pub(crate) fn with_stack<R>(step: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(256 << 10, 16 << 20, step)
}
