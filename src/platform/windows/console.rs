//! The console's modes and size. The standard library already turns UTF-8 into a console's UTF-16 and back
//! on the standard streams, so the code page never matters.

use crate::platform::WindowSize;
use std::fs::{File, OpenOptions};
use std::io::{self, Write};
use std::os::windows::io::AsRawHandle;
use std::ptr;
use windows_sys::Win32::Foundation::FALSE;
use windows_sys::Win32::System::Console::{
    CONSOLE_MODE, CONSOLE_SCREEN_BUFFER_INFO, ENABLE_PROCESSED_OUTPUT, ENABLE_VIRTUAL_TERMINAL_PROCESSING,
    GetConsoleMode, GetConsoleScreenBufferInfo, SetConsoleMode, WriteConsoleW,
};
use windows_sys::Win32::System::LibraryLoader::{GetModuleHandleW, GetProcAddress};
use windows_sys::{s, w};

/// `None` if the handle is not a console's.
fn mode_of(handle: &impl AsRawHandle) -> Option<CONSOLE_MODE> {
    let mut mode = 0;
    // SAFETY: the pointer is to a local.
    (unsafe { GetConsoleMode(handle.as_raw_handle(), &mut mode) } != FALSE).then_some(mode)
}

fn set_mode(handle: &impl AsRawHandle, mode: CONSOLE_MODE) -> bool {
    // SAFETY: a handle that is not a console's only makes the call fail.
    unsafe { SetConsoleMode(handle.as_raw_handle(), mode) != FALSE }
}

/// The console's screen, wherever standard output goes.
fn open_screen() -> io::Result<File> {
    OpenOptions::new().read(true).write(true).open("CONOUT$")
}

/// The settings of the console on standard input.
pub struct TerminalMode {
    input: CONSOLE_MODE,
    output: CONSOLE_MODE,
}

impl TerminalMode {
    pub fn current() -> Option<TerminalMode> {
        Some(TerminalMode { input: mode_of(&io::stdin())?, output: mode_of(&open_screen().ok()?)? })
    }

    pub fn restore(&self) {
        set_mode(&io::stdin(), self.input);
        if let Ok(screen) = open_screen() {
            set_mode(&screen, self.output);
        }
    }
}

/// Nothing that ends the process can be caught while its console lives on.
pub fn restore_terminal_on_termination() {}

/// A console always blocks.
pub fn make_terminal_blocking() {}

/// Turns on virtual terminal mode. False for a console that would show an escape sequence as text.
pub fn enable_escape_sequences() -> bool {
    // A terminal with no console, such as mintty, takes the sequences through a pipe.
    if mode_of(&io::stdin()).or(mode_of(&io::stdout())).or(mode_of(&io::stderr())).is_none() {
        return true;
    }
    let Ok(screen) = open_screen() else { return false };
    let wanted = ENABLE_PROCESSED_OUTPUT | ENABLE_VIRTUAL_TERMINAL_PROCESSING;
    !is_wine() && mode_of(&screen).is_some_and(|mode| set_mode(&screen, mode | wanted))
}

/// Wine's console accepts the mode, and then counts a sequence as columns of text.
fn is_wine() -> bool {
    // SAFETY: the names end in a zero, and every process has this module.
    unsafe { GetProcAddress(GetModuleHandleW(w!("ntdll.dll")), s!("wine_get_version")) }.is_some()
}

/// Whether the line editor can read single keys, as it cannot through mintty's pipe.
pub fn can_read_keys() -> bool {
    is_console_input()
}

pub(super) fn is_console_input() -> bool {
    mode_of(&io::stdin()).is_some()
}

/// The terminal itself, wherever standard output goes. Each write must be of whole characters.
pub fn open_terminal() -> io::Result<impl Write> {
    open_screen().map(Screen)
}

struct Screen(File);

impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        const MOST_UNITS: usize = 4_096;
        let units: Vec<u16> = String::from_utf8_lossy(bytes).encode_utf16().collect();
        let mut rest = &units[..];
        while !rest.is_empty() {
            let count = rest.len().min(MOST_UNITS) as u32;
            let mut written = 0;
            // SAFETY: `rest` holds at least `count` units.
            let succeeded = unsafe {
                WriteConsoleW(self.0.as_raw_handle(), rest.as_ptr(), count, &mut written, ptr::null())
            };
            if succeeded == FALSE || written == 0 {
                return Err(io::Error::last_os_error());
            }
            rest = &rest[written as usize..];
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Where the output of a program that the user will work in should go.
pub(super) fn screen_for_child() -> Option<File> {
    if mode_of(&io::stdout()).is_some() || !is_console_input() { None } else { open_screen().ok() }
}

/// The part of the screen buffer that shows. `None` if there is no console.
pub fn window_size() -> Option<WindowSize> {
    let info = screen_info(&io::stdout()).or_else(|| screen_info(&open_screen().ok()?))?;
    let window = info.srWindow;
    Some(WindowSize {
        columns: (window.Right - window.Left + 1).try_into().ok()?,
        rows: (window.Bottom - window.Top + 1).try_into().ok()?,
    })
}

fn screen_info(handle: &impl AsRawHandle) -> Option<CONSOLE_SCREEN_BUFFER_INFO> {
    let mut info = CONSOLE_SCREEN_BUFFER_INFO::default();
    // SAFETY: the pointer is to a local.
    (unsafe { GetConsoleScreenBufferInfo(handle.as_raw_handle(), &mut info) } != FALSE).then_some(info)
}
