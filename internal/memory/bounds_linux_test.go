package memory

import (
	"fmt"
	"math"
	"runtime"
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

// limitTo lowers a limit until the test ends.
func limitTo(t *testing.T, resource int, bytes int64) {
	var before syscall.Rlimit
	check.OK(t, syscall.Getrlimit(resource, &before))
	check.OK(t, syscall.Setrlimit(resource, &syscall.Rlimit{Cur: uint64(bytes), Max: before.Max}))
	t.Cleanup(func() { check.OK(t, syscall.Setrlimit(resource, &before)) })
}

func TestAddressSpaceLimit(t *testing.T) {
	want := Limit() - 4096
	limitTo(t, syscall.RLIMIT_AS, want)
	check.Equal(t, "limit", Limit(), want)
}

// Without the account, each of these would end the process.
func TestRequestsStopAtTheLimit(t *testing.T) {
	const spare = 400 << 20
	for _, block := range []int{1 << 20, 50 << 20} {
		for _, source := range []string{"ulimit -v", "ulimit -d"} {
			t.Run(fmt.Sprint(source, " ", block), func(t *testing.T) {
				if all, data := mapped(heap{}); source == "ulimit -v" {
					limitTo(t, syscall.RLIMIT_AS, all+spare)
				} else {
					limitTo(t, syscall.RLIMIT_DATA, data+spare)
				}
				var kept [][]byte
				s, err := Make[byte]("a block", block)
				for ; err == nil; s, err = Make[byte]("a block", block) {
					kept = append(kept, s)
				}
				check.Fails(t, err, "a block", source)
				check.Equal(t, "a fair part was granted", len(kept)*block > spare/4, true)
				runtime.KeepAlive(kept)

				_, err = Make[byte]("a block, once the others are garbage", 40<<20)
				check.OK(t, err)
			})
		}
	}
}
