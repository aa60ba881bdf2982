package datasets

import (
	"context"
	_ "embed"
	"fmt"
	"path/filepath"
	"strings"
)

// CUTEFolder is where the CUTE models lie within a data folder.
const CUTEFolder = "cute"

// Model is one problem of the CUTE collection (Bongartz, Conn, Gould and Toint,
// 1995), as AMPL wrote it for the repository Pyomo/pyomo-model-libraries.
type Model struct {
	Name string
	// Bytes and SHA256 are those of its .nl file.
	Bytes  int64
	SHA256 string
}

//go:embed cute.txt
var cuteList string

// CUTE returns the 289 continuous models, in the order of their names.
func CUTE() (models []Model) {
	for line := range strings.Lines(cuteList) {
		var m Model
		if _, err := fmt.Sscan(line, &m.Name, &m.Bytes, &m.SHA256); err != nil {
			panic("datasets: cute.txt is malformed: " + line)
		}
		models = append(models, m)
	}
	return models
}

// Path returns the place of the model's file in a data folder.
func (m Model) Path(dataDir string) string { return filepath.Join(dataDir, CUTEFolder, m.Name+".nl") }

// Verify reports whether the file at path is this model's, by its size and checksum.
func (m Model) Verify(ctx context.Context, path string) error {
	_, err := verifyBytes(ctx, path, m.Bytes, m.SHA256)
	return err
}
