//! Runs Cranelift, at once or on a thread of its own.

use super::x86;
use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use std::sync::mpsc::{Receiver, Sender, channel};

/// This bounds the memory that the functions which wait for the thread take.
const MOST_UNANSWERED: usize = 8;

/// It names no symbol, so it can run at any address.
pub struct MachineCode {
    pub bytes: Vec<u8>,
    /// The offset at which it is entered, which is past the prologue if that has been made needless.
    pub start: usize,
}

pub struct Generator {
    isa: OwnedTargetIsa,
    context: Context,
}

impl Generator {
    pub fn new() -> Option<Generator> {
        let mut flags = settings::builder();
        // Tail calls need frame pointers.
        flags.enable("preserve_frame_pointers").ok()?;
        flags.enable("enable_pinned_reg").ok()?;
        flags.set("enable_verifier", if cfg!(test) { "true" } else { "false" }).ok()?;
        flags.set("unwind_info", "false").ok()?;
        let isa = isa::lookup_by_name("x86_64").ok()?.finish(settings::Flags::new(flags)).ok()?;
        Some(Generator { isa, context: Context::new() })
    }

    pub fn generate(&mut self, function: Function) -> Option<MachineCode> {
        self.context.clear();
        self.context.func = function;
        let compiled = self.context.compile(&*self.isa, &mut ControlPlane::default());
        debug_assert!(compiled.is_ok(), "{:?}", compiled.err());
        let compiled = compiled.ok().filter(|compiled| compiled.buffer.relocs().is_empty())?;
        let mut bytes = compiled.code_buffer().to_vec();
        let tail_calls = compiled.buffer.call_sites().iter().map(|site| site.ret_addr as usize);
        let start = x86::remove_frame(&mut bytes, compiled.frame_size, tail_calls).unwrap_or(0);
        Some(MachineCode { bytes, start })
    }
}

/// A thread that generates code while the program runs. It sees only the functions that it is sent, and
/// ends when this is dropped.
pub struct Worker<Key> {
    requests: Sender<(Key, Function)>,
    results: Receiver<(Key, Option<MachineCode>)>,
    unanswered: usize,
}

impl<Key: Send + 'static> Worker<Key> {
    pub fn spawn() -> Option<Worker<Key>> {
        let mut generator = Generator::new()?;
        let ((requests, inbox), (outbox, results)) = (channel(), channel());
        let work = move || {
            inbox.iter().try_for_each(|(key, function)| outbox.send((key, generator.generate(function))).ok())
        };
        std::thread::Builder::new().spawn(work).ok()?;
        Some(Worker { requests, results, unanswered: 0 })
    }

    pub fn is_busy(&self) -> bool {
        self.unanswered >= MOST_UNANSWERED
    }

    pub fn request(&mut self, key: Key, function: Function) {
        self.unanswered += usize::from(self.requests.send((key, function)).is_ok());
    }

    /// The next result, if it is ready. Tests wait for it, so that they run the same code every time.
    pub fn poll(&mut self) -> Option<(Key, Option<MachineCode>)> {
        let waits = cfg!(test) && self.unanswered > 0;
        let result = if waits { self.results.recv().ok() } else { self.results.try_recv().ok() };
        self.unanswered -= usize::from(result.is_some());
        result
    }
}
