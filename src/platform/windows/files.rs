//! Files: their locks, their replacement and their owners.

use crate::platform::Exposure;
use std::fs::{File, OpenOptions};
use std::os::windows::io::AsRawHandle;
use std::path::Path;
use std::time::Duration;
use std::{io, ptr};
use tempfile::{NamedTempFile, TempPath};
use windows_sys::Win32::Foundation::{
    CloseHandle, ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION, ERROR_SUCCESS, FALSE, LocalFree,
};
use windows_sys::Win32::Security::Authorization::{GetSecurityInfo, SE_FILE_OBJECT};
use windows_sys::Win32::Security::{
    CheckTokenMembership, EqualSid, GetTokenInformation, OWNER_SECURITY_INFORMATION, PSID, TOKEN_QUERY,
    TOKEN_USER, TokenUser,
};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, OpenProcessToken};

/// Whether `HW1` and `hw1` name one file.
pub const NAMES_IGNORE_CASE: bool = true;

const REPLACE_ATTEMPTS: usize = 20;
const REPLACE_PAUSE: Duration = Duration::from_millis(25);

/// A new file takes its permissions from its folder, and a home folder is private.
pub fn create_privately(options: &mut OpenOptions) -> &mut OpenOptions {
    options
}

/// A temporary file with the permissions that any new file would get.
pub fn ordinary_temporary_file(folder: &Path) -> io::Result<NamedTempFile> {
    NamedTempFile::new_in(folder)
}

/// The file to lock while changing `path`. It is another, since a lock here would bar reads of `path`,
/// and an open file cannot be replaced.
pub fn open_lock(path: &Path) -> io::Result<File> {
    OpenOptions::new().write(true).create(true).truncate(false).open(path.with_added_extension("lock"))
}

/// Renames `new` over `path` in one step. It waits a little while a virus scanner or another shell has either open.
pub fn replace(mut new: TempPath, path: &Path) -> io::Result<()> {
    for _ in 1..REPLACE_ATTEMPTS {
        match new.persist(path) {
            Ok(()) => return Ok(()),
            Err(failure) if is_in_use(&failure.error) => new = failure.path,
            Err(failure) => return Err(failure.error),
        }
        std::thread::sleep(REPLACE_PAUSE);
    }
    Ok(new.persist(path)?)
}

fn is_in_use(error: &io::Error) -> bool {
    matches!(
        error.raw_os_error().map(i32::cast_unsigned),
        Some(ERROR_ACCESS_DENIED | ERROR_SHARING_VIOLATION)
    )
}

/// Only the owner is looked at, since by default every user may write anywhere on a second drive.
pub fn exposure(path: &Path) -> io::Result<Option<Exposure>> {
    let file = File::open(path)?;
    let mut owner = ptr::null_mut();
    let mut descriptor = ptr::null_mut();
    let mut is_ours = false;
    // SAFETY: the pointers are to locals. `owner` points into `descriptor`, which is freed after its last use.
    unsafe {
        let status = GetSecurityInfo(
            file.as_raw_handle(),
            SE_FILE_OBJECT,
            OWNER_SECURITY_INFORMATION,
            &mut owner,
            ptr::null_mut(),
            ptr::null_mut(),
            ptr::null_mut(),
            &mut descriptor,
        );
        if status == ERROR_SUCCESS {
            is_ours = !owner.is_null() && is_user_or_their_group(owner);
            LocalFree(descriptor);
        }
    }
    Ok((!is_ours).then_some(Exposure::OwnedByOther))
}

/// A group owns what an administrator makes, and everything on a drive that records no owners.
///
/// # Safety
/// `owner` must point to a security identifier.
unsafe fn is_user_or_their_group(owner: PSID) -> bool {
    let mut is_member = FALSE;
    let mut token = ptr::null_mut();
    // Room for the structure, and after it the identifier that it points to.
    let mut user = [TOKEN_USER::default(); 16];
    let mut length = size_of_val(&user) as u32;
    // SAFETY: the pointers are to locals, and `length` is the room in `user`.
    unsafe {
        if CheckTokenMembership(ptr::null_mut(), owner, &mut is_member) != FALSE && is_member != FALSE {
            return true;
        }
        if OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &mut token) == FALSE {
            return false;
        }
        let is_known = GetTokenInformation(token, TokenUser, user.as_mut_ptr().cast(), length, &mut length);
        CloseHandle(token);
        is_known != FALSE && EqualSid(owner, user[0].User.Sid) != FALSE
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::fs;

    #[test]
    fn a_file_is_replaced_once_its_reader_has_closed_it() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a");
        fs::write(&path, "old").unwrap();
        let new = ordinary_temporary_file(folder.path()).unwrap().into_temp_path();
        fs::write(&new, "new").unwrap();
        let reader = File::open(&path).unwrap();
        std::thread::spawn(move || {
            std::thread::sleep(REPLACE_PAUSE);
            drop(reader);
        });
        replace(new, &path).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "new");
        assert_eq!(exposure(&path).unwrap(), None);
    }
}
