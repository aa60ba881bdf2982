package memory

import (
	"io/fs"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"
)

// controlGroupLimit returns the tightest limit on this process's control groups, of
// either version, and on their ancestors. root is the root of the file system.
func controlGroupLimit(root fs.FS) int64 {
	least := int64(math.MaxInt64)
	membership, _ := fs.ReadFile(root, "proc/self/cgroup") // without it, there are no groups
	for line := range strings.Lines(string(membership)) {
		switch fields := strings.SplitN(strings.TrimSpace(line), ":", 3); { // id:controllers:group
		case len(fields) < 3:
		case fields[1] == "":
			least = min(least, leastAbove(root, "sys/fs/cgroup", fields[2], "memory.max"))
		case slices.Contains(strings.Split(fields[1], ","), "memory"):
			least = min(least, leastAbove(root, "sys/fs/cgroup/memory", fields[2], "memory.limit_in_bytes"))
		}
	}
	return least
}

// leastAbove returns the least number in the named file of a group and its ancestors.
// A container may see its own group at the mount point, and none of the path to it.
func leastAbove(root fs.FS, mount, group, file string) int64 {
	least := int64(math.MaxInt64)
	for group = path.Join("/", group); ; group = path.Dir(group) {
		text, _ := fs.ReadFile(root, path.Join(mount, group, file)) // missing, like "max", is no limit
		if limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
			least = min(least, limit)
		}
		if group == "/" {
			return least
		}
	}
}
