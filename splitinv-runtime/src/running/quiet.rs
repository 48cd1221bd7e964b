//! Catches an implementation's panic without printing it, as shrinking provokes it many times.

use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    /// Present while this thread catches panics, with the place of the latest.
    static PLACE: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// The work's result, or else its panic's message and place. Other threads' panics print as before.
pub(super) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            let note = |place: &RefCell<Option<String>>| {
                *place.borrow_mut().as_mut()? = format!(", at {}", panic.location()?);
                Some(())
            };
            if PLACE.try_with(note) != Ok(Some(())) {
                earlier(panic);
            }
        }));
    });
    let outer = PLACE.replace(Some(String::new()));
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    let place = PLACE.replace(outer).unwrap_or_default();
    result.map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied());
        format!("{}{place}", text.unwrap_or("a value that is no text"))
    })
}
