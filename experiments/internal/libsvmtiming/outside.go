package libsvmtiming

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
)

// addOutside takes one -solver.
func (o *options) addOutside(text string) error {
	name, command, err := runner.ParseSolver(text)
	o.guests = append(o.guests, methods.Outside(name, command))
	return cmp.Or(err, methods.CheckGuests(o.guests))
}

// versions returns what is known of each outside program. Even under -resume, an edited script
// must not be given the results of the old one.
func (x *experiment) versions() (_ map[methods.Name]string, err error) {
	versions := map[methods.Name]string{}
	for _, m := range x.methods {
		if versions[m.Name], err = runner.Command(m.Command).Version(x.Reads); err != nil {
			return nil, fmt.Errorf("-solver %s: %w", m.Name, err)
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
