package record

import (
	"encoding/json"
	"fmt"
	"os"

	"github.com/nrlalm/nrlalm/internal/safefile"
)

// ReadJSON reads a file into value.
func ReadJSON[T any](path string, value *T) error {
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(content, value); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// WriteJSON replaces a file with the value, indented.
func WriteJSON[T any](path string, value T) error {
	content, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return err
	}
	return safefile.WriteBytes(path, append(content, '\n'))
}
