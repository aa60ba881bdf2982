package libsvmtiming

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
)

// addOutside takes one -solver.
func (o *options) addOutside(text string) error {
	name, command, _ := strings.Cut(text, "=")
	if command = strings.TrimSpace(command); command == "" {
		return errors.New("write name=command, such as 'mine=python3 mine.py'")
	}
	o.guests = append(o.guests, methods.Outside(methods.Name(name), command))
	return methods.CheckGuests(o.guests)
}

// shellWord matches a word of a command, quoted or not.
var shellWord = regexp.MustCompile(`'[^']*'|"[^"]*"|(?:\\.|[^\s;&|])+`)

// versions returns, for each outside program, a digest of the files that its command
// names. An edited script must not be given the results of the old one.
func (x *experiment) versions() (map[methods.Name]string, error) {
	versions := map[methods.Name]string{}
	for _, m := range x.methods {
		for i, word := range shellWord.FindAllString(m.Command, -1) {
			path := os.ExpandEnv(strings.NewReplacer(`'`, "", `"`, "", `\`, "").Replace(word))
			if rest, ok := strings.CutPrefix(path, "~/"); ok {
				path = filepath.Join(os.Getenv("HOME"), rest)
			}
			if found, err := exec.LookPath(path); i == 0 && err == nil {
				path = found
			}
			if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
				continue
			}
			content, err := os.ReadFile(path)
			if err = cmp.Or(err, x.Reads(path)); err != nil {
				return nil, fmt.Errorf("-solver %s: %w", m.Name, err)
			}
			versions[m.Name] += fmt.Sprintf("%x", sha256.Sum256(content))
		}
	}
	return versions, nil
}

// export writes the instances that the race would use.
func (x *experiment) export(ctx context.Context) error {
	pathOf := func(set sizedSet) string { return filepath.Join(x.exportTo, set.Entry.Name+".mat") }
	for _, set := range x.sets {
		if err := x.Writes("-export", pathOf(set)); err != nil {
			return err
		}
	}
	for _, set := range x.sets {
		request, path := x.request(set, ""), pathOf(set)
		if err := request.Export(ctx, path); err != nil {
			return err
		}
		fmt.Printf("%s: %s, in %s space\n", path, harness.DataSetOf(set.Source).Title(), request.Space)
	}
	return nil
}
