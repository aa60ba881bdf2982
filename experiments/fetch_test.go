package experiments

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/check"
)

// mirrorOf serves the given files, and returns the command that fetches from there.
func mirrorOf(t *testing.T, files map[string]string) string {
	t.Helper()
	mirror := newUser(t)
	for name, content := range files {
		mirror.write(name, content)
	}
	server := httptest.NewServer(http.FileServer(http.Dir(mirror.dir)))
	t.Cleanup(server.Close)
	return "fetchdata -mirror " + server.URL
}

func TestFetchData(t *testing.T) {
	duke, err := datasets.Select(datasets.Binary(), []string{"duke"})
	check.OK(t, err)
	var synthetic strings.Builder
	check.OK(t, datasets.StandIn(duke[0], 1).Write(&synthetic, 6))
	line, u := mirrorOf(t, map[string]string{"binary/duke.bz2": synthetic.String()}), newUser(t)
	check.Mentions(t, u.run(line+" -dry-run"), "duke.bz2, 4.", "leu.bz2, 1.4 MiB",
		"gisette_scale.bz2, size unknown", "To fetch into data: ")
	u.refused(u.command(line+" -datasets duke,rcv1"), "rcv1_train.binary.bz2", "404")
	check.Equal(t, "the file that was there", u.read("data/duke.bz2") == synthetic.String(), true)
	check.Mentions(t, u.run(line+" -datasets duke"), "already at data/duke.bz2")
}

func TestPlainFetchDataTakesExcerptsOfTheLargeSets(t *testing.T) {
	const twoRows = "1 1:1\n0 2:1\n"
	line := mirrorOf(t, map[string]string{
		"binary/kdda.bz2": strings.Repeat(twoRows, 15_000),
		"binary/kddb.bz2": strings.Repeat("1 1:1\n", 20_000) + twoRows,
	})
	u := newUser(t)
	for _, small := range []string{"duke", "gisette_scale", "leu", "news20.binary", "rcv1_train.binary", "real-sim",
		"covtype.scale", "mnist.scale"} {
		u.write("data/"+small, "not looked at")
	}
	check.Mentions(t, u.run(line), "an excerpt of kdda.bz2, at most 32.0 MiB", "kdda: 20000 rows",
		"kddb: nothing is written", "one class only", "url: nothing is written", "404")
	check.Equal(t, "the excerpt", u.read("data/kdda.excerpt") == strings.Repeat(twoRows, 10_000), true)
	check.Mentions(t, u.run(line+" -excerpt -datasets kdda"), "already at data/kdda.excerpt")
	check.Mentions(t, u.run(line+" -dry-run -datasets kdda"), "kdda.bz2, 0.2 MiB")

	u.refused(u.command(line+" -excerpt -datasets kddb"), "one class only")
	_, err := os.Stat(filepath.Join(u.dir, "data", "kddb.excerpt"))
	check.Equal(t, "kddb has no excerpt", os.IsNotExist(err), true)
}

func TestFetchDataChecksTheCUTEModels(t *testing.T) {
	line, u := mirrorOf(t, map[string]string{"cute/aircrfta.ampl.nl": "g3 1 1 0\n"})+" -datasets cute", newUser(t)
	check.Mentions(t, u.run(line+" -dry-run"), "289 of 289 models, 50.1 MiB")
	u.refused(u.command(line), "289 of the CUTE models are still missing", "aircrfta.nl.doubtful", "the size is 9 bytes")
	u.refused(u.command(line+" -excerpt"), "not for cute")
}
