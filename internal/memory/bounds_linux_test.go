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
		least := int64(math.MaxInt64)
		for _, g := range groupsIn(c.membership, c.limits) {
			least = min(least, g.limit)
		}
		check.Equal(t, c.name, least, c.want)
	}
}

const v1, v2 = "sys/fs/cgroup/memory/", "sys/fs/cgroup/"

func groupsIn(membership string, files [][2]string) []group {
	root := fstest.MapFS{"proc/self/cgroup": {Data: []byte(membership)}}
	for _, file := range files {
		root[file[0]] = &fstest.MapFile{Data: []byte(file[1])}
	}
	return limitedGroups(root, 1<<40)
}

// This process holds 100 bytes, of which it has touched 60.
func TestTheOthersInAGroupCount(t *testing.T) {
	for _, c := range []struct {
		name, membership string
		files            [][2]string
		left             []int64
	}{
		{"v2, where others hold 500 and 40 of tmpfs", "0::/\n", [][2]string{
			{v2 + "memory.max", "1000\n"},
			{v2 + "memory.current", "950\n"},
			{v2 + "memory.stat", "anon 560\nfile 340\nshmem 40\ninactive_file 200\nactive_file 100\nslab_reclaimable 50\n"},
		}, []int64{360}},
		{"v1, where others hold 500", "4:memory:/job\n", [][2]string{
			{v1 + "job/memory.limit_in_bytes", "1000\n"},
			{v1 + "job/memory.usage_in_bytes", "910\n"},
			{v1 + "job/memory.kmem.usage_in_bytes", "50\n"},
			{v1 + "job/memory.stat", "inactive_file 7\ntotal_inactive_file 200\ntotal_active_file 100\n"},
		}, []int64{400}},
		{"alone in a step, whose job is nearly full", "0::/job/step\n", [][2]string{
			{v2 + "job/step/memory.max", "500\n"},
			{v2 + "job/step/memory.current", "500\n"},
			{v2 + "job/step/memory.stat", "inactive_file 440\n"},
			{v2 + "job/memory.max", "2000\n"},
			{v2 + "job/memory.current", "1900\n"},
			{v2 + "job/memory.stat", "inactive_file 0\n"},
		}, []int64{400, 60}},
		{"use that cannot be told from cache", "0::/\n", [][2]string{{v2 + "memory.max", "1000\n"}, {v2 + "memory.current", "990\n"}}, []int64{900}},
	} {
		var left []int64
		for _, g := range groupsIn(c.membership, c.files) {
			b := g.bound(heap{held: 100}, 60)
			left = append(left, b.limit-b.used)
		}
		check.Equal(t, c.name, fmt.Sprint(left), fmt.Sprint(c.left))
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
				if all, data, _ := mapped(heap{}); source == "ulimit -v" {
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
