package memory

import (
	"math"
	"syscall"
	"testing"
	"testing/fstest"

	"github.com/nrlalm/nrlalm/internal/check"
)

func TestControlGroups(t *testing.T) {
	const v1, v2 = "sys/fs/cgroup/memory/", "sys/fs/cgroup/"
	for _, c := range []struct {
		name, membership string
		limits           [][2]string
		want             int64
	}{
		{"none", "", nil, math.MaxInt64},
		{"v2 without a limit", "0::/a\n", [][2]string{{v2 + "a/memory.max", "max\n"}}, math.MaxInt64},
		{"v2, on an ancestor", "0::/a/b\n", [][2]string{{v2 + "a/b/memory.max", "900\n"}, {v2 + "a/memory.max", "700\n"}}, 700},
		{"v1 beside v2", "5:cpu:/other\n4:memory:/slurm/job:7\n0::/\n", [][2]string{
			{v1 + "slurm/job:7/memory.limit_in_bytes", "500\n"},
			{v1 + "other/memory.limit_in_bytes", "1\n"},
			{v1 + "memory.limit_in_bytes", "9223372036854771712\n"},
		}, 500},
		{"v1 in a container", "4:cpu,memory:/docker/abc\n", [][2]string{{v1 + "memory.limit_in_bytes", "300\n"}}, 300},
	} {
		root := fstest.MapFS{"proc/self/cgroup": {Data: []byte(c.membership)}}
		for _, file := range c.limits {
			root[file[0]] = &fstest.MapFile{Data: []byte(file[1])}
		}
		check.Equal(t, c.name, controlGroupLimit(root), c.want)
	}
}

func TestAddressSpaceLimit(t *testing.T) {
	var before syscall.Rlimit
	check.OK(t, syscall.Getrlimit(syscall.RLIMIT_AS, &before))
	want := Limit() - 4096
	check.OK(t, syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: uint64(want), Max: before.Max}))
	got := Limit()
	check.OK(t, syscall.Setrlimit(syscall.RLIMIT_AS, &before))
	check.Equal(t, "limit", got, want)
}
