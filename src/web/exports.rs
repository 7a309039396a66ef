//! The WebAssembly module's interface: a request is written into its memory, and messages are read out.
//! It needs no generated bindings, so cargo alone builds it.
#![allow(unsafe_code)]

use super::Page;
use super::channel::Browser;
use crate::runtime::Clock;
use serde_json::json;
use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

// SAFETY: `web/src/core/instance.ts` supplies these, and only reads the bytes that `send` is given.
#[link(wasm_import_module = "page")]
unsafe extern "C" {
    safe fn now_milliseconds() -> f64;
    safe fn is_stopped() -> u32;
    safe fn send(start: *const u8, length: usize);
}

struct Imports;

impl Clock for Imports {
    fn now(&self) -> Duration {
        Duration::from_micros((now_milliseconds() * 1000.0) as u64)
    }

    fn is_interrupted(&self, _: Duration) -> bool {
        is_stopped() != 0
    }
}

impl Browser for Imports {
    fn send(&self, message: &str) {
        send(message.as_ptr(), message.len());
    }
}

fn new_page() -> Page {
    std::panic::set_hook(Box::new(|panic| {
        Imports.send(&json!({ "kind": "panic", "reason": panic.to_string() }).to_string());
    }));
    Page::new(Rc::new(Imports))
}

thread_local! {
    static REQUEST: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static PAGE: RefCell<Page> = RefCell::new(new_page());
}

/// Where to write the next request.
#[unsafe(no_mangle)]
extern "C" fn request_buffer(length: usize) -> *mut u8 {
    REQUEST.with_borrow_mut(|request| {
        *request = vec![0; length];
        request.as_mut_ptr()
    })
}

#[unsafe(no_mangle)]
extern "C" fn handle_request() {
    PAGE.with_borrow_mut(|page| page.handle(&REQUEST.take()));
}
