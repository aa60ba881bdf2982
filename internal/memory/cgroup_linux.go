package memory

import (
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
)

// hierarchy names the files of one version of control groups.
type hierarchy struct {
	mount, limit, usage string
	// caches are the lines of memory.stat that count what the system drops when memory is short.
	// Shared memory and tmpfs, which it cannot drop, are not among them.
	caches []string
	// kernel is the file of the kernel's own use, if memory.stat omits that. Most of it is a cache of file names.
	kernel string
}

var (
	version1 = hierarchy{
		mount: "sys/fs/cgroup/memory", limit: "memory.limit_in_bytes", usage: "memory.usage_in_bytes",
		caches: []string{"total_active_file", "total_inactive_file"}, kernel: "memory.kmem.usage_in_bytes",
	}
	version2 = hierarchy{
		mount: "sys/fs/cgroup", limit: "memory.max", usage: "memory.current",
		caches: []string{"active_file", "inactive_file", "slab_reclaimable"},
	}
)

// group is a control group with a limit, which all of its processes share.
type group struct {
	version hierarchy
	root    fs.FS
	folder  string
	limit   int64
}

// limitedGroups returns those of this process's control groups, and of their ancestors,
// that allow less than ram. root is the root of the file system.
func limitedGroups(root fs.FS, ram int64) (groups []group) {
	// A container may see its own group at the mount point, and none of the path to it.
	addFrom := func(version hierarchy, name string) {
		for name = path.Join("/", name); ; name = path.Dir(name) {
			g := group{version: version, root: root, folder: path.Join(version.mount, name)}
			if limit, set := g.number(version.limit); set && limit < ram {
				g.limit = limit
				groups = append(groups, g)
			}
			if name == "/" {
				return
			}
		}
	}
	membership, _ := fs.ReadFile(root, "proc/self/cgroup") // without it, there are no groups
	for line := range strings.Lines(string(membership)) {
		switch fields := strings.SplitN(strings.TrimSpace(line), ":", 3); { // id:controllers:group
		case len(fields) < 3:
		case fields[1] == "":
			addFrom(version2, fields[2])
		case slices.Contains(strings.Split(fields[1], ","), "memory"):
			addFrom(version1, fields[2])
		}
	}
	return groups
}

// number reads a file of one number. One that is missing, or says "max", sets none.
func (g group) number(file string) (n int64, set bool) {
	text, _ := fs.ReadFile(g.root, path.Join(g.folder, file))
	n, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64)
	return n, err == nil
}

// inUse returns what the group's processes hold now, less the caches. It is 0 if the group does not say.
func (g group) inUse() int64 {
	stat, err := fs.ReadFile(g.root, path.Join(g.folder, "memory.stat"))
	if err != nil {
		return 0
	}
	used, _ := g.number(g.version.usage)
	for line := range strings.Lines(string(stat)) {
		if name, value, _ := strings.Cut(strings.TrimSpace(line), " "); slices.Contains(g.version.caches, name) {
			bytes, _ := strconv.ParseInt(value, 10, 64)
			used -= bytes
		}
	}
	if g.version.kernel != "" {
		bytes, _ := g.number(g.version.kernel)
		used -= bytes
	}
	return max(0, used)
}

// bound returns the group's limit on a process with this heap, of which the group has been charged
// only for the resident bytes. The rest of its use is that of other processes.
func (g group) bound(h heap, resident int64) bound {
	return bound{source: "the control group (a container or a batch job)", limit: g.limit, used: h.held + max(0, g.inUse()-resident)}
}
