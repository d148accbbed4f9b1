//! Landin's session as a WebAssembly module.
//!
//! The worker asks for a buffer, writes a request into it, and calls [`answer`], which puts the
//! answer in its place.

use std::cell::RefCell;

use landin::Session;

thread_local! {
    static SESSION: RefCell<Session> = RefCell::default();
    static BUFFER: RefCell<Vec<u8>> = RefCell::default();
}

/// Makes the buffer `length` bytes long, keeping what it holds, and gives its address.
#[unsafe(no_mangle)]
pub extern "C" fn buffer(length: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        buffer.resize(length, 0);
        buffer.as_mut_ptr()
    })
}

/// Answers the request in the buffer, and gives the length of the answer.
#[unsafe(no_mangle)]
pub extern "C" fn answer() -> usize {
    let answer = SESSION.with_borrow_mut(|session| session.answer(&String::from_utf8_lossy(&BUFFER.take())));
    let length = answer.len();
    BUFFER.set(answer.into_bytes());
    length
}
