package datasets

import (
	"cmp"
	"errors"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

func TestHead(t *testing.T) {
	entry := Entry{Name: "set", Rows: 1_000_000, Dim: 4, Classes: 2}
	long, head := strings.Repeat(clean, 6000), strings.Repeat(clean, SampleRows/4)
	criteo := tarred(t, "test.svm", strings.Repeat("1 1:1\n", 1000), "train.svm", long+"not reached\n")
	for _, c := range []struct {
		name, file  string
		limit       int64
		want, fault string
		sound       bool // the fault is ErrNoExcerpt
	}{
		{name: "bz2", file: check.File(t, "testdata/joined.bz2"), want: clean},
		{name: "gz", file: compressed(t, "gz", long), want: head},
		{name: "joined tar.xz", file: compressed(t, "xz", criteo[:9000], criteo[9000:]), want: head},
		{name: "the cap falls inside a number", file: clean + "1 1:25\n", limit: int64(len(clean) + 5), want: clean},
		{name: "the member comes late", file: criteo, limit: 5000, fault: "training member is not reached", sound: true},
		{name: "no whole row", file: clean, limit: 5, fault: "no whole row", sound: true},
		{name: "one class", file: strings.Repeat("1 1:1\n", SampleRows) + clean, fault: "20000 rows have one class", sound: true},
		{name: "a lone row", file: "1 1:1\n1 2:1\n0 1:1\n", fault: "only one of the first 3 rows", sound: true},
		{name: "another set", file: clean + "1 5:1\n", fault: "line 5: index 5 is past"},
		{name: "no such member", file: tarred(t, "test.svm", clean), fault: "*train*.svm"},
		{name: "cut short", file: compressed(t, "gz", clean)[:30], fault: "truncated"},
	} {
		t.Run(c.name, func(t *testing.T) {
			text, rows, err := entry.Head(strings.NewReader(c.file), cmp.Or(c.limit, 1<<30))
			if c.fault != "" {
				check.Fails(t, err, c.fault)
				check.Equal(t, "ErrNoExcerpt", errors.Is(err, ErrNoExcerpt), c.sound)
				return
			}
			check.OK(t, err)
			check.Equal(t, "rows", rows, strings.Count(c.want, "\n"))
			check.Equal(t, "text", string(text) == c.want, true)
		})
	}
}
