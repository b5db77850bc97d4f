//! Keeps a panic from crossing into the compiler that calls the optimizer.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    /// Within [`guarded`], the message of the panic so far.
    static PANIC: Cell<Option<String>> = const { Cell::new(None) };
}

/// Turns a panic into its message, which is not printed.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let default = panic::take_hook();
        panic::set_hook(Box::new(move |info| match PANIC.take() {
            Some(_) => PANIC.set(Some(info.to_string().replace('\n', " "))),
            None => default(info),
        }));
    });
    let outer = PANIC.replace(Some(String::new()));
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    let message = PANIC.replace(outer).unwrap_or_default();
    result.map_err(|_| message)
}
