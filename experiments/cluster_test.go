package experiments

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/check"
)

func TestFetchData(t *testing.T) {
	duke, err := datasets.Select(datasets.Binary(), []string{"duke"})
	check.OK(t, err)
	var synthetic strings.Builder
	check.OK(t, datasets.StandIn(duke[0], 1).Write(&synthetic, 6))
	mirror := newUser(t)
	mirror.write("binary/duke.bz2", synthetic.String())
	server := httptest.NewServer(http.FileServer(http.Dir(mirror.dir)))
	defer server.Close()

	u := newUser(t)
	line := "fetchdata -mirror " + server.URL
	check.Mentions(t, u.run(line+" -dry-run"), "duke.bz2, 4.", "leu.bz2, 1.4 MiB",
		"gisette_scale.bz2, size unknown", "To fetch into data: ")
	u.refused(u.command(line+" -datasets duke,rcv1"), "rcv1_train.binary.bz2", "404")
	check.Equal(t, "the file that was there", u.read("data/duke.bz2") == synthetic.String(), true)
	check.Mentions(t, u.run(line+" -datasets duke"), "already at data/duke.bz2")
}
