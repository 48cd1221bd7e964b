//! How much memory this process can really have.

use std::sync::LazyLock;

/// For a machine that does not say how much it has.
const FALLBACK: u64 = 2 << 30;
/// The addresses that one more thread takes: its stack, and an arena of the system's allocator.
const THREAD_ADDRESSES: u64 = 72 << 20;

/// The addresses that `ulimit -v` and `ulimit -d` leave to the checks, if either is set.
static ADDRESSES: LazyLock<Option<u64>> = LazyLock::new(system::free_addresses);

/// The default budget: half of what there is, which leaves room for all that no budget counts.
pub(super) fn default_memory() -> u64 {
    static TOTAL: LazyLock<Option<u64>> = LazyLock::new(system::total_memory);
    TOTAL.map_or(FALLBACK, |bytes| bytes / 2).min(most_memory())
}

/// The most that any budget may be, as an allocation past a `ulimit` would abort the process.
pub(super) fn most_memory() -> u64 {
    ADDRESSES.map_or(u64::MAX, |bytes| bytes / 2)
}

/// Under a `ulimit`, threads may take a quarter of the addresses.
pub(super) fn most_threads() -> usize {
    ADDRESSES.map_or(usize::MAX, |bytes| (bytes / 4 / THREAD_ADDRESSES).max(1) as usize)
}

/// Whether that quarter holds even one. If not, its arena could take what a budget has promised.
#[cfg(feature = "cli")]
pub(crate) fn has_room_for_a_thread() -> bool {
    ADDRESSES.is_none_or(|bytes| bytes / 4 >= THREAD_ADDRESSES)
}

#[cfg(target_os = "linux")]
mod system {
    use std::path::Path;

    use rustix::process::{Resource, getrlimit};

    type Read<'a> = &'a dyn Fn(&Path) -> Option<String>;

    fn read(path: &Path) -> Option<String> {
        std::fs::read_to_string(path).ok()
    }

    pub fn total_memory() -> Option<u64> {
        least_limit(&read)
    }

    pub fn free_addresses() -> Option<u64> {
        let free = |resource, key| {
            let limit = getrlimit(resource).current?;
            Some(limit.saturating_sub(field(&read, "/proc/self/status", key).unwrap_or(limit / 4)))
        };
        [free(Resource::As, "VmSize:"), free(Resource::Data, "VmData:")].into_iter().flatten().min()
    }

    /// The bytes on a line such as `MemTotal: 16384 kB`.
    fn field(read: Read<'_>, file: &str, key: &str) -> Option<u64> {
        let text = read(Path::new(file))?;
        let kilobytes = text.lines().find_map(|line| line.strip_prefix(key))?;
        kilobytes.split_whitespace().next()?.parse::<u64>().ok()?.checked_mul(1024)
    }

    /// The least of the machine's memory, and the limits of this process's cgroup and its parents.
    fn least_limit(read: Read<'_>) -> Option<u64> {
        let groups = read(Path::new("/proc/self/cgroup")).unwrap_or_else(|| "0::/".to_owned());
        let mut limits = Vec::from_iter(field(read, "/proc/meminfo", "MemTotal:"));
        for line in groups.lines() {
            let (root, files, path) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
                [_, "", path] => ("/sys/fs/cgroup", &["memory.max", "memory.high"][..], path),
                [_, controllers, path] if controllers.split(',').any(|it| it == "memory") => {
                    ("/sys/fs/cgroup/memory", &["memory.limit_in_bytes"][..], path)
                }
                _ => continue,
            };
            // In a container only the root may be there, and it is then the container's own group.
            for group in Path::new(path.trim_start_matches('/')).ancestors() {
                let limit = |file| {
                    read(&Path::new(root).join(group).join(file))?.trim().parse::<u64>().ok()
                };
                limits.extend(files.iter().filter_map(limit));
            }
        }
        // Version 1 writes "no limit" as a number near 2^63.
        limits.into_iter().filter(|bytes| (1..1 << 60).contains(bytes)).min()
    }

    #[cfg(test)]
    mod tests {
        use super::*;

        fn limit(files: &[(&str, &str)]) -> Option<u64> {
            least_limit(&|path| files.iter().find(|it| path == it.0).map(|it| it.1.to_owned()))
        }

        const MACHINE: (&str, &str) = ("/proc/meminfo", "MemTotal:    8 kB\nMemFree: 1 kB\n");

        #[test]
        fn the_least_limit_of_the_own_cgroup_and_its_parents_binds() {
            let version_2 = [
                MACHINE,
                ("/proc/self/cgroup", "0::/ci/job\n"),
                ("/sys/fs/cgroup/ci/job/memory.max", "max\n"),
                ("/sys/fs/cgroup/ci/memory.max", "3000\n"),
                ("/sys/fs/cgroup/other/memory.max", "5\n"),
            ];
            let version_1 = [
                MACHINE,
                ("/proc/self/cgroup", "5:cpu:/other\n4:blkio,memory:/job\n0::/\n"),
                ("/sys/fs/cgroup/memory/job/memory.limit_in_bytes", "2000\n"),
                ("/sys/fs/cgroup/memory/other/memory.limit_in_bytes", "5\n"),
            ];
            assert_eq!([limit(&version_2), limit(&version_1)], [Some(3000), Some(2000)]);
            assert_eq!(limit(&[MACHINE]), Some(8192));
        }

        #[test]
        fn files_that_are_unreadable_or_garbled_give_no_limit() {
            let unlimited = [
                ("/proc/meminfo", "MemTotal: lots"),
                ("/proc/self/cgroup", "garbled\n4:memory:/"),
                ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712"),
            ];
            assert_eq!([limit(&[]), limit(&unlimited)], [None, None]);
            assert_eq!(limit(&[("/sys/fs/cgroup/memory.max", "700")]), Some(700));
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub fn total_memory() -> Option<u64> {
        let mut system = sysinfo::System::new();
        system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
        Some(system.total_memory()).filter(|&bytes| bytes > 0)
    }

    pub fn free_addresses() -> Option<u64> {
        None
    }
}
