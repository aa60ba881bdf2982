package ampl

import (
	"context"
	"fmt"
)

// NoObjective is the index that asks [OpenObjective] for f = 0.
const NoObjective = -1

// OpenObjective is [OpenContext], but uses the objective with the given index, counted
// from 0. The first objective of a model that has none is f = 0.
func OpenObjective(ctx context.Context, path string, index int) (*Model, error) {
	m, err := open(ctx, path, index)
	if err != nil {
		return nil, err
	}
	if index < NoObjective || index >= max(1, m.NumObjectives()) {
		return nil, fmt.Errorf("%s: there is no objective number %d, as the model has %d", path, index+1, m.NumObjectives())
	}
	return m, nil
}

// NumObjectives returns the number of objectives in the file. At most one of them is used.
func (m *Model) NumObjectives() int { return m.header.NumObjectives }

// ObjectiveName returns the name of objective i, counted from 0, in the .row file.
// Without one it is AMPL's own, which counts from 1: _sobj[i+1].
func (m *Model) ObjectiveName(i int) string {
	return m.rows.name("_sobj", m.header.NumRows, i, m.header.NumObjectives)
}
