//! The memory limit of the process's control group, in either version of Linux's interface.

use std::fs;
use std::path::Path;

pub fn memory_limit() -> Option<usize> {
    lowest_limit(&fs::read_to_string("/proc/self/cgroup").ok()?, Path::new("/sys/fs/cgroup"))
}

/// `membership` has lines of `ID:CONTROLLERS:GROUP`. A group is bound by the limits of all groups
/// above it. A container may see its own group as the root, whatever the line calls it.
fn lowest_limit(membership: &str, mount: &Path) -> Option<usize> {
    let mut limits = Vec::new();
    for line in membership.lines() {
        let (root, group, file) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => (mount.to_owned(), group, "memory.max"),
            [_, controllers, group] if controllers.split(',').any(|name| name == "memory") => {
                (mount.join("memory"), group, "memory.limit_in_bytes")
            }
            _ => continue,
        };
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            if let Ok(text) = fs::read_to_string(root.join(group).join(file)) {
                limits.extend(text.trim().parse::<usize>().ok());
            }
        }
    }
    limits.into_iter().min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit(membership: &str, files: &[(&str, &str)]) -> Option<usize> {
        let mount = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = mount.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        lowest_limit(membership, mount.path())
    }

    #[test]
    fn version_2_takes_the_lowest_limit_above_the_group() {
        let files = [("a/b/memory.max", "max\n"), ("a/memory.max", "500\n"), ("memory.max", "900\n")];
        assert_eq!(limit("0::/a/b\n", &files), Some(500));
        assert_eq!(limit("0::/\n", &files), Some(900));
        assert_eq!(limit("0::/\n", &[("memory.max", "max\n")]), None);
    }

    #[test]
    fn version_1_is_found_when_the_group_is_mounted_as_the_root() {
        let files = [("memory/memory.limit_in_bytes", "536870912\n")];
        assert_eq!(limit("5:cpu:/x\n4:memory:/docker/1f\n0::/\n", &files), Some(512 << 20));
        assert_eq!(limit("5:cpu:/x\n", &files), None);
    }
}
