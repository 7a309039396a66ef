//! Memory for machine code. It is writable or executable, and never both.

use memmap2::{Mmap, MmapMut};

const ALIGNMENT: usize = 32;

pub struct Executable {
    /// `None` once the system has refused to change the protection. All the code is then gone.
    map: Option<Mmap>,
    used: usize,
}

impl Executable {
    /// `None` where the system allows no code to be made.
    pub fn new(bytes: usize) -> Option<Executable> {
        Some(Executable { map: Some(MmapMut::map_anon(bytes).ok()?.make_exec().ok()?), used: 0 })
    }

    pub fn is_intact(&self) -> bool {
        self.map.is_some()
    }

    /// Gives the address of a copy of `code`, if there is room. None of the code may be running.
    pub fn add(&mut self, code: &[u8]) -> Option<usize> {
        let (start, end) = (self.used, self.used + code.len());
        let mut writable = self.map.take_if(|map| end <= map.len())?.make_mut().ok()?;
        writable[start..end].copy_from_slice(code);
        self.used = end.next_multiple_of(ALIGNMENT);
        Some(self.map.insert(writable.make_exec().ok()?)[start..].as_ptr().expose_provenance())
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn code_is_executable_and_not_writable_and_stops_when_the_room_is_used() {
        let mut memory = Executable::new(4_096).unwrap();
        let address = memory.add(&[0xC3; 4_000]).unwrap();
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
        let protection = maps.lines().find_map(|line| {
            let (range, rest) = line.split_once(' ')?;
            let (start, end) = range.split_once('-')?;
            let range = usize::from_str_radix(start, 16).ok()?..usize::from_str_radix(end, 16).ok()?;
            range.contains(&address).then(|| &rest[..3])
        });
        assert_eq!(protection, Some("r-x"));
        assert!(memory.add(&[0xC3; 200]).is_none() && memory.is_intact());
    }
}
